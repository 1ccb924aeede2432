using System.Reactive.Linq;
using System.Reflection;
using System.Text.RegularExpressions;
using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.Tests;

public sealed partial class OperatorTests : Kitchen
{
    private const string Arrow = " → ";

    public static TheoryData<string> Operators => [.. Catalogue.All.Select(definition => definition.Names[0])];

    public static TheoryData<string> StreamOperators => [.. Catalogue.All.Where(definition => definition.OnStream is not null).Select(definition => definition.Names[0])];

    [Theory, MemberData(nameof(Operators))]
    public void An_operator_does_what_its_examples_show(string name)
    {
        OperatorHelp help = OperatorHelp.Find(Catalogue.Find(name))!;

        Assert.Contains(help.Examples, example => Uses(Parse(example.Split(Arrow)[0]), help.Operator));
        foreach (string[] example in help.Examples.Select(example => example.Split(Arrow)))
        {
            using var fresh = new OperatorTests();
            Op pipeline = fresh.Parse(example[0]);
            if (example[1] == "error")
            {
                Assert.IsNotType<NullReferenceException>(Assert.Throws<PipelineException>(() => pipeline.Collect(fresh.Context)).InnerException);
                continue;
            }

            // What is expected is worked out first, before the example can change the database.
            object? expected = fresh.Result($"identity({example[1]})"), actual = pipeline.Collect(fresh.Context);
            Assert.Equal($"{example[0]}{Arrow}{OpText.Write(expected)}", $"{example[0]}{Arrow}{OpText.Write(actual)}");
            Assert.True(Equality.Same(expected, actual), example[0]);
        }
    }

    [Theory, MemberData(nameof(StreamOperators))]
    public async Task An_operator_does_to_a_stream_what_it_does_to_a_list(string name)
    {
        var cases = OperatorHelp.Find(Catalogue.Find(name))!.Examples.Select(example => (Pipeline: Parse(example.Split(Arrow)[0]), Expected: example.Split(Arrow)[1]))
            .Where(each => each.Pipeline.Chain is [{ Bound: [ItemList and not ItemSet] }, var step] && step.Name == name && each.Expected != "\"tea\"").ToList();
        if (name == "bypass")
            cases.Add((Parse("[null, 'abc'] | bypass[Nil, length]"), "[null, 3]"));

        Assert.NotEmpty(cases);
        foreach ((Op pipeline, string expected) in cases)
        {
            Op streamed = ((ItemList)pipeline.Chain[0].Bound[0]!).ToObservable() | pipeline.Chain[1];
            async Task<object?> Heard() => ItemList.Of(await streamed.AsObservable<object?>(Context).Select(item => item is IObservable<object?> group ? group.ToList() : Observable.Return(item)).Concat().ToList());
            if (expected == "error")
                await Assert.ThrowsAsync<PipelineException>(Heard);
            else
                Assert.Equal(Result(expected) is ItemList ? Shown(expected) : Shown($"[{expected}]"), OpText.Write(Data.Collected(await Heard())));
        }

        Assert.Empty(StreamErrors);
    }

    [Fact]
    public void Each_of_Zefs_168_names_is_an_operator_or_has_a_successor()
    {
        string[] names = File.ReadAllLines(PublicData("../spec/operator-names.txt"));
        Dictionary<string, string> known = Catalogue.Names.Select(name => (name, name)).Concat(Catalogue.Retired.Select(pair => (pair.Key, pair.Value)))
            .DistinctBy(pair => Folded(pair.Item1)).ToDictionary(pair => Folded(pair.Item1), pair => pair.Item2);

        Assert.Equal(168, names.Length);
        Assert.All(names, name => Assert.NotNull(Catalogue.Find(known[Folded(name)])));
        Assert.All(Catalogue.Retired, pair => Assert.Contains($"Use {pair.Value}.", Failure(pair.Key).Message));
    }

    [Fact]
    public void Every_row_of_the_catalogue_has_an_operator_with_the_traits_that_it_marks()
    {
        var rows = CatalogueRow().Matches(File.ReadAllText(PublicData("../spec/operators.md"))).Select(row => (Name: row.Groups["name"].Value, Marks: row.Groups["marks"].Value))
            .Where(row => !Catalogue.Retired.Keys.Concat(["make_primary"]).Select(Folded).Contains(Folded(row.Name))).ToList();

        Assert.True(rows.Count > 180, $"{rows.Count} rows");
        Assert.All(rows, row =>
        {
            Operator[] found = [.. Catalogue.All.Where(definition => definition.Names.Select(Folded).Contains(Folded(row.Name)))];
            Assert.Contains(found, definition => (!row.Marks.Contains("[L]") || definition.Traits.HasFlag(Traits.Lazy))
                && (!row.Marks.Contains("[T]") || definition.Traits.HasFlag(Traits.Text)) && (!row.Marks.Contains("[S]") || definition.OnStream is not null));
        });
    }

    [Fact]
    public void Every_lazy_operator_works_on_endless_input()
    {
        string[] uses =
        [
            "map[add[1]]", "map_cat[repeat[2]]", "filter[is_even]", "scan[add]", "first | iterate[add[1]]", "cycle", "enumerate", "first | repeat", "second | repeat", "nth[9] | repeat", "take[5]", "take_while[Z < 9]", "take_until[Z > 9]",
            "take_while_pair[less_than]", "skip[3]", "skip_while[Z < 3]", "slice[2, null, 2]", "stride[2]", "distinct", "distinct_by[add[1]]", "concat[[1]]", "prepend[1]", "append[1]", "interleave[range]",
            "interleave_longest[[1]]", "zip[range]", "repeat[2] | transpose", "cartesian_product[[1, 2]]", "chunk[2]", "sliding[2]", "map[mod[3]] | split[0]", "split_if[is_even]", "replace[1, 2]",
            "insert_at[1, 0]", "update_at[1, add[1]]", "remove_at[1]", "replace_at[1, 0]", "trim_left[0]", "map[always[ana]] | select_by_field[RT.Name, 'Anna']",
        ];
        PipelineContext limited = Context with { Limits = new() { Cost = 1000 } };

        Assert.All(uses, use => Assert.Equal(3L, Parse($"range | {use} | take[3] | length").Collect(limited)));
        Assert.Empty(Catalogue.All.Where(definition => definition.Traits.HasFlag(Traits.Lazy)).Except(uses.SelectMany(use => Parse($"range | {use}").Chain).Select(step => step.Operator!)).Select(definition => definition.Signature));
    }

    [Fact]
    public void The_reference_is_what_the_operators_help_gives()
    {
        string path = Path.Combine(Repository, "docs", "operators.md"), written = OperatorReference.Write();
        if (Environment.GetEnvironmentVariable("VARVE_WRITE_DOCS") is not null)
            File.WriteAllText(path, written);

        Assert.Equal(Catalogue.All.Count(), OperatorHelp.All.Count);
        Assert.Equal(written, File.ReadAllText(path).ReplaceLineEndings("\n"));
    }

    [Fact]
    public void No_operator_hides_a_type_that_a_program_is_likely_to_use()
    {
        string[] namespaces = ["System", "System.IO", "System.Linq", "System.Collections.Generic", "System.Threading", "System.Threading.Tasks", "System.Net.Http", "Varve", "Varve.Graphs", "Varve.Pipelines"];
        IEnumerable<string> types = new[] { typeof(object), typeof(Enumerable), typeof(HttpClient), typeof(Console), typeof(Database), typeof(Graph), typeof(Op) }
            .SelectMany(type => type.Assembly.GetExportedTypes()).Where(type => !type.IsNested && namespaces.Contains(type.Namespace)).Select(type => type.Name);

        Assert.Empty(typeof(Ops).GetMembers(BindingFlags.Public | BindingFlags.Static).Select(member => member.Name).Intersect(types.Concat(["ET", "RT", "AET", "Equals"])));
    }

    private static string Folded(string name) => name.Replace("_", "").ToUpperInvariant();

    private static bool Uses(object? value, Operator wanted) => value switch
    {
        Op op => op.Chain.Any(step => step.Operator == wanted || Uses(step.Bound, wanted)),
        ItemList list => list.Any(item => Uses(item, wanted)),
        ItemMap map => map.Values.Any(item => Uses(item, wanted)),
        _ => false,
    };

    [GeneratedRegex(@"^\| (?<name>[A-Za-z_]{1,}) \| (?<marks>(?:\[[LTS]\])*)[^|\n]*\|[^|\n]*`", RegexOptions.Multiline)]
    private static partial Regex CatalogueRow();
}
