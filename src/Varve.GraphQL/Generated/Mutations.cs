using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.GraphQL;

/// <summary>The generated API's writes. They run inside the request's transaction, which the data model checks at its end.</summary>
internal sealed class Mutations(FieldCall call)
{
    public List<Atom> Add(EntityModel entity) => [.. call.Argument<ItemList>("input")!.Cast<ItemMap>().Select(input =>
        input.GetValueOrDefault("id") is not string id ? Write(call.Graph.Add(entity.Type), entity, input)
        : call.Argument<bool>("upsert") ? Write(Existing(entity, id), entity, input)
        : throw new ApiException("An input with an id changes that object, which needs 'upsert: true'."))];

    public List<Atom> Update(EntityModel entity)
    {
        ItemMap input = call.Argument<ItemMap>("input")!, set = input.GetValueOrDefault("set") as ItemMap ?? ItemMap.None, remove = input.GetValueOrDefault("remove") as ItemMap ?? ItemMap.None;
        List<Atom> atoms = set.ContainsKey("id") || remove.ContainsKey("id") ? throw new ApiException("An id cannot be set or removed. Put it in the filter.") : Matching(entity, input["filter"]);
        foreach (Atom atom in atoms)
        {
            foreach ((FieldModel field, object? given) in FieldsIn(entity, remove))
            {
                ItemSet unwanted = new(Items(field, given).Select(item => field.Far is null ? field.Stored(item) : Existing(field.Far, ((ItemMap)item!).GetValueOrDefault("id") as string)));
                Replace(atom, field, given is null ? [] : field.Read(atom).FindAll(held => !unwanted.Has(held)));
            }

            Write(atom, entity, set);
        }

        return atoms;
    }

    /// <summary>Gives the atoms as they were, so that the caller can still read them.</summary>
    public List<Atom> Delete(EntityModel entity)
    {
        (List<Atom> atoms, Graph before) = (Matching(entity, call.Arguments["filter"]), call.Graph.Pinned());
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

    private List<Atom> Matching(EntityModel entity, object? filter) => [.. Selections.Matching(call, entity, filter).Select(atom => new Atom(call.Graph, atom.Uid, entity.Type))];

    private Atom Existing(EntityModel entity, string? id) => call.Find(entity.Type, id) ?? throw new ApiException($"There is no {entity.Name} with the id {OpText.Brief(id)}.");

    private Atom Write(Atom atom, EntityModel entity, ItemMap input)
    {
        call.Frame.Budget.Spend(1 + input.Count);
        foreach ((FieldModel field, object? given) in FieldsIn(entity, input))
            Replace(atom, field, [.. Items(field, given).Select(item => field.Far is null ? field.Stored(item) : Nested(field.Far, (ItemMap)item!))]);
        return atom;
    }

    private Atom Nested(EntityModel entity, ItemMap input) => input.GetValueOrDefault("id") is not string id ? Write(call.Graph.Add(entity.Type), entity, input)
        : input.Count == 1 ? Existing(entity, id)
        : throw new ApiException($"A nested {entity.Name} has either an id alone, to link it, or fields, to make it.");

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
                .Where(_ => field.IsList || wanted.Count == 0).Select(target => target.Uid.Steps is null ? target : (Wish)target.Value),
            .. wanted.Select(item => item is Atom target ? target : (Wish)Data.ToValue(item)),
        ];
        bool isOrdered = relations is [var first, ..] && !first.AsLink.IsField ? first.AsLink.Marks.HasFlag(EdgeMarks.Listed) : field.Shape.Cardinality == Cardinality.List;
        atom.Set(field.Relation, !field.IsList && members is [var only] ? only : isOrdered ? Wish.List(members) : Wish.Set(members));
    }

    private static void ReplaceSources(Atom atom, FieldModel field, List<Atom> sources)
    {
        List<Atom> relations = [.. atom.InRelations(field.Relation).Where(relation => relation.Source.Type == field.Far!.Type)];
        relations.FindAll(relation => !sources.Contains(relation.Source)).ForEach(relation => relation.Terminate());
        foreach (Atom source in sources.Except(relations.Select(relation => relation.Source)))
        {
            if (!field.Shape.IsList)
                source.Set(field.Relation, atom);
            else if (field.Shape.Cardinality == Cardinality.List)
                source.Append(field.Relation, atom);
            else
                source.Link(field.Relation, atom);
        }
    }
}
