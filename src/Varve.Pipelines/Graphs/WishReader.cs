using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>A wish, kept as the step that made it, so that it can be printed, and settled against the graph when it is granted.</summary>
internal sealed record WishStep(Op Step, object? Subject) : ISized
{
    private readonly (long Weight, int Depth) _size = Sizes.Of([Step, Subject]);

    public long Weight => _size.Weight;

    public int Depth => _size.Depth;

    public override string ToString() => OpText.Write(this);
}

/// <summary>Reads Zef's notation for wishes.</summary>
/// <param name="graph">Where they are to be granted, if that is known.</param>
internal sealed class WishReader(Graph? graph)
{
    /// <summary>Begins the names that it makes up, which no receipt shows.</summary>
    public const char Unnamed = '\0';

    private int _named;

    private Graph Target => graph ?? throw new Misuse("This wish depends on what a database holds. Pipe it into transact.");

    public static bool IsTriple(object? value) => value is ItemList and not ItemSet and [_, RelationType or NamedType { Type: RelationType }, _];

    public static bool IsFan(object? value) => value is ItemList and not ItemSet and [_, ItemList { Count: > 0 } pairs] && pairs.All(pair => pair is ItemList and [RelationType or NamedType { Type: RelationType }, _]);

    /// <summary>How many of a receipt's atoms a wish accounts for.</summary>
    public static int Yield(Wish wish) => wish switch
    {
        { Name: not null } => 1,
        Wish.Several several => several.Members.Sum(Yield),
        Wish.Relation relation => Yield(relation.Source) * Yield(relation.Target),
        Wish.Updated updated => Yield(updated.Atom),
        Wish.Assignment assignment => Yield(assignment.Target),
        Wish.Tagged tagged => Yield(tagged.Atom),
        Wish.Termination termination => Yield(termination.Atom),
        _ => 1,
    };

    public Wish Read(object? value) => value switch
    {
        Wish wish => wish,
        Atom or EternalAtom => References.Of(value),
        AbstractAtom atom => Target.Find(atom.Uid, allowTombstone: true) ?? throw new Misuse($"{atom} is not in this database. To merge it, wish for the atom itself."),
        EntityType type => type,
        AttributeType type => type,
        RelationType => throw new Misuse($"{value} makes nothing by itself. Put it in a triple: (source, {value}, target)."),
        NamedType named => Read(named.Type).Named(named.Name),
        Op { Bound: [string name] } op when op.Is(Ops.Z) => Wish.Ref(name),
        BlueprintEntry entry => Wish.Declare(entry),
        FlatGraph flat => flat,
        WishStep step => Read(step.Step, step.Subject),
        ItemList triple when IsTriple(triple) => Related(Read(triple[0]), triple[1], Read(triple[2])),
        ItemList fan when IsFan(fan) && Once(Read(fan[0])) is var source => Wish.Set(((ItemList)fan[1]!).Cast<ItemList>().Select(pair => Related(source, pair[0], Read(pair[1])))),
        ItemList or LazyItems => Wish.Set(((IEnumerable<object?>)value).Select(item => Read(Data.Collected(item)))),
        _ => Data.ToValue(value),
    };

    private static Wish Related(Wish source, object? type, Wish target) =>
        type is NamedType named ? Wish.Link(source, (RelationType)named.Type, target).Named(named.Name) : Wish.Link(source, (RelationType)type!, target);

    private Wish Once(Wish wish) => wish is Wish.Several several ? Wish.Set(several.Members.Select(Once)) : wish.Name is null && Yield(wish) == 1 ? wish.Named($"{Unnamed}{_named++}") : wish;

    // As a field's content a list keeps its order, and a type is a value.
    private Wish Content(object? value) => value is ItemList list and not ItemSet && !IsTriple(list) ? Wish.List(list.Select(Member)) : Read(value);

    private Wish Member(object? value) => value is ItemList && !IsTriple(value) ? Data.ToValue(value) : Read(value);

    private Wish Read(Op step, object? subject)
    {
        ItemList given = step.Bound;
        if (subject is StoredList list)
        {
            return step.Is(Ops.Append) ? new Wish.Relation(list.Owner, list.Field, Member(given[0])) { Appends = true }
                : Wish.Update(list.Owner, new() { [list.Field] = Wish.List([Member(given[0]), .. list.Owner.At(Moment.Now).Outs(list.Field).Select(item => (Wish)item)]) });
        }

        if (step.Is(Ops.Val))
            return Wish.Val(Data.ToValue(subject));
        Wish atom = Read(subject);
        return step switch
        {
            _ when step.Is(Ops.Terminate) => Wish.Terminate(atom),
            _ when step.Is(Ops.Assign) => Wish.Assign(atom, Data.ToValue(given[0])),
            _ when step.Is(Ops.Tag) => Wish.Tag(atom, (string)given[0]!),
            _ when step.Is(Ops.WithFields) => Wish.Update(atom, FieldsIn(((ItemMap)given[0]!).Entries)),
            _ when given is [_, _, true] => Incoming(atom, References.RelationOf(given[0]), Read(given[1])),
            _ when step.Is(Ops.FillOrAttach) && Stored(atom)?.OutRelations(References.RelationOf(given[0])) is { Count: > 1 } several =>
                throw new Misuse($"fill_or_attach needs at most one {given[0]}, and there are {several.Count}."),
            _ => Wish.Update(atom, FieldsIn([(given[0], given[1])])),
        };
    }

    private Atom? Stored(Wish wish) => wish is Wish.Existing existing ? Target.Find(existing.Atom.Uid) : null;

    private Wish Incoming(Wish target, RelationType type, Wish sources)
    {
        List<Wish> missing = [.. sources is Wish.Several several ? several.Members : [sources]];
        List<Wish> ending = [.. (Stored(target)?.InRelations(type) ?? []).Where(relation => missing.RemoveAll(source => (source as Wish.Existing)?.Atom.Uid == relation.Source.Uid) == 0).Select(relation => Wish.Terminate(relation))];
        return Wish.Set([.. ending, Wish.Link(Wish.Set(missing), type, Once(target))]);
    }

    private Fields FieldsIn(IEnumerable<(object? Name, object? Value)> entries)
    {
        var fields = new Fields();
        foreach ((object? name, object? value) in entries)
            fields[References.RelationOf(name)] = Content(value);
        return fields;
    }
}
