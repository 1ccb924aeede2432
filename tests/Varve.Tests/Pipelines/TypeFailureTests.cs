using Varve.Graphs;
using Varve.Pipelines;
using static Varve.Graphs.Types;

namespace Varve.Tests;

public sealed class TypeFailureTests : Kitchen
{
    private const string Or = "For \"or\", start each test with Z";

    private static readonly Value[] Values =
    [
        1, 2, 2.0, 2.5, 3m, 7, "a", "b", "", true, new Timestamp(5), new Quantity(2, "kg"), new EnumValue("K", "m"),
        Value.List(1),
    ];

    private static readonly string[] Operands =
        ["1", "2", "2.5", "3", "'a'", "''", "true", "null", "{'$time': 5}", "EN.K.m", "[1]", "(2 | quantity['kg'])"];

    [Fact]
    public void The_indexes_find_exactly_what_a_scan_does_and_fail_where_it_fails()
    {
        Op sortedUids = Op.Parse("map[uid | to_text] | sort");
        int failed = 0, found = 0;
        Seeds.Run(8, (random, seed) =>
        {
            Database db = RandomGraph(random, withSeveral: seed % 2 == 0 ? ["x", "y"] : ["x"]);
            for (int i = 0; i < 150; i++)
            {
                object? type = Op.Parse($"all[{RandomType(random, 3)}]").Arguments[0];
                AtomType owner = random.Pick<AtomType>([ET["A"], ET["B"], RT["to"]]);
                Moment moment = random.OneIn(2) ? Moment.Now : Moment.Back(random.Next(30));
                var context = new PipelineContext { Database = db, AsOf = moment };
                Assert.Equal(Outcome(Ops.All | Ops.Filter[type]), Outcome(Ops.All[type]));
                Assert.Equal(
                    Outcome(Ops.All[owner] | Ops.Filter[type]),
                    Outcome(Ops.All[Composition.Joined(ValueTypes.Intersection, owner, type)]));

                string Outcome(Op steps)
                {
                    try
                    {
                        var uids = (ItemList)(Ops.Now | steps | sortedUids).Collect(context)!;
                        found += Math.Sign(uids.Count);
                        return $"{owner} {type}: {uids}";
                    }
                    catch (PipelineException error) when (error.Step is not null)
                    {
                        failed++;
                        return $"{owner} {type}: an error";
                    }
                }
            }
        });

        Assert.True(failed > 300 && found > 600, $"{failed} failed, and {found} found something");
    }

    [Theory]
    [InlineData("Z | F.genres == 'Horror'", "Use Fs")]
    [InlineData("Z | F.genres == 'Western'", "Use Fs")]
    [InlineData("Z | F.genres > 'X'", "Use Fs")]
    [InlineData("~(Z | F.genres == 'Horror')", "Use Fs")]
    [InlineData("(Z | F.year == 1980) & (Z | F.genres == 'Comedy')", "Use Fs")]
    [InlineData("Z | Out[RT.cast] | F.name == 'Amy'", "there are 2")]
    [InlineData("Z | Fs.genres | single == 'Horror'", "there are more")]
    [InlineData("Z | Fs.genres | starts_with['H']", "inside map")]
    [InlineData("Z | Outs[RT.cast] | any[F.name == 'Amy']", "no field 'name'")]
    [InlineData("Z | Outs[RT.cast] | F.name | contains['Amy']", "no field 'name'")]
    [InlineData("Z | F.year | divide[0] > 1", "by zero")]
    [InlineData("Z | F.year | add['1'] > 1", "cannot add")]
    [InlineData("Z | F.title | starts_with[5]", "needs text")]
    [InlineData("Z | F.title | take | length > 1", "take[count]")]
    [InlineData("(F.year == 1980) | (F.year == 1981)", Or)]
    [InlineData("(Z | F.year == 1980) | (F.year == 1981)", Or)]
    [InlineData("(Z | F.year == 1700) | (F.year == 1980)", Or)]
    [InlineData("(F.year == 1980) | (Z | F.year == 1981)", Or)]
    [InlineData("(F.year == 1980) | (Z | F.seen == true)", Or)]
    [InlineData("(F.year == 1980) | ET.Actor", Or)]
    [InlineData("ET.Actor | (F.year == 1980)", Or)]
    [InlineData("(Z | F.year == 1) | (Z | F.year == 2) | (F.year == 1980)", Or)]
    [InlineData("(F.year == 1980) | (get_in[['year'], 0] == 1981)", Or)]
    [InlineData("(F.year > F.minutes) | (Fs.genres | contains['Horror'])", Or)]
    [InlineData("has_out[RT.cast] | has_out[RT.year]", Or)]
    [InlineData("Z | F.title | equals['Odd'] | equals['Lost']", Or)]
    [InlineData("($f => $f | F.year == 1980) | ($f => $f | F.year == 1981)", Or)]
    [InlineData("Is[F.title]", "true or false")]
    [InlineData("Is[func['missing']]", "'missing'")]
    public void A_test_that_cannot_be_answered_is_an_error_and_not_a_no(string test, string problem)
    {
        AddFilms();

        Assert.Contains(problem, Failure($"db | now | all[ET.Film & ({test})] | length").Problem);
        Assert.Contains(problem, Failure($"db | now | all[ET.Film] | filter[{test}] | length").Problem);
    }

    [Theory]
    [InlineData("Z | F.year > 1900", "Shining")]
    [InlineData("~(Z | F.year > 1900)", "Lost, Odd")]
    [InlineData("Z | F.year | add[1] | is_even | not", "Shining")]
    [InlineData("Z | Fs.genres | first == 'Horror'", "Odd, Shining")]
    [InlineData("Z | F.year > F.minutes", "Shining")]
    [InlineData("Is[$film => $film | F.year > 1900]", "Shining")]
    [InlineData("Z | Outs[RT.cast] | any[Z | F.name == 'Amy']", "Shining")]
    [InlineData("(Z | F.genres == 'Horror') & (Z | F.title == 'Odd')", "Odd")]
    [InlineData("(Z | F.genres == 'Horror') | (Z | F.year == 1980)", "Odd, Shining")]
    public void What_lacks_the_part_or_is_of_another_kind_is_left_out_and_a_clause_that_settles_it_wins(
        string test, string titles)
    {
        AddFilms();

        Assert.Equal(titles, Result($"db | now | all[ET.Film & ({test})] | map[F.title] | sort | join[', ']"));
    }

    [Fact]
    public void An_or_that_is_really_a_pipe_is_an_error_in_CSharp_too()
    {
        string[] items = ["ab", "cd", "ef"];
        Op isAb = Ops.Z | Ops.EqualTo["ab"];
        Op piped = items | Ops.Filter[isAb | Ops.StartsWith["c"]];
        Op united = items | Ops.Filter[isAb | (Ops.Z | Ops.StartsWith["c"])];

        Assert.Contains(Or, Assert.Throws<PipelineException>(() => piped.Collect()).Problem);
        Assert.Equal(["ab", "cd"], united.Collect<string[]>());
    }

    [Theory]
    [InlineData("[1, 2] | filter[Z | is_even | not]", "[1]")]
    [InlineData("[1, 2] | filter[(Z > 1) == false]", "[1]")]
    [InlineData("[1, 2] | filter[Z | is_even | contained_in[[true]]]", "[2]")]
    [InlineData("[1, 2] | filter[is_even | Bool]", "[1, 2]")]
    [InlineData("[1, 2] | map[is_even | if_then_else[Z == true, 7, 8]]", "[8, 7]")]
    [InlineData("[{a: true}, {a: 2}] | filter[Z | F.a > 1] | length", "1")]
    [InlineData("[true, 2] | filter[Z > 1]", "[2]")]
    [InlineData("2 | is_even | Int", "false")]
    public void An_answer_may_be_tested_and_a_Boolean_in_the_data_is_left_out(string text, string expected) =>
        Assert.Equal(expected, Shown(text));

    [Fact]
    public void A_field_of_an_eternal_reference_is_an_error_in_a_type_too() =>
        Assert.Contains("db | now", Failure("db | all[ET.Cook & (Z | F.Name == 'Anna')] | length").Problem);

    [Fact]
    public void A_programs_own_failure_in_a_type_is_not_taken_for_a_no()
    {
        object[] items = [1, "a", 0];
        Op broken = items | Ops.Filter[ValueTypes.Is[(int x) => 1 / x == 1]];

        Assert.Equal([1], (items | Ops.Filter[ValueTypes.Is[(int x) => x > 0]]).Collect<int[]>());
        Assert.IsType<DivideByZeroException>(Assert.Throws<PipelineException>(() => broken.Collect()).InnerException);
    }

    [Fact]
    public void Transactions_are_found_wherever_a_type_names_them()
    {
        Assert.Equal(1L, Result("s5 | all[TX & (Z | uid == (t3 | uid))] | length"));
        Assert.Equal(4L + 1, Result("s5 | all[TX | (Z | F.Name != 'Bo')] | length"));
    }

    private static string RandomType(Random random, int depth)
    {
        string field = random.Pick(["x", "y"]);
        return random.Next(depth == 0 ? 4 : 8) switch
        {
            0 => random.Pick(["ET.A", "ET.B", "RT.to", "RT.x", "ET", "AET.Int", "RT"]),
            1 when random.OneIn(3) =>
                $"(Z | Fs.x | any[(Z {Compared("==", "<", ">")}) & (Z {Compared("!=", "<=", ">=")})])",
            1 when random.OneIn(5) => $"(Z | Fs.{field} | any[{random.Pick(["equals", "less_than"])}[{Operand()}]])",
            1 when random.OneIn(2) && depth > 0 =>
                $"(Z | {random.Pick(["Outs", "Ins"])}[RT.to, ET.{random.Pick(["A", "B"])}] | any[{Part()}])",
            1 => $"(Z | F.{field} | contained_in[[{Operand()}, {Operand()}]])",
            2 or 3 => $"(Z | F.{field} {Compared("==", "==", "<", "<=", ">", ">=", "!=")})",
            4 => $"({Part()} | {Part()})",
            5 => $"~{Part()}",
            _ => $"({Part()} & {Part()})",
        };

        string Part() => RandomType(random, depth - 1);

        string Operand() => random.Pick(Operands);

        string Compared(params string[] signs) => $"{random.Pick(signs)} {Operand()}";
    }

    private Database RandomGraph(Random random, string[] withSeveral)
    {
        Database db = Open();
        for (int i = 0; i < 60; i++)
        {
            string type = random.Pick(["A", "B"]), field = random.Pick(["x", "y"]);
            Wish content = random.OneIn(6) ? Wish.Val(random.Pick(Values)) : random.Pick(Values);
            if (withSeveral.Contains(field) && random.OneIn(8))
                content = Wish.Set(random.Pick(Values), random.Pick(Values));
            Atom atom = db.Graph.Add(ET[type], new() { [field] = content });
            if (random.OneIn(4))
                atom.Link("to", random.Pick([.. db.Graph.All(atom.Type)]))["x"] = random.Pick(Values);
            if (random.OneIn(5))
                atom.Terminate();
        }

        return db;
    }

    private void AddFilms() => Result("""
        [
          ET.Film(title="Shining", year=1980, minutes=146, genres=["Horror", "Drama"],
                  cast=[ET.Actor(age=3), ET.Actor(name="Amy")]),
          ET.Film(title="Odd", year="unknown", genres="Horror"),
          ET.Film(title="Lost")
        ] | db | run
        """);
}
