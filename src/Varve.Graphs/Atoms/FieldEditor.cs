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
        if (isNew)
        {
            if (value != Value.Null)
                Store(owner, field, value, isNew: true);
            return;
        }

        List<(Link Link, Value? Value)> held = Held(owner, field);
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
    public void Store(Atom owner, RelationType field, Value value, bool isNew = false)
    {
        if (value == Value.Null)
        {
            editor.Terminate(new Atom(Graph, Link.OfField(owner.Uid, field)));
            return;
        }

        if (!isNew)
            editor.Keys.RequireUnchanged(owner, field, value);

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

        Atom relation = Relate(owner, field, member, appends, isFirstContent: false, []);
        if (appends)
            new ListEditor(editor, owner.Uid, field).Append(relation.Uid);
        return relation;
    }

    /// <param name="owner">Whose field it is.</param>
    /// <param name="field">Its name.</param>
    /// <param name="members">What it is to hold.</param>
    /// <param name="ordered">Whether it is a list, and not a set.</param>
    /// <param name="isNew">Whether the owner was just made, and so has nothing to replace.</param>
    /// <param name="keepsOwned">
    /// Whether a child that leaves it stays the owner's, being on its way to another field.
    /// </param>
    public void SetMembers(
        Atom owner,
        RelationType field,
        IEnumerable<Member> members,
        bool ordered,
        bool isNew = false,
        bool keepsOwned = false)
    {
        List<Member> wanted = [.. ordered ? members : members.DistinctBy(member => (member.Atom?.Uid, member.Literal))];
        List<(Link Link, Value? Value)> held = isNew ? [] : Held(owner, field);
        List<(Link Link, Value? Value)> spare = held.FindAll(each => ordered == each.Link.Marks.HasFlag(EdgeMarks.Listed));

        // Each relation that already leads to a wanted atom or value is kept, once.
        HashSet<Uid> atoms = [.. wanted.Select(member => member.Atom?.Uid).OfType<Uid>()];
        int[] sources = Alignment.Kept(
            spare.ConvertAll(each =>
                each.Value is { } value && !atoms.Contains(each.Link.Target) ? (object)value : each.Link.Target),
            wanted.ConvertAll(member => member.Atom is { } atom ? (object)atom.Uid : member.Literal));

        if (ordered && spare.Count > 0 && sources.Contains(Alignment.None))
            KeepAtFirstPlaces(wanted, sources);

        bool isFirstContent = editor.Keys.IsNewborn(owner);
        HashSet<Uid> taken = [.. held.Select(each => each.Link.Id)];
        List<Uid> relations =
        [
            .. sources.Zip(wanted, (source, member) =>
                source == Alignment.None
                    ? Relate(owner, field, member, ordered, isFirstContent, taken).Uid
                    : spare[source].Link.Id),
        ];

        HashSet<Uid> kept = [.. relations];
        End(held.Where(each => !kept.Contains(each.Link.Id)), keepsOwned);
        if (ordered && isNew)
            new ListEditor(editor, owner.Uid, field).Start(relations);
        else if (ordered)
            new ListEditor(editor, owner.Uid, field).Arrange(relations);
    }

    /// <summary>
    /// A field's relations, each with the value that it leads to, if it leads to an attribute or a value node.
    /// </summary>
    public List<(Link Link, Value? Value)> Held(Atom owner, RelationType field)
    {
        editor.RequireAlive(owner);
        return Graph.Read(slice =>
            slice.Relations(owner.Uid, field, outgoing: true).ConvertAll(link => (link, ValueAt(slice, link.Target))));

        static Value? ValueAt(Slice slice, Uid target) =>
            slice.ValueOf(target)
                ?? (slice.Has(AttributeType.Of(Value.Null).Members, new Subject(target.Address))
                    ? Value.Null
                    : default(Value?));
    }

    // Relations have fields of their own, which stay with an atom's first places when it is listed once more.
    private static void KeepAtFirstPlaces(List<Member> wanted, int[] sources)
    {
        foreach (IGrouping<Uid, int> places in Enumerable.Range(0, wanted.Count)
            .Where(at => wanted[at].Atom is not null)
            .GroupBy(at => wanted[at].Atom!.Uid))
        {
            int[] kept = [.. places.Select(at => sources[at]).OrderBy(source => source == Alignment.None)];
            foreach ((int at, int source) in places.Zip(kept))
                sources[at] = source;
        }
    }

    // What other replicas may be adding just the same gets the identity that they will give it, and so merges into one.
    private Atom Relate(
        Atom owner, RelationType field, Member member, bool listed, bool isFirstContent, HashSet<Uid> taken)
    {
        Atom target = member.Atom ?? AddAttribute(owner, field, member.Literal, isFirstContent);
        if (!isFirstContent && !IsPlacingChild(owner, field, target))
            return editor.Relate(owner, field, target, listed);

        Muid identity = Enumerable.Range(0, int.MaxValue)
            .Select(number => Origin.OfRelation(owner.Uid, field, target.Uid, number))
            .First(candidate => taken.Add(new Uid(candidate)));
        return editor.Relate(owner, field, target, listed, identity);
    }

    // Whether an owner is giving a field a child that others may have, or may be making, too.
    private bool IsPlacingChild(Atom owner, RelationType field, Atom target) =>
        Graph.Read(slice => slice.Ownership.OwnerOf(target.Uid) == owner.Uid
            && !slice.Relations(target.Uid, field, outgoing: false).Exists(link => link.Source == owner.Uid))
        && (Origin.IsDerived(target.Uid) || target.Uid.Start.Timestamp != editor.Transaction.Timestamp);

    private Atom AddAttribute(Atom owner, RelationType field, Value value, bool isFirstContent)
    {
        var type = AttributeType.Of(value);
        return editor.AddAttribute(
            type, value, isFirstContent ? editor.NextAddress(Origin.OfContent(owner.Uid, field, type, value)) : null);
    }

    private bool IsModelledAsSeveral(Atom owner, RelationType field) =>
        Graph.Model?.Types.Any(type => type.Type == owner.Type && type.Fields.Any(rule => rule.Field == field && rule.Cardinality is Cardinality.Set or Cardinality.List)) == true;

    private void End(IEnumerable<(Link Link, Value? Value)> surplus, bool keepsOwned = false) =>
        editor.Terminate([.. surplus.Select(each => new Atom(Graph, each.Link))], keepsOwned);
}
