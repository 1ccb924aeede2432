using Varve.Graphs;
using Varve.Pipelines;
using static Varve.Graphs.Types;

namespace Varve.Tests;

public sealed class SafetyTests : Kitchen
{
    private PipelineContext Pure => Context with { Limits = new() { Cost = 100_000 } };

    [Theory]
    [InlineData("ET.Dish | db | run")]
    [InlineData("ET.Dish | attempt[transact[db] | run, 0]")]
    [InlineData("[1] | filter[Is[print]]")]
    [InlineData("file | read_file")]
    [InlineData("ana | get_field['Graph']")]
    [InlineData("source_code(take)")]
    [InlineData("db | on")]
    [InlineData("ET.Wine | delegate_of[db, true]")]
    [InlineData("'Graph' | inject[get_field] | ($f => ana | func[$f])")]
    public void A_pure_pipeline_has_no_effects_or_reflection(string text)
    {
        Snapshot before = Db.Snapshot();

        Assert.Contains("must be pure", Assert.Throws<PipelineRefusedException>(() => Parse(text).Collect(Pure)).Message);
        Assert.Equal((before, ""), (Db.Snapshot(), Printed.ToString()));
    }

    [Fact]
    public void An_effect_is_not_performed_in_a_pure_context_even_by_a_handler() =>
        Assert.ThrowsAny<VarveException>(() => new NewStreamEffect().Run(Pure.Handle((NewStreamEffect _) => 1)));

    [Theory]
    [InlineData("range")]
    [InlineData("range | filter[Z < 0] | first")]
    [InlineData("range | attempt[length, 0]")]
    [InlineData("[1] | filter[Z | always[[1] | cycle] | length > 1]")]
    [InlineData("0 | repeat[2000000000] | length")]
    [InlineData("'ab' | iterate[$s => $s | concat[$s]] | nth[60]")]
    [InlineData("1 | iterate[$x => [$x, $x]] | nth[60] | to_json")]
    [InlineData("1 | iterate[$x => {a: $x, b: $x}] | nth[60] | ($x => $x == $x)")]
    [InlineData("1 | iterate[repeat[2]] | nth[50] | to_text")]
    [InlineData("[1] | iterate[map[identity]] | nth[90000]")]
    [InlineData("1 | iterate[$x => [$x]] | nth[100]")]
    [InlineData("ana | iterate[terminate] | nth[100]")]
    [InlineData("'aaaaaaaa' | repeat[5000] | join | ($u => 1 | quantity[$u]) | repeat[1000] | to_text")]
    [InlineData("'aaaaaaaa' | repeat[5000] | join | inject[ET.A] | repeat[1000] | to_text")]
    [InlineData("1 | iterate[$x => [$x, $x]] | nth[14] | repeat[20000] | to_text")]
    [InlineData("range[20] | permutations | length")]
    [InlineData("'a' | repeat[9000] | join | ($s => $s | replace['a', $s])")]
    [InlineData("lambda['f', $f | func[$f]](lambda['f', $f | func[$f]])")]
    [InlineData("range[9000] | collect | ($x => $x | repeat[9000] | collect | distinct | length)")]
    public void A_pure_pipeline_is_stopped_by_its_size_or_nesting(string text) => Assert.Throws<PipelineRefusedException>(() => Parse(text).Collect(Pure));

    [Fact]
    public void Data_never_becomes_a_step()
    {
        Names["json"] = """[1, {"@op": "'hi' | print | always[1]"}]""";

        Assert.Contains("cannot add", Failure("json | from_json | reduce[add]").Problem);
        Assert.Equal("", Printed.ToString());
    }

    [Theory]
    [InlineData("inject[take]")]
    [InlineData("add[10000000000000000000000000000000000000000]")]
    [InlineData("add[9000000000000000000]")]
    [InlineData("multiply[{'@decimal': '0.000000000000000000000001'}] | add[1]")]
    [InlineData("add[9000000000000000000] | quantity['kg']")]
    public void Values_that_a_sender_chooses_do_not_share_a_hash(string step) =>
        Assert.InRange(((ItemList)Result($"range[1000] | map[{step}]")!).Select(Equality.Hash).Distinct().Count(), 995, 1000);

    [Fact]
    public void A_pure_pipeline_is_stopped_by_its_time()
    {
        PipelineContext slow = Context with { Limits = new() { Time = TimeSpan.FromSeconds(3) }, Clock = new Hurried() };

        Assert.Contains("limit of 3 seconds", Assert.Throws<PipelineRefusedException>(() => Parse("range | length").Collect(slow)).Message);
        Assert.Equal(3L, Parse("range[3] | length").Collect(slow));
    }

    [Fact]
    public void Cancelling_stops_a_pipeline_that_gives_nothing()
    {
        using var stop = new CancellationTokenSource();
        Op never = Parse("range") | Ops.Attempt[Ops.Filter[(long n) => n == 100 && stop.CancelAsync() is null] | Ops.First, 0];

        Assert.ThrowsAny<OperationCanceledException>(() => never.Collect(Context with { Cancellation = stop.Token }));
    }

    [Fact]
    public void Even_a_trusted_pipeline_cannot_overflow_the_stack()
    {
        Assert.Contains("nests too deeply", Failure("[1] | iterate[map[identity]] | nth[200000]").Message);
        Assert.Contains("nesting", Failure("1 | iterate[$x => [$x]] | nth[1000]").Message);
        Assert.Contains("nesting", Failure("new_stream | run | iterate[map[identity]] | nth[100000]").Message);
        Assert.ThrowsAny<PipelineException>(() => Result("1 | iterate[repeat[1]] | nth[200000]"));
    }

    [Fact]
    public void A_stored_pipeline_holds_commits_to_it_and_runs_pure()
    {
        Db.Graph.CheckPipelines();
        Db.Graph.Model = DataModel.Parse("holds \"all[ET.Dish] | all[has_in[RT.Makes]]\"");

        Assert.Contains("fails a pipeline", Assert.Throws<DataModelException>(() => Db.Graph.Add(ET["Dish"])).Message);
        Assert.Equal(ET["Dish"], Result("(ana, RT.Makes, ET.Dish) | db | run | last | ET"));
        Assert.Contains("must be pure", Assert.Throws<DataModelException>(() => Db.Graph.Model = DataModel.Parse("holds \"print\"")).Message);
        Assert.Contains("Did you mean", Assert.Throws<DataModelException>(() => Db.Graph.Model = DataModel.Parse("holds \"lenght\"")).Message);
    }

    /// <summary>A clock on which a millisecond passes at each look.</summary>
    private sealed class Hurried : TimeProvider
    {
        private long _looks;

        public override long TimestampFrequency => 1000;

        public override long GetTimestamp() => ++_looks;
    }
}
