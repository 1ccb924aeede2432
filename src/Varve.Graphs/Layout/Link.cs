namespace Varve.Graphs;

/// <summary>What an edge's value says of it. An edge between two vertices, in no list, has no value at all.</summary>
[Flags]
internal enum EdgeMarks
{
    None = 0,

    /// <summary>An end is not a vertex: it is a relation, a field's part, a delegate, a transaction or the root.</summary>
    OddEnd = 1,

    /// <summary>It belongs to an ordered field.</summary>
    Listed = 2,
}

/// <summary>A relation: an edge, or a single-valued field.</summary>
internal readonly record struct Link(Uid Id, RelationType Type, Uid Source, Uid Target, EdgeMarks Marks = EdgeMarks.None)
{
    public bool IsField => Id.Steps is not null;

    public bool JoinsVertices => !IsField && !Marks.HasFlag(EdgeMarks.OddEnd);

    public static Link OfField(Uid owner, RelationType field) => new(owner.FieldRelation(field), field, owner, owner.FieldAttribute(field));
}
