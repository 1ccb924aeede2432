namespace Varve.Graphs;

/// <summary>Narrows events to some atoms. A kind, a type and an atom each convert to one. An assignment counts for its attribute, and for the field and owner that lead to that.</summary>
public sealed class AtomFilter
{
    private readonly Func<Atom, bool> _matches;

    internal AtomFilter(Func<Atom, bool> matches) => _matches = matches;

    /// <summary>Every atom.</summary>
    public static AtomFilter Any { get; } = new(_ => true);

    /// <summary>The atoms of a kind.</summary>
    public static implicit operator AtomFilter(AtomKind kind) => new(atom => atom.Kind == kind);

    /// <summary>The atoms of a type.</summary>
    public static implicit operator AtomFilter(AtomType type) => new(atom => atom.Type == type);

    /// <summary>One atom, from whatever moment it is seen.</summary>
    public static implicit operator AtomFilter(Atom only) => new(atom => atom.Uid == only.Uid);

    /// <summary>The relations of a type between such ends. For assignments, it is the attributes that such relations lead to.</summary>
    public static AtomFilter Triple(AtomFilter source, RelationType type, AtomFilter target) => new(atom =>
        atom.Type == type && source.Matches(atom.Source) && target.Matches(atom.Target))
    {
        Field = type,
    };

    private RelationType? Field { get; init; }

    internal bool Matches(GraphEvent happened) => Matches(happened.Target)
        || (happened is Assigned && happened.Target.InRelations(Field).Any(relation => Matches(relation) || (Field is null && Matches(relation.Source))));

    private bool Matches(Atom atom) => _matches(atom);
}
