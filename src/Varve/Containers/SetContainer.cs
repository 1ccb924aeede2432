using System.Collections;
using Varve.Bundles;
using Varve.Storage;

namespace Varve;

/// <summary>
/// A container that is a set, enumerated in order. For each member, the latest addition or removal on any replica wins.
/// Each operation of the set algebra is one commit.
/// </summary>
public abstract class SetContainer<T> : Container, ISet<T>, IReadOnlySet<T>
    where T : struct
{
    private protected SetContainer(Binding binding)
        : base(binding)
    {
    }

    /// <inheritdoc/>
    public bool Add(T item) => Write(transaction =>
    {
        bool absent = !Contains(item);
        if (absent)
            transaction.Put(new Entry(Binding.Id, SubjectOf(item)));
        return absent;
    });

    /// <inheritdoc/>
    public bool Remove(T item) => RemoveIfPresent(SubjectOf(item));

    /// <inheritdoc cref="IReadOnlySet{T}.Contains"/>
    public bool Contains(T item) => TryRead(SubjectOf(item), decode: false, out _);

    /// <summary>Every addition and removal of a member, newest first.</summary>
    public IEnumerable<Revision> History(T item) => EntryHistory.Revisions(this, SubjectOf(item));

    /// <summary>Makes one item a member or not, as it was at a moment, with one new commit.</summary>
    public void Reset(T item, Moment to) =>
        WriteAtomically(transaction => new Resetter(Database, transaction, to).Subject(Binding.Id, SubjectOf(item), recursive: false));

    /// <inheritdoc/>
    public void UnionWith(IEnumerable<T> other) => ForEach(other, Add);

    /// <inheritdoc/>
    public void ExceptWith(IEnumerable<T> other) => ForEach(other, Remove);

    /// <inheritdoc/>
    public void SymmetricExceptWith(IEnumerable<T> other) => ForEach(other, item => Remove(item) || Add(item));

    /// <inheritdoc/>
    public void IntersectWith(IEnumerable<T> other)
    {
        HashSet<T> kept = Distinct(other);
        WriteAtomically(_ => ExceptWith(this.Where(item => !kept.Contains(item))));
    }

    /// <inheritdoc cref="IReadOnlySet{T}.IsSubsetOf"/>
    public bool IsSubsetOf(IEnumerable<T> other) => Compare(other).OnlyHere == 0;

    /// <inheritdoc cref="IReadOnlySet{T}.IsSupersetOf"/>
    public bool IsSupersetOf(IEnumerable<T> other) => Compare(other).OnlyThere == 0;

    /// <inheritdoc cref="IReadOnlySet{T}.IsProperSubsetOf"/>
    public bool IsProperSubsetOf(IEnumerable<T> other) => Compare(other) is (0, _, > 0);

    /// <inheritdoc cref="IReadOnlySet{T}.IsProperSupersetOf"/>
    public bool IsProperSupersetOf(IEnumerable<T> other) => Compare(other) is ( > 0, _, 0);

    /// <inheritdoc cref="IReadOnlySet{T}.Overlaps"/>
    public bool Overlaps(IEnumerable<T> other) => Compare(other).Shared > 0;

    /// <inheritdoc cref="IReadOnlySet{T}.SetEquals"/>
    public bool SetEquals(IEnumerable<T> other) => Compare(other) is (0, _, 0);

    /// <inheritdoc/>
    public IEnumerator<T> GetEnumerator() => Rows(MemberIn).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    void ICollection<T>.Add(T item) => Add(item);

    void ICollection<T>.CopyTo(T[] array, int arrayIndex) => LiveCollection<T>.Copy(this, array, arrayIndex);

    private protected static TSet Create<TSet>(Database database, IEnumerable<T>? contents)
        where TSet : SetContainer<T>
    {
        HashSet<T> all = Distinct(contents ?? []);
        return Create<TSet>(database, set => set.UnionWith(all));
    }

    private protected abstract Subject SubjectOf(T item);

    private protected abstract T MemberIn(ReadOnlySpan<byte> suffix, in Row row);

    private static HashSet<T> Distinct(IEnumerable<T> other) => new(other ?? throw new ArgumentNullException(nameof(other)));

    private void ForEach(IEnumerable<T> other, Func<T, bool> change)
    {
        HashSet<T> items = Distinct(other);
        WriteAtomically(_ =>
        {
            foreach (T item in items)
                change(item);
        });
    }

    // Costs what the other set holds, however large this one is.
    private (int OnlyHere, int Shared, int OnlyThere) Compare(IEnumerable<T> other)
    {
        HashSet<T> there = Distinct(other);
        var here = (SetContainer<T>)(Binding with { Past = Reads.Pin(Binding.Past) }).Open();
        int shared = there.Count(here.Contains);
        return (here.Count - shared, shared, there.Count - shared);
    }
}
