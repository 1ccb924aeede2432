namespace Varve.Graphs;

/// <summary>Fields in object notation: <c>new() { ["title"] = "Arrival", ["cast"] = Wish.Set(amy, jeremy) }</c>.</summary>
public sealed class Fields : OrderedDictionary<RelationType, Wish>
{
    internal Fields Copy()
    {
        var copy = new Fields();
        foreach ((RelationType field, Wish content) in this)
            copy.Add(field, content);
        return copy;
    }
}

/// <summary>
/// Something wanted of a graph, which <see cref="Graph.Transact"/> grants. An atom, an entity type and a literal each convert to
/// one. It is immutable, and keeps a copy of any fields that it is given. Two wishes that were given fields or members apart are never equal.
/// </summary>
public abstract record Wish
{
    private protected Wish()
    {
    }

    /// <summary>What other wishes in the same list, and the receipt, know its atom by. Names are not stored.</summary>
    public string? Name { get; init; }

    /// <summary>The atom itself; one from another database is merged.</summary>
    public static implicit operator Wish(Atom atom) => new Existing(atom);

    /// <summary>A new entity.</summary>
    public static implicit operator Wish(EntityType type) => New(type);

    /// <summary>A new attribute, not yet assigned.</summary>
    public static implicit operator Wish(AttributeType type) => New(type);

    /// <summary>A literal.</summary>
    public static implicit operator Wish(Value value) => new Literal(value);

    /// <summary>A literal.</summary>
    public static implicit operator Wish(string text) => new Literal(text);

    /// <summary>Text of one character, which would otherwise convert as its number.</summary>
    public static implicit operator Wish(char character) => new Literal(character);

    /// <summary>A literal.</summary>
    public static implicit operator Wish(Guid id) => new Literal(id);

    /// <summary>A literal.</summary>
    public static implicit operator Wish(DateTime time) => new Literal(time);

    /// <summary>A literal.</summary>
    public static implicit operator Wish(bool flag) => new Literal(flag);

    /// <summary>A literal.</summary>
    public static implicit operator Wish(long number) => new Literal(number);

    /// <summary>A literal.</summary>
    public static implicit operator Wish(double number) => new Literal(number);

    /// <summary>A literal.</summary>
    public static implicit operator Wish(decimal number) => new Literal(number);

    /// <summary>A literal.</summary>
    public static implicit operator Wish(DateTimeOffset time) => new Literal(time);

    /// <summary>A literal.</summary>
    public static implicit operator Wish(EnumValue value) => new Literal(value);

    /// <summary>A literal.</summary>
    public static implicit operator Wish(Quantity quantity) => new Literal(quantity);

    /// <summary>All its atoms, merged.</summary>
    public static implicit operator Wish(FlatGraph graph) => graph.ToWish();

    /// <summary>A new entity with these fields.</summary>
    public static Wish New(EntityType type, Fields? fields = null) => fields is null ? new Entity(type) : new Updated(new Entity(type), fields.Copy());

    /// <summary>A new attribute with this value, or none.</summary>
    public static Wish New(AttributeType type, Value value = default) => new Cell(type, value);

    /// <summary>A new relation, with these fields. If an end is a <see cref="Set"/>, there is one for each member.</summary>
    public static Wish Link(Wish source, RelationType type, Wish target, Fields? fields = null) =>
        fields is null ? new Relation(source, type, target) : new Updated(new Relation(source, type, target), fields.Copy());

    /// <summary>The atom that another wish of the same list is named for.</summary>
    public static Wish Ref(string name) => new Reference(name);

    /// <summary>The one node that stands for a value.</summary>
    public static Wish Val(Value value) => new ValueNode(value);

    /// <summary>A type or triple of types in the blueprint, ahead of any data.</summary>
    public static Wish Declare(BlueprintEntry entry) => new Declared(entry);

    /// <summary>Several, each once and in no order. As a field's content, an empty one clears the field.</summary>
    public static Wish Set(params IEnumerable<Wish> members) => new Several([.. members], Ordered: false);

    /// <summary>Several in order, with repeats kept, as a field's content.</summary>
    public static Wish List(params IEnumerable<Wish> members) => new Several([.. members], Ordered: true);

    /// <summary>An atom whose mentioned fields end up as given. Surplus relations end, and what they lead to stays.</summary>
    public static Wish Update(Wish atom, Fields fields) => new Updated(atom, fields.Copy());

    /// <summary>An attribute with this value.</summary>
    public static Wish Assign(Wish attribute, Value value) => new Assignment(attribute, value);

    /// <summary>An atom with this tag.</summary>
    public static Wish Tag(Wish atom, string tag) => new Tagged(atom, tag);

    /// <summary>The end of an atom, and of the relations at it.</summary>
    public static Wish Terminate(Wish atom) => new Termination(atom);

    /// <summary>The same wish with a name. Every use of one name is one atom; an unnamed wish makes one at each use.</summary>
    public Wish Named(string name) => this with { Name = name };

    /// <summary>A new entity.</summary>
    internal sealed record Entity(EntityType Type) : Wish;

    /// <summary>A new attribute.</summary>
    internal sealed record Cell(AttributeType Type, Value Value) : Wish;

    /// <summary>A new relation.</summary>
    internal sealed record Relation(Wish Source, RelationType Type, Wish Target) : Wish
    {
        /// <summary>Whether it goes at the end of an ordered field.</summary>
        public bool Appends { get; init; }
    }

    /// <summary>A value, which becomes an attribute of the type that suits it.</summary>
    internal sealed record Literal(Value Value) : Wish;

    /// <summary>The node of a value.</summary>
    internal sealed record ValueNode(Value Value) : Wish;

    /// <summary>The delegate of a type or triple of types.</summary>
    internal sealed record Declared(BlueprintEntry Entry) : Wish;

    /// <summary>An atom that exists, here or in another database.</summary>
    internal sealed record Existing(Atom Atom) : Wish;

    /// <summary>The atom of a named wish.</summary>
    internal sealed record Reference(string To) : Wish;

    /// <summary>A set or a list.</summary>
    internal sealed record Several(IReadOnlyList<Wish> Members, bool Ordered) : Wish;

    /// <summary>An atom with fields.</summary>
    internal sealed record Updated(Wish Atom, Fields Fields) : Wish;

    /// <summary>An attribute with a value.</summary>
    internal sealed record Assignment(Wish Target, Value Value) : Wish;

    /// <summary>An atom with a tag.</summary>
    internal sealed record Tagged(Wish Atom, string Text) : Wish;

    /// <summary>The end of an atom.</summary>
    internal sealed record Termination(Wish Atom) : Wish;

    /// <summary>Each wish of a list and all inside them. A named one is entered once, so that objects may refer to each other.</summary>
    internal static List<Wish> Flatten(IEnumerable<Wish> wishes)
    {
        List<Wish> all = [.. wishes];
        HashSet<Wish>? entered = null;
        for (int i = 0; i < all.Count; i++)
        {
            Wish wish = all[i] ?? throw new GraphException("A wish is null. To clear a field, wish for Value.Null.");
            if (wish is not (Literal or Entity or Existing) && !(entered ??= new HashSet<Wish>(ReferenceEqualityComparer.Instance)).Add(wish))
                continue;
            all.AddRange(wish switch
            {
                Relation relation => [relation.Source, relation.Target],
                Several several => several.Members,
                Updated updated => [updated.Atom, .. updated.Fields.Values],
                Assignment assignment => [assignment.Target],
                Tagged tagged => [tagged.Atom],
                Termination termination => [termination.Atom],
                _ => [],
            });
        }

        return all;
    }
}
