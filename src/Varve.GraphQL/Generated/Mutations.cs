using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.GraphQL;

/// <summary>The generated API's writes. They run inside the request's transaction, which the data model checks at its end.</summary>
internal sealed class Mutations(FieldCall call)
{
    private bool Upserts => call.Argument<bool>("upsert");

    public List<Atom> Add(EntityModel entity) =>
        [.. call.Argument<ItemList>("input")!.Cast<ItemMap>().Select(input => AddOne(entity, input))];

    public List<Atom> Update(EntityModel entity)
    {
        ItemMap input = call.Argument<ItemMap>("input")!, set = input.GetValueOrDefault("set") as ItemMap ?? ItemMap.None, remove = input.GetValueOrDefault("remove") as ItemMap ?? ItemMap.None;
        List<Atom> atoms = set.ContainsKey("id") || remove.ContainsKey("id") ? throw new ApiException("An id cannot be set or removed. Put it in the filter.") : Matching(entity, input["filter"], "input.filter");
        foreach (Atom atom in atoms)
        {
            foreach ((FieldModel field, object? given) in FieldsIn(entity, remove))
            {
                ItemSet unwanted =
                    new(Items(field, given)
                        .Select(item => field.Far is null ? field.Stored(item) : Named(field.Far, (ItemMap)item!)));
                Replace(atom, field, given is null ? [] : field.Read(atom).FindAll(held => !unwanted.Has(held)));
            }

            Write(atom, entity, set);
        }

        return atoms;
    }

    /// <summary>Gives the atoms as they were, so that the caller can still read them.</summary>
    public List<Atom> Delete(EntityModel entity)
    {
        (List<Atom> atoms, Graph before) = (Matching(entity, call.Arguments["filter"], "filter"), call.Graph.Pinned());
        foreach (Atom atom in atoms)
        {
            call.Frame.Budget.Spend(1);
            atom.Terminate();
        }

        return atoms.ConvertAll(atom => new Atom(before, atom.Uid, entity.Type));
    }

    private static IEnumerable<(FieldModel Field, object? Given)> FieldsIn(EntityModel entity, ItemMap input) =>
        input.Entries.Where(entry => entry.Key is not "id").Select(entry => (entity.Fields[(string)entry.Key!], entry.Value));

    private static ItemList Items(FieldModel field, object? given) => given is null ? ItemList.None : field.IsList ? (ItemList)given : new ItemList([given]);

    // A condition that went missing would widen the filter, perhaps to everything.
    private static void RequireWhole(EntityModel entity, ItemMap filter, string path)
    {
        foreach ((string name, object? given, string at) in EntriesOf(filter, path))
        {
            FieldModel? field = entity.Fields.GetValueOrDefault(name);
            if (name is "and" or "or" or "not")
                (given as ItemList ?? new ItemList([given])).DefaultIfEmpty(name == "and" ? ItemMap.None : null).OfType<ItemMap>().ToList().ForEach(part => RequireWhole(entity, Filled(part, at), at));
            else if (field is { IsList: true })
                EntriesOf(Filled((ItemMap)given, at), at).ForEach(part => Require(part.Name == "size" ? null : field.Far, part.Name == "all" && part.Given is ItemMap test ? Filled(test, part.At) : part.Given, part.At));
            else
                Require(field?.Far, given, at);
        }

        // An empty filter on a related object asks that there be one.
        static void Require(EntityModel? far, object given, string at)
        {
            if (far is not null)
                RequireWhole(far, (ItemMap)given, at);
            else if (given is ItemMap comparisons)
                EntriesOf(Filled(comparisons, at), at);
        }

        static ItemMap Filled(ItemMap part, string at) => part.Count > 0 ? part : throw Incomplete(at, "is empty");

        static List<(string Name, object Given, string At)> EntriesOf(ItemMap part, string at) =>
            [.. part.Entries.Select(entry => ((string)entry.Key!, entry.Value ?? throw Incomplete($"{at}.{entry.Key}", "is null"), $"{at}.{entry.Key}"))];
    }

    private static ApiException Incomplete(string path, string fault) => new($"'{path}' {fault}. An update or a delete needs every condition of its filter; to match all, write 'filter: {{}}'.");

    private List<Atom> Matching(EntityModel entity, object? filter, string path)
    {
        if (call.Unset.FirstOrDefault(unset => unset.Path.StartsWith($"{path}.", StringComparison.Ordinal)) is ({ } lost, var variable))
            throw Incomplete(lost, $"is ${variable}, which was not given");
        RequireWhole(entity, (ItemMap)filter!, path);
        return [.. Selections.Matching(call, entity, filter).Select(atom => new Atom(call.Graph, atom.Uid, entity.Type))];
    }

    private Atom Existing(EntityModel entity, string? id) => call.Find(entity.Type, id) ?? throw new ApiException($"There is no {entity.Name} with the id {OpText.Brief(id)}.");

    private Atom Named(EntityModel entity, ItemMap input)
    {
        if (input.GetValueOrDefault("id") is not null || entity.KeyIn(input) is not { } key)
            return Existing(entity, input.GetValueOrDefault("id") as string);
        return entity.FindByKey(call.Graph, key)
            ?? throw new ApiException($"There is no {entity.Name} with the key {OpText.Brief(Origin.KeyText(key))}.");
    }

    private Atom AddOne(EntityModel entity, ItemMap input)
    {
        if (input.GetValueOrDefault("id") is string id)
        {
            return Upserts
                ? Write(Existing(entity, id), entity, input)
                : throw new ApiException("An input with an id changes that object, which needs 'upsert: true'.");
        }

        if (entity.KeyIn(input) is not { } key)
            return Write(call.Graph.Add(entity.Type), entity, input);

        Atom? known = entity.FindByKey(call.Graph, key);
        if (known is not null && !Upserts)
        {
            throw new ApiException(
                $"A {entity.Name} with the key {OpText.Brief(Origin.KeyText(key))} exists. Changing it here needs 'upsert: true'.");
        }

        return Write(known ?? call.Graph.Add(entity.Type, new() { [entity.Key!.Relation] = key }), entity, input);
    }

    private Atom Write(Atom atom, EntityModel entity, ItemMap input)
    {
        call.Frame.Budget.Spend(1 + input.Count);
        foreach ((FieldModel field, object? given) in FieldsIn(entity, input))
            Replace(atom, field, [.. Items(field, given).Select(item => field.Far is null ? field.Stored(item) : Nested(field.Far, (ItemMap)item!))]);
        return atom;
    }

    private Atom Nested(EntityModel entity, ItemMap input)
    {
        if (input.GetValueOrDefault("id") is string id)
        {
            return input.Count == 1 ? Existing(entity, id) : throw new ApiException(
                $"A nested {entity.Name} has either an id alone, to link it, or fields, to make it.");
        }

        if (input.Count == 1 && entity.KeyIn(input) is { } key && entity.FindByKey(call.Graph, key) is { } known)
            return known;
        return AddOne(entity, input);
    }

    private void Replace(Atom atom, FieldModel field, List<object?> wanted)
    {
        call.Frame.Budget.Spend(1 + wanted.Count);
        if (field.IsIncoming)
        {
            ReplaceSources(atom, field, [.. wanted.Cast<Atom>().Distinct()]);
            return;
        }

        // What the relation leads to that this field does not show stays as it is.
        List<Atom> relations = [.. atom.OutRelations(field.Relation)];
        List<Wish> members =
        [
            .. relations.Select(relation => relation.Target).Where(target => field.Far is null ? target.Kind is not (AtomKind.Attribute or AtomKind.ValueNode) : target.Type != field.Far.Type)
                .Where(_ => field.IsList || wanted.Count == 0).Select(Kept),
            .. wanted.Select(item => item is Atom target ? target : (Wish)Data.ToValue(item)),
        ];
        bool isOrdered = field.Shape is { IsModelled: true, Cardinality: Cardinality.List } || (relations is [var first, ..] && !first.AsLink.IsField ? IsListed(first) : field.Shape.Cardinality == Cardinality.List);
        if (!field.IsList && members is [var only])
            atom.Set(field.Relation, only);
        else if (isOrdered)
            SetList(atom, field.Relation, relations, members);
        else
            atom.Set(field.Relation, Wish.Set(members));
    }

    private static bool IsListed(Atom relation) => relation.AsLink.Marks.HasFlag(EdgeMarks.Listed);

    private static Wish Kept(Atom target) => target.Uid.Steps is null ? target : (Wish)target.Value;

    // A relation that was made outside a list cannot join one, so another takes its place, and is given its fields.
    private static void SetList(Atom atom, RelationType field, List<Atom> relations, List<Wish> members)
    {
        List<(object? End, (RelationType Name, Wish Content)[] Fields)> replaced = [.. relations.Where(relation => !IsListed(relation)).Select(relation => (EndOf(relation), FieldsOf(relation)))];
        HashSet<Uid> known = [.. relations.Select(relation => relation.Uid)];
        atom.Set(field, Wish.List(members));
        if (!replaced.Exists(old => old.Fields.Length > 0))
            return;

        ILookup<object?, Atom> made = atom.OutRelations(field).Where(relation => !known.Contains(relation.Uid)).ToLookup(EndOf, Equality.Comparer);
        foreach (var (old, heir) in replaced.GroupBy(old => old.End, Equality.Comparer).SelectMany(alike => alike.Zip(made[alike.Key])))
            Array.ForEach(old.Fields, each => heir.Set(each.Name, each.Content));

        static object? EndOf(Atom relation) => relation.Target is { Kind: AtomKind.Attribute or AtomKind.ValueNode } holder ? Data.From(holder.Value) : relation.Target.Uid;

        static (RelationType, Wish)[] FieldsOf(Atom relation) =>
        [
            .. from own in relation.OutRelations().GroupBy(own => (RelationType)own.Type)
               let targets = own.Select(each => Kept(each.Target)).ToList()
               select (own.Key, own.Any(IsListed) ? Wish.List(targets) : targets is [var only] ? only : Wish.Set(targets)),
        ];
    }

    private static void ReplaceSources(Atom atom, FieldModel field, List<Atom> sources)
    {
        List<Atom> relations = [.. atom.InRelations(field.Relation).Where(relation => relation.Source.Type == field.Far!.Type)];
        relations.FindAll(relation => !sources.Contains(relation.Source)).ForEach(relation => relation.Terminate());
        foreach (Atom source in sources.Except(relations.Select(relation => relation.Source)))
        {
            if (!field.Shape.IsList)
                source.Set(field.Relation, atom);
            else if (field.Shape.Cardinality != Cardinality.List)
                source.Link(field.Relation, atom);
            else if (source.OutRelations(field.Relation).ToList() is var held && !held.TrueForAll(IsListed))
                SetList(source, field.Relation, held, [.. held.Select(relation => Kept(relation.Target)), atom]);
            else
                source.Append(field.Relation, atom);
        }
    }
}
