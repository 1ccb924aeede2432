using System.Collections;
using Varve.Bundles;
using Varve.Storage;

namespace Varve;

/// <summary>
/// Values in order: a list, a queue or a schedule. Items that replicas add offline all survive: those appended
/// by time, and those inserted where they were put, with each author's runs whole.
/// Either end is reached at once; another index costs its distance from the nearer end, or from the last index read.
/// </summary>
public sealed class Sequence : Container, IList<Value>, IReadOnlyList<Value>
{
    private readonly ItemFinder _finder;

    internal Sequence(Binding binding)
        : base(binding) => _finder = new ItemFinder(binding.Id);

    /// <summary>The item at an index. Setting it puts a new item in the old one's place.</summary>
    public Value this[int index]
    {
        get => ItemAt(index).Entry.Value.GetValueOrDefault();
        set => Replace(index, old => old with { Value = value });
    }

    /// <summary>Makes one with a new address and these contents, in one commit.</summary>
    public static Sequence Create(Database database, IEnumerable<Value>? contents = null)
    {
        Value[] all = [.. contents ?? []];
        return Create<Sequence>(database, sequence => sequence.AddRange(all));
    }

    /// <inheritdoc/>
    public override Sequence At(Moment moment) => new(BindingAt(moment));

    /// <summary>Appends an item, and gives its address.</summary>
    /// <param name="item">What it holds.</param>
    /// <param name="delayUntil">Hides it until this time, when it appears as if appended then.</param>
    /// <param name="expiry">When it stops being present.</param>
    public Muid Add(Value item, Timestamp? delayUntil = null, Timestamp? expiry = null) => Write(transaction =>
    {
        var place = new Place(Math.Max(delayUntil?.Microseconds ?? 0, transaction.Timestamp));
        return transaction.Put(new Entry(Binding.Id) { Value = item, Place = place, Expiry = Stored(expiry) });
    });

    /// <summary>Appends all of these in one commit. They stay together in a merge.</summary>
    public void AddRange(IEnumerable<Value> items)
    {
        Value[] all = [.. items];
        WriteAtomically(transaction =>
            Array.ForEach(all, item => transaction.Put(new Entry(Binding.Id) { Value = item })));
    }

    /// <summary>Puts an item at an index. One that is put beside its author's last stays beside that in a merge.</summary>
    public void Insert(int index, Value item) =>
        WriteAtomically(transaction => new Positions(transaction, Binding.Id).Insert(LabelBefore(index), item));

    /// <summary>Moves an item so that it ends at another index. It keeps its address, and no other item moves.</summary>
    public void Move(int from, int to) => WriteAtomically(transaction =>
    {
        Muid item = ItemAt(from).Entry.Id;
        if (ItemAt(to).Entry.Id != item)
            new Positions(transaction, Binding.Id).Move(item, LabelBefore(to > from ? to + 1 : to));
    });

    /// <summary>Hides an item until a time, when it reappears as if appended then.</summary>
    public void Delay(int index, Timestamp until) => WriteAtomically(transaction =>
        transaction.Move(
            Binding.Id, ItemAt(index).Entry.Id, new Place(Math.Max(until.Microseconds, transaction.Timestamp))));

    /// <summary>Has an item stop being present at a time. Expiry is part of an entry, so the item gets a new address.</summary>
    public void Expire(int index, Timestamp at) => Replace(index, old => old with { Expiry = Stored(at) });

    /// <summary>Removes the last item and gives it.</summary>
    /// <exception cref="InvalidOperationException">The sequence is empty.</exception>
    public Value Pop() => Write(_ => Count > 0 ? Pop(Count - 1) : throw new InvalidOperationException("The sequence is empty."));

    /// <summary>Removes the item at an index and gives it.</summary>
    public Value Pop(int index) => Write(transaction => Take(transaction, ItemAt(index)));

    /// <summary>Gives the first item, and says whether there was one.</summary>
    public bool TryPeek(out Value item) => Found(TryItemAt(0)?.Entry.Value, out item);

    /// <summary>Removes the first item and gives it, and says whether there was one. Each goes to one caller on this replica.</summary>
    public bool TryDequeue(out Value item) => Found(Write(transaction => TryItemAt(0) is { } first ? Take(transaction, first) : default(Value?)), out item);

    /// <inheritdoc/>
    public void RemoveAt(int index) => Pop(index);

    /// <inheritdoc/>
    public bool Remove(Value item) => Write(_ => Items().FirstOrDefault(candidate => candidate.Value == item) is { } found && RemoveItem(found.Id));

    /// <summary>Removes the item with an address, even a delayed one, and says whether it was there.</summary>
    public bool RemoveItem(Muid id) => RemoveIfPresent(new Subject(id));

    /// <inheritdoc/>
    public int IndexOf(Value item) => FindIndex(candidate => candidate == item);

    /// <summary>The index of the first item that matches, or −1.</summary>
    public int FindIndex(Predicate<Value> match)
    {
        ArgumentNullException.ThrowIfNull(match);
        return this.Index().FirstOrDefault(item => match(item.Item), (Index: -1, Item: default)).Index;
    }

    /// <inheritdoc/>
    public bool Contains(Value item) => IndexOf(item) >= 0;

    /// <summary>The items with their addresses and times; if asked, also those still delayed, which come last.</summary>
    public IEnumerable<SequenceItem> Items(bool includeDelayed = false) => Reads.Entries(Binding.Past, Binding.Id, this, includeDelayed).Select(entry =>
        new SequenceItem(entry.Id, entry.Value.GetValueOrDefault(), new Timestamp(entry.Position), entry.Expiry == 0 ? null : new Timestamp(entry.Expiry)));

    /// <inheritdoc/>
    public IEnumerator<Value> GetEnumerator() => Rows((_, in row) => row.ReadValue(this)).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    void ICollection<Value>.Add(Value item) => Add(item);

    void ICollection<Value>.CopyTo(Value[] array, int arrayIndex) => LiveCollection<Value>.Copy(this, array, arrayIndex);

    internal FoundItem? TryItemAt(int index) => Read((reader, view) => _finder.Find(reader, view, index, this));

    private static long Stored(Timestamp? expiry) => expiry is { } time ? Math.Max(time.Microseconds, 1) : 0;

    private static bool Found(Value? candidate, out Value item)
    {
        item = candidate.GetValueOrDefault();
        return candidate.HasValue;
    }

    private FoundItem ItemAt(int index) =>
        TryItemAt(index) ?? throw new ArgumentOutOfRangeException(nameof(index), FormattableString.Invariant($"There is no item {index} in a sequence of {Count}."));

    private Value Take(Transaction transaction, FoundItem item)
    {
        transaction.Move(Binding.Id, item.Entry.Id, default);
        return item.Entry.Value.GetValueOrDefault();
    }

    private Label? LabelBefore(int index) => index == 0 ? null : ItemAt(index - 1).Entry.Label;

    private void Replace(int index, Func<StoredEntry, StoredEntry> change) => WriteAtomically(transaction =>
    {
        FoundItem old = ItemAt(index);
        Place place = new Positions(transaction, Binding.Id).InPlaceOf(old.Entry.Label);
        Take(transaction, old);
        transaction.Put(change(old.Entry).Restated(Binding.Id) with { Place = place });
    });
}
