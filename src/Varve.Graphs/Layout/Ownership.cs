using Varve.Storage;

namespace Varve.Graphs;

/// <summary>
/// Reads who owns what. An owned entity is alive only while its owner is, so one that was added offline to an owner that
/// ended elsewhere never shows.
/// </summary>
internal sealed class Ownership(Slice slice)
{
    private readonly bool _any = Header.Find(slice.Reader, Addresses.Owners) is not null;

    public Uid? OwnerOf(Uid child) =>
        _any && child.Steps is null
            && slice.Entry(Addresses.Owners, new Subject(child.Start)) is { Kind: ValueKind.Reference } owner
            ? new Uid((Muid)owner)
            : null;

    /// <summary>Its owner, that one's owner, and so on. A merge can close these into a ring.</summary>
    public IEnumerable<Uid> OwnersOf(Uid child)
    {
        HashSet<Uid>? seen = null;
        while (OwnerOf(child) is { } owner && (seen ??= [child]).Add(owner))
            yield return child = owner;
    }

    /// <summary>Whether anything that it belongs to has ended, or has yet to arrive.</summary>
    public bool IsOrphan(Uid child) => _any && OwnersOf(child).Any(owner => !slice.VertexStands(owner.Start));

    /// <summary>All that an entity owns directly, alive or not.</summary>
    public List<Uid> ChildrenOf(Uid owner)
    {
        var children = new List<Muid>();
        if (_any && owner.Steps is null)
        {
            ValueSearch.Equal(Addresses.Owners, Value.Reference(owner.Start))
                .Fill(slice.Reader, slice.View, int.MaxValue, children);
        }

        return children.ConvertAll(child => new Uid(child));
    }

    /// <summary>
    /// Whether any entity of a type has ever had an owner, so that its group may list some that have ended.
    /// </summary>
    public bool MayHaveOrphans(AtomType type) =>
        _any
            && slice.Versions(Addresses.OwnedTypes, new Subject(type.Members.Address), View.Everything, most: 1).Count > 0;
}
