using Varve.Graphs;
using static Varve.Graphs.Types;

namespace Varve.Tests;

public sealed class DataModelTests : Sandbox
{
    private const string Text = """
        ET.Person closed {
          name: String & Length(1, 5) unique
          mail?: Email
          age?: Int & Between(0, 150) | OneOf("unknown")
          likes: {ET.Person} count(0, 2)
          notes: [~Int]
        }
        RT.likes {
          since?: Time
        }
        count ET.Person (null, 3)
        acyclic RT.likes
        check calm

        """;

    [Fact]
    public void A_model_is_stored_as_text_that_parses_back_and_is_versioned()
    {
        using (Database db = Open("model.varve"))
            db.Graph.Model = DataModel.Parse(Text);
        Graph graph = Open("model.varve").Graph;
        Assert.Equal((Text, null), (graph.Model!.ToString(), graph.At(Moment.Back(1)).Model));
        Assert.Equal(3, Assert.Throws<InvalidInputException>(() => DataModel.Parse("ET.A {\n  a: Int\n  b: Integer\n}")).Line);
    }

    [Fact]
    public void Mangled_model_text_is_refused_with_a_reason_or_parses_back() => Seeds.Run(1000, (random, _) =>
    {
        DataModel? model = null;
        Exception? error = Record.Exception(() => model = DataModel.Parse(System.Text.Encoding.UTF8.GetString(random.Mutate(System.Text.Encoding.UTF8.GetBytes(Text)))));
        Assert.True(error is VarveException || model?.ToString() == DataModel.Parse(model!.ToString()).ToString(), error?.ToString());
    });

    [Fact]
    public void Each_rule_refuses_a_commit_naming_atom_field_and_rule()
    {
        Graph graph = Open().Graph;
        graph.Model = DataModel.Parse(Text);
        graph.RegisterCheck("calm", now => now.Root["angry"] != true);
        (Atom ann, Atom bob, Atom cy) = (Person(graph, "Ann"), Person(graph, "Bob"), Person(graph, "Cy"));
        ann.Link("likes", bob);
        (Action Change, string? Field, string Rule)[] cases =
        [
            (() => ann["name"] = Value.Null, "name", "required"), (() => ann["name"] = "Annabel", "name", "type"), (() => ann["name"] = "Bob", "name", "unique"),
            (() => ann.Out("name").Value = "", "name", "type"), (() => ann.Link("name", "Nan"), "name", "single"), (() => ann["mail"] = "no mail", "mail", "type"),
            (() => ann["age"] = 151, "age", "type"), (() => ann["height"] = 1, "height", "closed"), (() => ann.Link("likes", bob), "likes", "set"),
            (() => ann.Link("likes", graph.Root), "likes", "type"), (() => ann.Append("notes", 1), "notes", "type"), (() => bob.Link("likes", ann), "likes", "acyclic RT.likes"),
            (() => ann.OutRelation("likes")["since"] = 1, "since", "type"), (() => ann.Set("likes", Wish.List(bob, cy, graph.Root)), "likes", "count"),
            (() => Person(graph, "Di"), null, "count ET.Person (null, 3)"), (() => graph.Root["angry"] = true, null, "check calm"),
        ];
        Snapshot before = graph.Database.Snapshot();
        foreach ((Action change, string? field, string rule) in cases)
        {
            Violation violation = Assert.Throws<DataModelException>(change).Violations[0];
            Assert.Equal((field, rule, field is not null), (violation.Field?.Name, violation.Rule, violation.Atom is { } atom && violation.Message.Contains($"{atom}", StringComparison.Ordinal)));
        }

        Assert.Equal(before.Number, graph.Database.Snapshot().Number);
        graph.Database.Transact(() => (ann["name"], bob["name"], ann["age"]) = ("Bob", "Ann", "unknown"));
        Assert.Empty(graph.Violations());
    }

    [Fact]
    public void Ending_a_required_target_or_installing_a_model_that_the_data_breaks_is_refused()
    {
        Graph graph = Open().Graph;
        Atom pet = graph.Add(ET["Pet"], new() { ["owner"] = ET["Person"] });
        Assert.Throws<DataModelException>(() => graph.Model = DataModel.Parse("ET.Pet { name: String }"));
        graph.Model = DataModel.Parse("ET.Pet { owner: ET.Person }");
        Assert.Equal(pet.Uid, Assert.Throws<DataModelException>(pet.Out("owner").Terminate).Violations.Single().Atom);
    }

    [Fact]
    public async Task What_a_merge_breaks_is_listed_and_announced_and_blocks_neither_other_commits_nor_its_repair()
    {
        (Graph left, Graph right) = (Open().Graph, Open().Graph);
        left.Model = DataModel.Parse(Text);
        Exchange(left.Database, right.Database);
        (Atom ours, Atom theirs, Snapshot before) = (Person(left, "Ann"), Person(right, "Ann"), left.Database.Snapshot());
        Exchange(left.Database, right.Database);

        Assert.Equal(["unique", "unique"], left.Violations().Select(violation => violation.Rule));
        Assert.Equal(theirs.Uid, (await left.Violated().After(before).FirstAsync(Cancellation)).Atom);
        ours["age"] = 30;
        Assert.Throws<DataModelException>(() => Person(left, "Ann"));
        Person(left, "Cy");
        Assert.Throws<DataModelException>(() => ours["name"] = "Cy");
        ours["name"] = "Anne";
        Assert.Empty(left.Violations());

        Person(right, "Di");
        Exchange(left.Database, right.Database);
        Assert.Throws<DataModelException>(() => Person(left, "Flo"));
        ours["age"] = 31;
        Assert.Equal("count ET.Person (null, 3)", left.Violations().Single().Rule);
    }

    [Fact]
    public void Checking_costs_what_the_commit_touched()
    {
        Assert.Equal(Cost(10), Cost(1000));

        long Cost(int people)
        {
            Graph graph = Open().Graph;
            graph.Transact(Enumerable.Range(0, people).Select(i => Wish.New(ET["Person"], new() { ["name"] = $"{i}" })));
            graph.Model = DataModel.Parse(Text.Replace("(null, 3)", "(0, 5000)"));
            return RowsVisited(() => Person(graph, "Ann"));
        }
    }

    private static Atom Person(Graph graph, string name) => graph.Add(ET["Person"], new() { ["name"] = name });
}
