using System.Text;
using Varve.Bundles;
using Varve.Storage;

namespace Varve;

/// <summary>
/// A data structure in a database. The object is a cheap, thread-safe handle: each call reads or writes the database.
/// An enumeration reads one state from start to end, whatever is written meanwhile. Handles on one container are equal.
/// </summary>
public abstract class Container : IEquatable<Container>
{
    private protected Container(Binding binding) => Binding = binding;

    /// <summary>The database it belongs to.</summary>
    public Database Database => Binding.Database;

    /// <summary>Its address, which is the same on every replica.</summary>
    public Muid Id => Binding.Id.Address;

    /// <summary>How it behaves.</summary>
    public ContainerKind Kind => Binding.Id.Kind;

    /// <summary>Whether this handle reads the past, or a database opened read-only.</summary>
    public bool IsReadOnly => Binding.Past is not null || Database.Options.ReadOnly;

    /// <summary>How many entries it has. The number is stored, so no entry is read.</summary>
    public virtual int Count => checked((int)Read((reader, view) => Lookups.Count(reader, Binding.Id, view)));

    /// <summary>A label for people, kept in the global <see cref="Property"/>. Without one, it is the name this handle was reached by.</summary>
    public string? Name
    {
        get => Names.TryGetValue(Id, out Value name) ? name.ToString() : Binding.Home?.Name.ToString();
        set => WriteAtomically(_ =>
        {
            if (value is null)
                Names.Remove(Id);
            else
                Names[Id] = value;
        });
    }

    internal Binding Binding { get; }

    private protected StoreReader Reads => Database.Reads;

    private Property Names => new(new Binding(Database, ContainerId.Global(ContainerKind.Property), Binding.Past));

    /// <summary>A reference to the container, to store in another.</summary>
    public static implicit operator Value(Container container) => Value.Reference(container.Id, container);

    /// <summary>The container's address.</summary>
    public static implicit operator Muid(Container container) => container.Id;

    /// <summary>The container that a reference points to, at the moment the reference was read from.</summary>
    /// <exception cref="InvalidCastException">The value is no reference, or nothing is yet known at its address.</exception>
    public static explicit operator Container(Value reference) => Follow(reference)
        ?? throw new InvalidCastException($"No container is known at {(Muid)reference}; it may not have arrived yet. Database.Get opens it regardless.");

    /// <summary>The same container at another moment. The past is read-only.</summary>
    /// <exception cref="VarveException">The moment lies before the first commit, or is another replica's snapshot.</exception>
    public abstract Container At(Moment moment);

    /// <summary>Removes everything. What another replica writes later, by the clock, survives.</summary>
    public virtual void Clear() => WriteAtomically(transaction => transaction.Clear(Binding.Id));

    /// <summary>Undoes its changes since a moment, with one new commit.</summary>
    /// <param name="to">The moment to go back to.</param>
    /// <param name="recursive">Whether to reset all that it pointed to then, and so on down.</param>
    public void Reset(Moment to, bool recursive = false) =>
        WriteAtomically(transaction => new Resetter(Database, transaction, to).Container(Binding.Id, recursive));

    /// <summary>The commits that changed it, the latest to arrive first.</summary>
    public IEnumerable<Commit> Log() => CommitLog.Read(Reads, Binding.Past, (reader, upTo) => Touches.Latest(reader, Binding.Id, upTo)?.Commit ?? 0);

    /// <summary>Each entry, with the commit that wrote it.</summary>
    public virtual IEnumerable<Attribution> Blame() => EntryHistory.Blame(this);

    /// <summary>It and all it points to, as JSON that <see cref="Database.ImportState"/> loads back. It comes first.</summary>
    public string Dump()
    {
        using var text = new MemoryStream();
        new StateWriter(Database, Reads.Pin(Binding.Past)).WriteFrom(Binding.Id, text);
        return Encoding.UTF8.GetString(text.GetBuffer(), 0, (int)text.Length);
    }

    /// <inheritdoc/>
    public bool Equals(Container? other) => other is not null && Binding.Id == other.Binding.Id && Reads.Store == other.Reads.Store;

    /// <inheritdoc/>
    public sealed override bool Equals(object? obj) => Equals(obj as Container);

    /// <inheritdoc/>
    public sealed override int GetHashCode() => Binding.Id.GetHashCode();

    /// <summary>Its kind and address.</summary>
    public sealed override string ToString() => Binding.Id.ToString();

    /// <summary>The container that a reference points to, or null if none is known there.</summary>
    internal static Container? Follow(Value reference) => reference.Origin switch
    {
        Container same when same.Id == (Muid)reference => same,
        Container origin => Binding.Find(origin.Database, (Muid)reference, origin.Binding.Past),
        _ => throw new InvalidCastException("This reference was not read from a database. Pass its address to Database.Find."),
    };

    internal T Read<T>(Func<Reader, View, T> read) => Reads.Read(Binding.Past, read);

    internal T Write<T>(Func<Transaction, T> change) => Database.Writes.Write(Named(change));

    internal T WriteAtomically<T>(Func<Transaction, T> steps) => Database.Writes.WriteAtomically(Named(steps));

    internal void WriteAtomically(Action<Transaction> steps) => WriteAtomically(transaction =>
    {
        steps(transaction);
        return true;
    });

    internal void TakeName(Transaction transaction) => Array.ForEach(Binding.MissingNames(transaction), name => transaction.Put(name));

    /// <summary>Makes a container with a new address and fills it, in one commit.</summary>
    private protected static T Create<T>(Database database, Action<T> fill)
        where T : Container
    {
        ArgumentNullException.ThrowIfNull(database);
        return database.Writes.WriteAtomically(transaction =>
        {
            var container = (T)new Binding(database, transaction.Create(ContainerTypes.KindOf<T>())).Open();
            fill(container);
            return container;
        });
    }

    private protected Binding BindingAt(Moment moment) => Binding with { Past = Reads.Resolve(moment) };

    private protected IEnumerable<T> Rows<T>(Projection<T> project) => Reads.Rows(Binding.Past, new RowRange(Binding.Id), project);

    /// <summary>The point read that every keyed container shares.</summary>
    private protected bool TryRead(in Subject subject, bool decode, out Value value)
    {
        var key = new RowBuilder();
        RowKeys.Build(ref key, Binding.Id, subject);
        if (Binding.Past is null)
        {
            // The present is the Current table, and only a row that expires needs the clock.
            using Reader present = Reads.Read(out LogState _);
            bool stored = present.TryGet(Table.Current, key.Span, out ReadOnlySpan<byte> bytes);
            Row current = stored ? new Row(bytes) : default;
            value = decode ? current.ReadValue(this) : default;
            if (current.Expiry == 0)
                return stored;
        }

        using Reader reader = Reads.Read(Binding.Past, out View view);
        bool found = KeyedRows.TryFind(reader, key.Span, view, out ReadOnlySpan<byte> row);
        value = found && decode ? new Row(row).ReadValue(this) : default;
        return found;
    }

    private protected bool RemoveIfPresent(Subject subject) => Write(transaction =>
    {
        bool present = Kind.IsOrdered() ? Reads.Find(null, Binding.Id, subject, null) is not null : TryRead(subject, decode: false, out _);
        if (present)
            transaction.Remove(Binding.Id, subject);
        return present;
    });

    private Func<Transaction, T> Named<T>(Func<Transaction, T> change)
    {
        if (Binding.Past is not null)
            throw new NotSupportedException("The past cannot be changed. Write through the live container, or reset it to this moment.");
        return Binding.Home is null ? change : transaction =>
        {
            int before = transaction.ChangeCount;
            Entry[] names = Binding.MissingNames(transaction);
            T result = change(transaction);

            // The change may have written some of them itself, through a nested call.
            if (names.Length > 0 && transaction.ChangeCount > before)
                TakeName(transaction);
            return result;
        };
    }
}
