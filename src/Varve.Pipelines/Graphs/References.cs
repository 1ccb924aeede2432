using System.Collections;
using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>An atom of one database, seen from no moment. It has every relation that it ever had, and no value.</summary>
internal sealed record EternalAtom(Database Database, Uid Uid)
{
    /// <summary>It as it is now, which may be a tombstone.</summary>
    public Atom Present => new(Database.Graph, Uid);

    public override string ToString() => Present.ToString();
}

/// <summary>An atom named by its type and uid alone, which needs no database.</summary>
internal sealed record AbstractAtom(AtomType Type, Uid Uid)
{
    public override string ToString() => $"{Type} {Uid}";
}

/// <summary>A type with the name that a list of wishes knows its new atom by, as in <c>ET.Dish["d"]</c>.</summary>
internal sealed record NamedType(AtomType Type, string Name);

/// <summary>An ordered field, as a sequence that can be added to.</summary>
internal sealed record StoredList(Atom Owner, RelationType Field) : IEnumerable<object?>
{
    public IEnumerator<object?> GetEnumerator() => Traversal.FieldOf(Owner, Field).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}

/// <summary>What the three kinds of reference have in common.</summary>
internal static class References
{
    public const string Wanted = "an atom";

    public static AtomType? TypeOf(object? value) => (value as AbstractAtom)?.Type ?? AtomIn(value)?.Type;

    public static Uid UidOf(object? value) => (value as AbstractAtom)?.Uid ?? Of(value).Uid;

    public static Atom? AtomIn(object? value) => value as Atom ?? (value as EternalAtom)?.Present;

    /// <summary>The atom of a reference that knows its database. An eternal one is seen from the present.</summary>
    public static Atom Of(object? value) => AtomIn(value) ?? Call.As<Atom>(value, Wanted);

    public static Atom Framed(object? value) => value is EternalAtom
        ? throw new Misuse("An eternal reference is seen from no slice. Pipe it into now, or start from db | now.")
        : Call.As<Atom>(value, Wanted);

    /// <summary>An atom as the same kind of reference as another.</summary>
    public static object? Like(object? model, Atom? atom) => model is EternalAtom or Database && atom is not null ? Eternal(atom) : atom;

    public static EternalAtom Eternal(Atom atom) => new(atom.Graph.Database, atom.Uid);

    /// <summary>The graph of a slice or flat graph, or the present of a database.</summary>
    public static Graph? GraphIn(object? value) => value as Graph ?? (value as FlatGraph)?.Graph ?? (value as Database)?.Graph;

    public static Graph GraphOf(object? value) => GraphIn(value) ?? Call.As<Graph>(value, "a database or a slice");

    public static RelationType RelationOf(object? value) => value as RelationType ?? (value is string name ? Types.RT[name] : throw Misuse.Needs("a relation type, such as RT.cast", value));
}
