using System.Text.Json.Serialization;
using Varve.Storage;

namespace Varve.Graphs;

/// <summary>
/// An entity, relation, attribute or other node, as seen from a graph: the present, or a moment that never advances.
/// All that is reached from it is seen from there too. Writing through it always acts on the present.
/// Two are equal when they are one atom seen from one moment; compare <see cref="Uid"/> to leave the moment out.
/// </summary>
[JsonConverter(typeof(AtomJsonConverter))]
public class Atom : IEquatable<Atom>
{
    private AtomType? _type;
    private readonly Relation? _relation;

    internal Atom(Graph graph, Uid uid, AtomType? type = null) => (Graph, Uid, _type) = (graph, uid, type);

    internal Atom(Graph graph, Link link)
        : this(graph, link.Id, link.Type) => _relation = new Relation(link);

    /// <summary>The graph, at the moment that this atom is seen from.</summary>
    public Graph Graph { get; }

    /// <summary>Its name, everywhere and for good.</summary>
    public Uid Uid { get; }

    /// <summary>Its type. A single-valued field's attribute has the type of its value.</summary>
    public AtomType Type => _type ?? (Graph.Read(slice => slice.TypeOf(Uid)) is not { } type
        ? throw new GraphException($"The type of {Uid} is not known here: the commit that names it has not arrived, or was abandoned.")
        : Uid.Steps is null ? _type = type : type);

    /// <summary>What sort of atom it is.</summary>
    public AtomKind Kind => Type.Kind;

    /// <summary>Whether it has begun and not ended. A relation is alive only while both its ends are.</summary>
    public bool IsAlive => Graph.Read(slice => slice.IsAlive(Uid, _type as RelationType));

    /// <summary>Where a relation starts.</summary>
    public Atom Source => new(Graph, AsLink.Source);

    /// <summary>Where a relation ends.</summary>
    public Atom Target => new(Graph, AsLink.Target);

    /// <summary>What an attribute or a value node holds: null if it is unassigned or has ended. Setting it must fit the attribute's type.</summary>
    public Value Value
    {
        get => Kind is AtomKind.Attribute or AtomKind.ValueNode
            ? Graph.Read(slice => slice.IsAlive(Uid) ? slice.ValueOf(Uid).GetValueOrDefault() : Value.Null)
            : throw new GraphException($"{this} has no value of its own. Read one of its fields.");
        set => Graph.Edit(editor => editor.Assign(this, value));
    }

    /// <summary>The commit that a transaction stands for.</summary>
    public Commit Commit => Graph.Read(slice => Uid.IsTransaction && slice.CommitOf(Uid) is { } number ? new Commit(slice.Reader, number) : null)
        ?? throw new GraphException($"{this} is not a transaction. Its history names the commits that changed it.");

    /// <summary>The tags that name it.</summary>
    public IReadOnlyList<string> Tags => [.. Graph.Tags.Where(tag => tag.Value.Uid == Uid).Select(tag => tag.Key)];

    /// <summary>Left by the editor that last found it alive.</summary>
    internal object? AliveMark { get; set; }

    /// <summary>Whether it was found to be a vertex that its graph has, so that only its removal needs looking for.</summary>
    internal bool IsKnownVertex { get; init; }

    internal Link AsLink => _relation?.Link ?? Graph.Read(slice => slice.LinkOf(Uid, _type as RelationType)) ?? throw new GraphException($"{this} is not a relation, and has no ends.");

    /// <summary>A field's one value, or null if it has none. Setting it leaves the field with that value alone; null clears it.</summary>
    /// <exception cref="GraphException">The field has several values, or leads to something that is no value.</exception>
    public Value this[RelationType field]
    {
        get => Values(field) switch
        {
            [] => Value.Null,
            [Value only] => only,
            var many => throw new GraphException($"{this} has {many.Count} values for '{field.Name}'. Use Values to read them all."),
        };
        set => Graph.Edit(editor => editor.Fields.SetValue(this, field, value));
    }

    /// <summary>The same atom seen from another moment.</summary>
    /// <param name="moment">Where to see it from.</param>
    /// <param name="allowTombstone">Whether it may have ended by then, leaving only its uid, type and history to read.</param>
    /// <exception cref="GraphException">It had not begun by then, or had ended.</exception>
    public Atom At(Moment moment, bool allowTombstone = false) => SeenFrom(Graph.At(moment), allowTombstone);

    /// <summary>All the values of a field, in their order if it has one.</summary>
    public IReadOnlyList<Value> Values(RelationType field) => Graph.Read(slice => ValuesIn(slice, field))
        ?? throw new GraphException($"The field '{field.Name}' of {this} leads to an atom, and not to a value. Use Out or Outs.");

    /// <summary>The targets of its outgoing relations, of one type or all, one for each relation.</summary>
    public IReadOnlyList<Atom> Outs(RelationType? type = null) => Graph.Neighbours.Of(this, type, outgoing: true);

    /// <summary>The sources of its incoming relations, of one type or all, one for each relation.</summary>
    public IReadOnlyList<Atom> Ins(RelationType? type = null) => Graph.Neighbours.Of(this, type, outgoing: false);

    /// <summary>Its outgoing relations, of one type or all.</summary>
    public IReadOnlyList<Atom> OutRelations(RelationType? type = null) => Links(type, outgoing: true).ConvertAll(link => new Atom(Graph, link));

    /// <summary>Its incoming relations, of one type or all.</summary>
    public IReadOnlyList<Atom> InRelations(RelationType? type = null) => Links(type, outgoing: false).ConvertAll(link => new Atom(Graph, link));

    /// <summary>Its relations to another atom, of one type or all.</summary>
    public IReadOnlyList<Atom> RelationsTo(Atom target, RelationType? type = null) => [.. OutRelations(type).Where(relation => relation.AsLink.Target == target.Uid)];

    /// <summary>The one atom that its outgoing relations of a type lead to.</summary>
    /// <exception cref="GraphException">It has none, or several.</exception>
    public Atom Out(RelationType type) => Only([.. Outs(type).Distinct()], type, "outgoing");

    /// <summary>The one atom that its incoming relations of a type come from.</summary>
    /// <exception cref="GraphException">It has none, or several.</exception>
    public Atom In(RelationType type) => Only([.. Ins(type).Distinct()], type, "incoming");

    /// <summary>Its one outgoing relation of a type.</summary>
    /// <exception cref="GraphException">It has none, or several.</exception>
    public Atom OutRelation(RelationType type) => Only(OutRelations(type), type, "outgoing");

    /// <summary>Its one incoming relation of a type.</summary>
    /// <exception cref="GraphException">It has none, or several.</exception>
    public Atom InRelation(RelationType type) => Only(InRelations(type), type, "incoming");

    /// <summary>
    /// Adds a new relation to an atom, a literal or anything wished for, and gives it. A literal in an empty field is stored as
    /// its single value, which another replica's can replace, unless the model says that the field is a set or list.
    /// </summary>
    public Atom Link(RelationType type, Wish target) => target is Wish.Existing { Atom: var known } && known.Graph.State == Graph.State
        ? Graph.Edit(editor => editor.Relate(this, type, known))
        : Graph.Transact(Wish.Link(this, type, target))[0];

    /// <summary>Makes a field hold exactly this: a value, an atom, a <see cref="Wish.Set"/> or a <see cref="Wish.List"/>.</summary>
    public void Set(RelationType field, Wish content) => Graph.Transact(Wish.Update(this, new() { [field] = content }));

    /// <summary>Adds to the end of an ordered field, and gives the new relation. Replicas that append offline keep all their items.</summary>
    public Atom Append(RelationType field, Wish item) => Graph.Transact(new Wish.Relation(this, field, item) { Appends = true })[0];

    /// <summary>Gives it a name to be found by. A tag that was in use moves.</summary>
    public void Tag(string tag) => Graph.Edit(editor => editor.Tag(this, tag));

    /// <summary>
    /// Ends it, with its single-valued fields, the relations at it, and those at them. What they lead to stays, unless
    /// it owns that.
    /// </summary>
    public void Terminate() => Graph.Edit(editor => editor.Terminate(WithWhatItOwns()));

    /// <summary>What has happened to it, to its single-valued fields and to the relations at it, oldest first, up to the moment it is seen from.</summary>
    public IReadOnlyList<GraphEvent> History() => AtomHistory.Of(this);

    /// <inheritdoc/>
    public bool Equals(Atom? other) => other is not null && Uid == other.Uid && Graph.IsSameAs(other.Graph);

    /// <inheritdoc/>
    public sealed override bool Equals(object? obj) => Equals(obj as Atom);

    /// <inheritdoc/>
    public sealed override int GetHashCode() => Uid.GetHashCode();

    /// <summary>Its type and uid.</summary>
    public sealed override string ToString() => $"{(_type ?? Graph.Read(slice => slice.TypeOf(Uid)))?.ToString() ?? "Atom"} {Uid}";

    /// <summary>A class knows of children that were stored before it owned them.</summary>
    internal virtual IReadOnlyList<Atom> WithWhatItOwns() => [this];

    /// <summary>The object that it is read as, if it has a class.</summary>
    internal virtual (object Instance, Type Declared)? AsObject() => null;

    internal Atom SeenFrom(Graph graph, bool allowTombstone)
    {
        Atom there = _relation is { } relation ? new Atom(graph, relation.Link) : new Atom(graph, Uid, _type);
        if (there.IsAlive)
            return there;
        return !AtomHistory.HasBegun(there) ? throw new GraphException($"{this} had not begun by then.")
            : allowTombstone ? there : throw new GraphException($"{this} had ended by then. Allow a tombstone to see it all the same.");
    }

    internal List<Link> Links(RelationType? type, bool outgoing)
    {
        using Reader reader = Graph.Database.Reads.Read(Graph.Past, out View view);
        using var slice = new Slice(Graph.State, reader, view, Graph.Past is null);
        return MayHaveRelations(slice) ? slice.Relations(Uid, type, outgoing) : [];
    }

    // Null if the field leads to an entity or a relation.
    internal List<Value>? ValuesIn(Slice slice, RelationType field)
    {
        var values = new List<Value>();
        if (!MayHaveRelations(slice))
            return values;
        Muid address = Uid.Address;
        if (slice.Entry(field.Field, new Subject(address)) is { } single)
            values.Add(single);

        var links = new List<Link>();
        slice.Edges.AddAt(Uid, address, field, outgoing: true, links);
        foreach (Link link in links)
        {
            if (slice.ValueOf(link.Target) is { } value)
                values.Add(value);
            else if (slice.TypeOf(link.Target)?.Kind == AtomKind.Attribute)
                values.Add(Value.Null);
            else
                return null;
        }

        return values;
    }

    // A vertex whose transaction was abandoned passes, and then has none.
    private bool MayHaveRelations(Slice slice) =>
        IsKnownVertex ? !slice.HasEnded(Uid) : slice.IsAlive(Uid, _type as RelationType);

    private Atom Only(IReadOnlyList<Atom> relations, RelationType type, string direction) =>
        relations is [Atom only] ? only : throw new GraphException($"{this} has {relations.Count} {direction} {type} relations, where exactly one was expected.");

    private sealed record Relation(Link Link);
}
