using Varve.Graphs;
using static Varve.Graphs.Types;

namespace Varve.Tests;

/// <summary>Random graph changes on few enough names that replicas collide, and the whole graph as text.</summary>
internal static class RandomGraph
{
    public static void Change(Graph graph, Random random)
    {
        // The typed objects' names are keys, which cannot change.
        List<Atom> atoms =
            [graph.Root, .. graph.All().Where(atom => atom.IsAlive && atom.Uid.FieldPart?.Field.Name != "name")];
        (Atom one, Atom other, RelationType field, Value value) = (random.Pick(atoms), random.Pick(atoms), $"f{random.Next(3)}", random.Next(4));
        Action change = random.Next(12) switch
        {
            0 or 1 => () => graph.Add(ET[$"T{random.Next(2)}"], new() { [field] = value }),
            2 or 3 => () => one[field] = random.OneIn(4) ? Value.Null : value,
            4 or 5 => () => one.Link(field, other),
            6 => () => one.Append("list", random.OneIn(2) ? other : value),
            7 => () => one.Set("list", Wish.List(random.GetItems<Wish>([0, 1, "two"], random.Next(4)))),
            8 => () => graph.Transact(Wish.Link(one, "means", Wish.Val(value)), Wish.Tag(other, $"tag{value}")),
            9 when one.Type == AET["String"] => () => one.Value = "other",
            9 when one.Type == AET["Int"] => () => one.Value = value,
            _ when one.Kind is AtomKind.Entity or AtomKind.Relation or AtomKind.Attribute => one.Terminate,
            _ => () => graph.Transact(Wish.Declare(ET["Ahead"])),
        };
        change();
    }

    /// <summary>It also asserts that no relation dangles, and that each is found from both its ends.</summary>
    public static List<string> Describe(Graph graph) => [.. graph.All().Select(Describe).Concat(graph.Tags.Select(tag => $"{tag.Key} {tag.Value}")).Order(StringComparer.Ordinal)];

    private static string Describe(Atom atom)
    {
        if (atom.Kind == AtomKind.Relation)
        {
            Assert.Single(atom.Source.OutRelations((RelationType)atom.Type), atom);
            Assert.Single(atom.Target.InRelations((RelationType)atom.Type), atom);
        }

        return $"{atom} {(atom.Kind is AtomKind.Attribute or AtomKind.ValueNode ? atom.Value : default)} -> {string.Join(' ', atom.Outs().Select(target => target.Uid))}";
    }
}
