using System.Reactive.Linq;
using Varve.Graphs;
using Varve.Pipelines;
using static Varve.Graphs.Types;
using static Varve.Pipelines.Ops;

namespace Varve.Tests;

public sealed class OpTests : Kitchen
{
    [Fact]
    public void A_pipeline_built_in_CSharp_is_the_one_that_its_text_gives()
    {
        Op titles = Now | All[ET["Film"] & (Z | F["year"] > 2020)] | Map[F["title"]] | Take[3];

        Assert.Equal("now | all[ET.Film & (Z | F.year > 2020)] | map[F.title] | take[3]", titles.ToString());
        Assert.Equal(titles, Op.Parse(titles.ToString()));
        Assert.Equal(titles.GetHashCode(), Op.Parse(titles.ToString()).GetHashCode());
        Assert.NotEqual(titles, Op.Parse(titles.ToString().Replace("3]", "4]")));
        Assert.Equal(["now", "all", "map", "take"], titles.Steps.Select(step => step.Name));
        Assert.Equal([3L], titles.Steps[^1].Arguments);
        Assert.Empty(Take.Arguments);
    }

    [Fact]
    public void Lambdas_get_their_input_in_the_types_that_they_ask_for()
    {
        int[] numbers = [1, 2, 3];

        Assert.Equal([3, 6, 9], (numbers | Map[x => x * 3]).Collect<int[]>());
        Assert.Equal(6, (numbers | Reduce[(a, b) => a + b, 0]).Collect<int>());
        Assert.Equal(["1", "3"], (numbers | Filter[(int x) => x % 2 == 1] | Map[(Value x) => x.ToJson()]).Collect<List<string>>());
        Assert.Equal([(0, "a")], (new List<string> { "a" } | Enumerate).Collect<(int, string)[]>());
        Assert.Equal(new Dictionary<string, int> { ["A"] = 2 }, (new Dictionary<string, int> { ["a"] = 1 } | Map[(string key, int value) => (key.ToUpperInvariant(), value + 1)]).Collect<Dictionary<string, int>>());
        Assert.Equal([3, 3], (numbers | Chunk[2] | Map[(IReadOnlyList<int> group) => group.Sum()]).Collect<int[]>());
        Assert.Equal(new Cook("Anna"), (Db | Now | All[ET["Cook"]] | Only | Function((Entity<Cook> cook) => cook.Read())).Collect());
        Assert.Equal(new Cook("Bo"), Parse("{Name: 'Bo'}").Collect<Cook>());
        Assert.Equal("odd", Assert.Throws<PipelineException>(() => (3 | Ensure[x => x % 2 == 0, "odd"]).Collect()).Problem);
        Assert.Contains("cannot hold the text \"a\"", Assert.Throws<PipelineException>(() => ("a" | Function((int x) => x)).Collect()).Message);
        Assert.Contains("async", Assert.Throws<PipelineException>(() => (1 | Function(async (int x) => await Task.FromResult(x))).Collect()).Message);
    }

    [Fact]
    public void Nothing_runs_until_it_is_read_and_no_more_than_is_needed()
    {
        int calls = 0;
        Op squares = Enumerable.InfiniteSequence(0, 1) | Map[(int x) => (calls++ * 0) + (x * x)];
        IEnumerable<int> lazy = squares.AsEnumerable<int>();
        Assert.Equal(0, calls);

        Assert.Equal([0, 1, 4], lazy.Take(3));
        Assert.Equal(3, calls);
        Assert.Equal([0, 1, 0, 1, 0], (squares | Take[2] | Cycle | Take[5]).Collect<int[]>());
        Assert.Equal(5, calls);
    }

    [Fact]
    public void An_argument_is_copied_so_that_an_operator_never_changes()
    {
        List<int> more = [1];
        Op joined = new[] { 0 } | Concat[more];
        more.Add(2);

        Assert.Equal([0, 1], joined.Collect<int[]>());
    }

    [Theory]
    [InlineData("[1, 2] | take['x']", "In take[\"x\"] at column 10, given the list [1, 2]: It needs a whole number as its count, not the text \"x\".", 9)]
    [InlineData("[1, 'a'] | map[add[1]] | take[5]", "In add[1] at column 16, given the text \"a\": It cannot add the text \"a\" and the number 1.", 15)]
    [InlineData("[1] | take", "In take at column 7, given the list [1]: It has 0 arguments, and is written take[count].", 6)]
    [InlineData("[1, 2] |\n  nth[7]", "In nth[7] at line 2, column 3, given the list [1, 2]: There is no position 7 among 2 items.", 11)]
    [InlineData("[1] | tkae[1]", "At column 7: There is no operator, type or variable 'tkae'. Did you mean take?", 6)]
    [InlineData("[1] | TakeWhile[Int]", "At column 7: There is no operator, type or variable 'TakeWhile'. Did you mean take_while?", 6)]
    [InlineData("[1] | take[1", "At column 13: Expected ',' or ']', and found nothing more.", 12)]
    [InlineData("[1] | ", "At column 7: Expected a value or an operator, and found nothing more.", 6)]
    [InlineData("[1,,2]", "At column 4: Expected ']', and found \",\".", 3)]
    [InlineData("'abc", "At column 5: Expected the closing quote, and found nothing more.", 4)]
    [InlineData("1 | 2", "At column 3: An operator must follow '|', and this is the number 2.", 2)]
    [InlineData("all[ET.Film & Z | F.year > 1]", "At column 13: A comparison needs parentheses here, as in ET.Film & (Z | F.year > 2020).", 12)]
    [InlineData("$x", "In $x at column 1: Nothing has given 'x' a value.", 0)]
    public void An_error_points_at_its_step_and_says_what_that_was_given(string text, string message, int position)
    {
        PipelineException error = Failure(text);

        Assert.Equal((message, position), (error.Message, error.Position));
        Assert.Equal(position - text.LastIndexOf('\n') - 1, error.Excerpt!.Split('\n')[1].IndexOf('^'));
    }

    [Fact]
    public void An_error_suggests_what_was_probably_meant()
    {
        Assert.EndsWith("It has no field 'name'. Did you mean Name?", Failure("ana | F.name").Message);
        Assert.EndsWith("put it inside map[…].", Failure("[ana] | Outs").Message);
        Assert.EndsWith("start from db | now.", Failure("db | all[ET.Cook] | map[F.Name]").Message);
        Assert.EndsWith("Did you mean settings?", Failure("db | get['setings']").Message);
    }

    [Fact]
    public void Every_example_prints_as_text_that_parses_back_to_it()
    {
        Dictionary<string, object?> asVariables = Names.Keys.ToDictionary(name => name, name => (object?)Composition.Variable(name));
        foreach (string text in OperatorHelp.All.SelectMany(help => help.Examples).SelectMany(example => example.Split(" → ")).Where(text => text != "error"))
        {
            Op parsed = Op.Parse(text, asVariables);
            Assert.True(parsed.Equals(Op.Parse(parsed.ToString())), $"{text} was printed as {parsed}");
        }
    }

    [Fact]
    public void Mutated_text_is_refused_or_read_and_what_is_read_prints_back_and_runs_pure()
    {
        string[] texts = [.. OperatorHelp.All.SelectMany(help => help.Examples).Select(example => example.Split(" → ")[0])];
        Dictionary<string, object?> asVariables = Names.Keys.ToDictionary(name => name, name => (object?)Composition.Variable(name));
        PipelineContext pure = Names.Aggregate(Context with { Limits = new() { Cost = 5000 } }, (context, name) => context.With(name.Key, name.Value));
        (Snapshot before, int read, int ran) = (Db.Snapshot(), 0, 0);
        Seeds.Run(20_000, (random, _) =>
        {
            string original = random.Pick(texts), other = random.Pick(texts);
            string text = random.Next(3) switch
            {
                0 => System.Text.Encoding.UTF8.GetString(random.Mutate(System.Text.Encoding.UTF8.GetBytes(original))),
                1 => $"{original} | {other[(other.LastIndexOf('|') + 1)..]}",
                _ => original.Insert(random.Next(original.Length), random.Pick(["~", "&", "|", "[]", "()", "{}", ".x", ",", " == ", "$a => ", "\\ud800", "-", "9999999999", "null", "Z | ", other])),
            };
            Exception? refusal = Record.Exception(() => Op.Parse(text, asVariables));
            if (refusal is not null)
            {
                Assert.InRange(Assert.IsType<PipelineException>(refusal).Position!.Value, 0, text.Length);
                Assert.NotNull(((PipelineException)refusal).Excerpt);
                return;
            }

            Op parsed = Op.Parse(text, asVariables);
            Assert.True(parsed.Equals(Op.Parse(parsed.ToString())), $"{text} was printed as {parsed}");
            Exception? failure = Record.Exception(() => parsed.Collect(pure));
            Assert.True(failure is null or PipelineException { InnerException: not (NullReferenceException or IndexOutOfRangeException) }, $"{text}: {failure}");
            (read, ran) = (read + 1, ran + (failure is null ? 1 : 0));
        });

        Assert.True(read > 5000 && ran > 500, $"{read} were read, and {ran} ran");
        Assert.Equal(before, Db.Snapshot());
    }

    [Theory]
    [InlineData("[", "]")]
    [InlineData("~", "")]
    [InlineData("$a => ", "")]
    [InlineData("1 | ", "")]
    [InlineData("", "(1)")]
    [InlineData("", "[1]")]
    [InlineData("Int & ", "")]
    [InlineData("'", "")]
    public void Very_long_or_deep_text_is_refused(string before, string after)
    {
        foreach (int count in new[] { 2001, 300_001 })
            Assert.Throws<PipelineException>(() => Op.Parse($"{string.Concat(Enumerable.Repeat(before, count))}take{string.Concat(Enumerable.Repeat(after, count))}"));
    }

    [Fact]
    public void A_data_models_types_serve_in_a_pipeline()
    {
        DataType type = DataType.Parse("String & Length(1, 2) | Int & ~Between(0, 9) | OneOf(true) | Enum.Colour | ET.Dish");

        Assert.Equal("[\"ab\", 10, true, EN.Colour.Red]", (Parse("['ab', 'abc', 5, 10, true, false, EN.Colour.Red, ana]") | Filter[type]).Collect()!.ToString());
        Assert.Equal(true, (Parse("soup") | IsA[type]).Collect());
    }

    [Fact]
    public void The_manuals_examples_give_what_it_says()
    {
        using var db = Database.InMemory(Options);
        Array.ForEach([("Arrival", 2016), ("Dune", 2021)], film => db.Graph.Add(ET["Film"], new() { ["title"] = film.Item1, ["year"] = film.Item2 }));
        Op titles = Now | All[ET["Film"] & (Z | F["year"] > 2020)] | Map[F["title"]];

        Assert.Equal(["Dune"], (db | titles).Collect<List<string>>());
        Assert.Equal(2L, Op.Parse("db | now | all[ET.Film & (Z | F.year > $year)] | length").Collect(new PipelineContext { Database = db }.With("year", 2000)));
        Assert.Equal([2, 4], (Observable.Range(1, 2) | Map[Multiply[2]]).AsObservable<int>().ToEnumerable());
    }

    private sealed record Cook([property: System.Text.Json.Serialization.JsonPropertyName("Name")] string Name);
}
