using Varve.Bundles;

namespace Varve.Graphs;

/// <summary>Something that a field is to hold: an atom, or else a literal.</summary>
internal readonly record struct Member(Atom? Atom, Value Literal = default);

/// <summary>
/// Makes a field end up as it is told to, with as few changes as will do. A lone literal is one entry of the field's
/// property, so replicas that set it offline end with one value; anything else is edges, which all survive a merge.
/// </summary>
internal sealed class FieldEditor(Editor editor)
{
    private Graph Graph => editor.Graph;

    /// <param name="owner">Whose field it is.</param>
    /// <param name="field">Its name.</param>
    /// <param name="value">Null clears it.</param>
    /// <param name="isNew">Whether the owner was just made, and so has nothing to replace.</param>
    public void SetValue(Atom owner, RelationType field, Value value, bool isNew = false)
    {
        List<(Link Link, Value? Value)> held = isNew ? [] : Held(owner, field);
        if (value != Value.Null && held is [({ IsField: false } link, _)] && new Atom(Graph, link.Target) is { Type: AttributeType type } attribute && type.DataType.Accepts(value))
        {
            editor.Assign(attribute, value);
            return;
        }

        End(held.Where(each => value == Value.Null || !each.Link.IsField));
        if (value != Value.Null && !held.Exists(each => each.Link.IsField && each.Value == value))
            Store(owner, field, value);
    }

    /// <summary>Writes a single value, whatever else the field holds.</summary>
    public void Store(Atom owner, RelationType field, Value value)
    {
        if (value == Value.Null)
        {
            editor.Terminate(new Atom(Graph, Link.OfField(owner.Uid, field)));
            return;
        }

        AttributeType type = AttributeType.Of(value);
        Muid address = editor.AttachTo(owner);
        editor.Declare(null, type, null);
        editor.Declare(editor.TypeNow(owner), field, type);
        editor.Transaction.Put(new Entry(field.Field, new Subject(address)) { Value = value });
    }

    /// <summary>Adds a relation to a field, and leaves the others.</summary>
    public Atom Add(Atom owner, RelationType field, Member member, bool appends)
    {
        if (member is { Atom: null, Literal.Kind: not ValueKind.Null } && !appends && Held(owner, field).Count == 0 && !IsModelledAsSeveral(owner, field))
        {
            Store(owner, field, member.Literal);
            return new Atom(Graph, Link.OfField(owner.Uid, field));
        }

        Atom relation = Relate(owner, field, member, appends);
        if (appends)
            PlaceLast(owner, field, relation);
        return relation;
    }

    public void PlaceLast(Atom owner, RelationType field, Atom relation) => Order(owner, field).Add(Value.Reference(relation.Uid.Start));

    /// <summary>Puts some of an ordered field's relations in this order, in the places that they hold between them.</summary>
    public void Reorder(Atom owner, RelationType field, IEnumerable<Uid> relations)
    {
        List<Value> present = [.. Order(owner, field).Distinct()];
        var wanted = new Queue<Value>(relations.Select(relation => Value.Reference(relation.Start)).Intersect(present));
        HashSet<Value> moving = [.. wanted];
        Arrange(Order(owner, field), present.ConvertAll(item => moving.Contains(item) ? wanted.Dequeue() : item), isNew: false);
    }

    public void SetMembers(Atom owner, RelationType field, IEnumerable<Member> members, bool ordered, bool isNew = false)
    {
        // Each relation that already leads to a wanted atom or value is kept, once.
        List<(Link Link, Value? Value)> held = isNew ? [] : Held(owner, field);
        var spare = held.Where(each => ordered == each.Link.Marks.HasFlag(EdgeMarks.Listed)).ToList();
        ILookup<Uid, int> byAtom = spare.Index().ToLookup(each => each.Item.Link.Target, each => each.Index);
        ILookup<Value?, int> byValue = spare.Index().ToLookup(each => each.Item.Value, each => each.Index);
        (HashSet<int> taken, List<Uid> relations) = ([], []);
        foreach (Member member in ordered ? members : members.DistinctBy(member => (member.Atom?.Uid, member.Literal)))
        {
            int match = (member.Atom is { } atom ? byAtom[atom.Uid] : byValue[member.Literal]).FirstOrDefault(taken.Add, -1);
            relations.Add(match >= 0 ? spare[match].Link.Id : Relate(owner, field, member, ordered).Uid);
        }

        HashSet<Uid> kept = [.. relations];
        End(held.Where(each => !kept.Contains(each.Link.Id)));
        if (ordered)
            Arrange(Order(owner, field), relations.ConvertAll(relation => Value.Reference(relation.Start)), isNew);
    }

    // Appending alone is written as appending, so that it merges with what others append.
    private static void Arrange(Sequence order, List<Value> wanted, bool isNew)
    {
        List<Value> present = isNew ? [] : [.. order];
        int shared = present.Zip(wanted).TakeWhile(pair => pair.First == pair.Second).Count();
        for (int i = shared; i < present.Count; i++)
            order.Pop();
        if (shared < wanted.Count)
            order.AddRange(wanted[shared..]);
    }

    private Atom Relate(Atom owner, RelationType field, Member member, bool listed) =>
        editor.Relate(owner, field, member.Atom ?? editor.AddAttribute(AttributeType.Of(member.Literal), member.Literal), listed);

    private bool IsModelledAsSeveral(Atom owner, RelationType field) =>
        Graph.Model?.Types.Any(type => type.Type == owner.Type && type.Fields.Any(rule => rule.Field == field && rule.Cardinality is Cardinality.Set or Cardinality.List)) == true;

    private Sequence Order(Atom owner, RelationType field) => Graph.Database.Get<Sequence>(Addresses.Order(owner.Uid.Address, field).Address);

    private List<(Link Link, Value? Value)> Held(Atom owner, RelationType field)
    {
        editor.RequireAlive(owner);
        return Graph.Read(slice => slice.Relations(owner.Uid, field, outgoing: true).ConvertAll(link => (link, slice.ValueOf(link.Target))));
    }

    private void End(IEnumerable<(Link Link, Value? Value)> surplus)
    {
        foreach ((Link link, _) in surplus)
            editor.Terminate(new Atom(Graph, link));
    }
}
