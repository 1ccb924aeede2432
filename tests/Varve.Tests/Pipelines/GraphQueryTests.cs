using Varve.Graphs;
using Varve.Pipelines;
using static Varve.Graphs.Types;

namespace Varve.Tests;

public sealed class GraphQueryTests : Kitchen
{
    [Theory]
    [InlineData("ET.Film & (Z | F.n == 7)", 1)]
    [InlineData("(Z | F.n > 6) & ET.Film & (Z | F.n <= 9)", 3)]
    [InlineData("ET.Film & ((Z | F.n == 7) | (Z | F.n < 2))", 3)]
    [InlineData("Z | F.n | contained_in[[1, 2]]", 2)]
    [InlineData("ET.Film & (F.n == (3 | add[4]))", 1)]
    [InlineData("ET.Film & (Z | F.m >= 0) & (Z | F.n >= 7) & (Z | F.n <= 8)", 2)]
    [InlineData("ET.Film & (Z | F.m < 5000) & (Z | F.n <= 8) & (Z | F.n >= 7)", 2)]
    [InlineData("ET.Cook | ET.Dish", 2)]
    public void A_type_or_a_comparison_costs_what_it_finds(string type, long count)
    {
        Db.Transact(() => Enumerable.Range(0, 3000).ToList().ForEach(n => Db.Graph.Add(ET["Film"], new() { ["n"] = n, ["m"] = n })));

        Assert.InRange(RowsVisited(() => Assert.Equal(count, Result($"db | now | all[{type}] | length"))), 1, 300);
    }

    [Fact]
    public void A_time_reads_late_bundles_that_no_slice_had()
    {
        Database other = Open(options: Options with { Clock = new TestClock() });
        other.Graph.Add(ET["Dish"]);
        Exchange(Db, other);

        Assert.Equal("[2, 3]", Shown("[s3, db | time_travel[s3 | time]] | map[all[ET.Dish] | length]"));
        Assert.Equal(true, Result("(db | to_tx[s3 | time] | uid) == (t3 | uid)"));
    }

    [Fact]
    public void An_eternal_reference_sees_what_has_ended()
    {
        Assert.Equal(2L, Result("db | all[RT.Makes] | length"));
        Assert.Equal("[[ET.Dish, \"Anna\"]]", Shown("pie | to_ezefref | in_rels | map[target | ET, source | now | F.Name]"));
        Assert.Equal(true, Result("(db | all[AET] | single | In) == (ana | to_ezefref)"));
    }

    [Fact]
    public void Containers_read_like_lists_and_dictionaries_now_and_in_the_past()
    {
        Db.Sequence("todo").AddRange(["a", Value.Document(("k", 1.5m))]);
        Db.Named<Accumulator>("total").Add(2);
        Db.Named<KeySet>("seen").Add(1);
        Db.Map("settings")["self"] = Db.Map("settings");
        Result("[db | add_to['total', 3], db | add_to['seen', 'x'], db | put['settings/theme', 'light']] | for_each[run]");

        Assert.Equal("[2, \"a\", true, \"5\"]", Shown("[db | get['todo'] | length, db | get['todo'] | first, db | get['seen'] | contains['x'], db | get['total'] | value | to_text] | map[identity]"));
        Assert.Equal("dark", Result("s5 | get['settings'] | F.theme"));
        Assert.Equal("dark", Parse("db | get_in[['settings', 'theme']]").Collect(Context with { AsOf = Moment.Back(1) }));
        Assert.Equal("""["a",{"k":{"@decimal":"1.5"}}]""", Result("db | get['todo'] | to_json"));
        Assert.StartsWith("{\"self\":{\"$ref\":", (string)Result("db | get['settings'] | to_json")!);
    }

    [Fact]
    public void A_list_of_literals_is_a_value_and_not_a_query_of_the_database() => Assert.Equal("[2, 1]", Shown("[s3 | all[ET.Dish] | length, s2 | all[ET.Dish] | length]"));

    [Fact]
    public void Wishes_from_a_pipeline_are_the_graphs_own()
    {
        Wish wish = Parse("(ET.Cook['c'](Name='Bo'), RT.Makes, [soup, ET.Dish])").Collect<Wish>(Context);
        Receipt receipt = Db.Graph.Transact(wish);

        Assert.Equal(("Bo", 2), ((string)receipt["c"]["Name"], receipt["c"].Outs("Makes").Count));
        Assert.Equal(3L, (new object[] { Wish.New(ET["Dish"]) } | Ops.Identity | Db | Ops.Run | Ops.First | Ops.Frame | Ops.All[ET["Dish"]] | Ops.Length).Collect());
    }
}
