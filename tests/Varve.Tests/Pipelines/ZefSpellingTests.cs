using Varve.Pipelines;

namespace Varve.Tests;

public sealed class ZefSpellingTests : Kitchen
{
    [Theory]
    [InlineData("[True, False, None]", "[true, false, null]")]
    [InlineData("Time('October 20 2020 14:00 (+0100)')", """{"$time":1603198800000000}""")]
    [InlineData("pie | time_travel[allow_tombstone][s5 | time] | frame | time_slice", "5")]
    [InlineData("pie | to_frame[allow_tombstone][s5] | frame | time_slice", "5")]
    [InlineData("[2, 3] | cycle[None] | take[3]", "[2, 3, 2]")]
    [InlineData("1 | repeat[null] | take[2]", "[1, 1]")]
    [InlineData("{'a', 5, 10} | without['abc']", "[5, 10]")]
    [InlineData("['t', '', 'p', '😀', 1] | without['tea😀']", """["", "p", 1]""")]
    [InlineData("[1, 2, 3] | without[1, 2]", "[3]")]
    [InlineData("range(10) | zip['a', 'b', 'c', 'd']", """[[0, "a"], [1, "b"], [2, "c"], [3, "d"]]""")]
    [InlineData("range(10) | zip['ann', 'bo'][True, False]", """[[0, "ann", true], [1, "bo", false]]""")]
    [InlineData("[1, 2] | interleave[8, 9]", "[1, 8, 2, 9]")]
    [InlineData("[1] | concat[2, 3]", "[1, 2, 3]")]
    [InlineData("5 | bypass[set_of[Z < 42]][add[1]]", "5")]
    [InlineData("50 | bypass[set_of[_1 < 42]][add[1]]", "51")]
    [InlineData("5 | bypass[Error, Int][add[1]]", "5")]
    [InlineData("[1, 2, 3, 4] | pattern[_any, 2, _any, 4]", "true")]
    [InlineData("range(2, infinity) | take[2]", "[2, 3]")]
    [InlineData("(4, infinity) | Range | first", "4")]
    [InlineData("t3 | events[instantiated[(ana, RT.Makes, Z)]] | length", "1")]
    [InlineData("ana | tx[instantiated] | time_slice", "2")]
    public void Zefs_spellings_give_what_they_do_there(string text, string expected) =>
        Assert.Equal(expected, Shown(text));

    [Theory]
    [InlineData("[1, 2, 3, 4, 5] | pattern[[_any, 2, _any, 4]]", "false")]
    [InlineData("[1, 2] | cartesian_product['a', 'b']", """[[1, "a"], [1, "b"], [2, "a"], [2, "b"]]""")]
    [InlineData("'hello' | slice[1, -1]", "\"ell\"")]
    [InlineData("['a'] | enumerate", """[[0, "a"]]""")]
    [InlineData("5.5 | round", "6")]
    public void Where_a_result_is_not_that_of_Zefs_manual_ours_lists_it(string text, string expected)
    {
        string manual = File.ReadAllText(Path.Combine(Repository, "docs", "pipelines.md"));

        Assert.Equal(expected, Shown(text));
        Assert.Contains($"`{text.Replace("|", "\\|")}` | `{expected}`", manual);
    }

    [Theory]
    [InlineData("'ab' | zip['cd', 'ef']", """[["a", "c", "e"], ["b", "d", "f"]]""")]
    [InlineData("range | zip['ab']['cd']", """[[0, "a", "c"], [1, "b", "d"]]""")]
    [InlineData("range | zip[[7], [8]]", "[[0, 7, 8]]")]
    [InlineData("'a' | concat['b', 'c']", "\"abc\"")]
    [InlineData("['a', 'b'] | zip['xy', 'zw']", """[["a", "x", "z"], ["b", "y", "w"]]""")]
    [InlineData("['a', 'b'] | zip['xy', 'z']", """[["a", "x", "z"]]""")]
    [InlineData("[1] | zip['xy', 'zw'][[7] | reverse]", """[[1, "x", "z", 7]]""")]
    [InlineData("'ab' | zip['x', 'y'][[7] | reverse]", """[["a", "x", "y", 7]]""")]
    [InlineData("[1, 2] | interleave['xy', 'zw']", """[1, "x", "z", 2, "y", "w"]""")]
    [InlineData("[1, 2] | interleave_longest['x', 'y']", """[1, "x", "y", 2]""")]
    [InlineData("[1] | cartesian_product['xy', 'z']", """[[1, "x", "z"], [1, "y", "z"]]""")]
    public void Arguments_that_are_sequences_stay_so_and_print_back(string text, string expected)
    {
        Assert.Equal(expected, Shown(text));
        Assert.Equal(expected, Shown(Parse(text).ToString()));
    }

    [Theory]
    [InlineData("filter[F.year > 2020 & F.year < 2022]", "parentheses")]
    [InlineData("filter[F.year == 2020 | F.year == 2022]", "parentheses")]
    [InlineData("filter[2020 < F.year < 2022]", "parentheses")]
    [InlineData("filter[F.year > 2020 & F.seen]", "parentheses")]
    [InlineData("all[ET.Film & F.year == 2020]", "parentheses")]
    [InlineData("filter[F.year > 2020 and F.seen]", "with & or |")]
    [InlineData("filter[(Z > 1) && (Z < 3)]", "Write one &")]
    [InlineData("filter[F.year = 2020]", "write ==")]
    [InlineData("filter[Z % 2 == 0]", "modulo")]
    [InlineData("filter[Not[is_even]]", "~")]
    public void Text_that_cannot_be_read_gets_a_hint(string text, string hint) =>
        Assert.Contains(hint, Assert.Throws<PipelineException>(() => Parse(text)).Problem);

    [Theory]
    [InlineData("{id: 1, user: 2, user_id: 3, name: 4} | without['user_id'] | values", "[1, 2, 4]")]
    [InlineData("{a: 1, name: 2, me: 3} | without['name'] | values", "[1, 3]")]
    [InlineData("db | get['settings'] | without['themes'] | values", """["dark"]""")]
    public void A_text_is_one_key_to_drop_from_a_dictionary(string text, string expected) =>
        Assert.Equal(expected, Shown(text));

    [Theory]
    [InlineData("['Ana', 'Anastasia', 'Bob', ''] | without['Anastasia']", """without[["Anastasia"]]""")]
    [InlineData("['tea', 'pot'] | without['tea']", """without[["tea"]]""")]
    [InlineData("[['tea']] | filter[Z | without['tea'] | length == 0]", """without[["tea"]]""")]
    public void Dropping_characters_from_longer_texts_fails_with_the_remedy(string text, string remedy) =>
        Assert.Contains(remedy, Failure(text).Problem);

    [Fact]
    public void Two_operators_with_the_same_steps_are_equal_in_CSharp()
    {
        Op built = Ops.Take[3] | Ops.Length;

        Assert.True(built == Op.Parse("take[3] | length"));
        Assert.True(built != Op.Parse("take[4] | length"));
        Assert.False(built == null);
    }

    [Theory]
    [InlineData("[-2.5, -0.5, 0.49999999999999994, 1e20] | map[round]", "[-2, 0, 0, 100000000000000000000]")]
    [InlineData("[2.675, 0.125, 1234.5, 7] | map[round[2]]", "[2.67, 0.12, 1234.5, 7]")]
    [InlineData("[1985, 1995, -1986, 1984.0] | map[round[-1]]", "[1980, 2000, -1990, 1980.0]")]
    [InlineData("{'@decimal': '2.675'} | round[2] | to_text", "\"2.68\"")]
    [InlineData("2.6 | quantity['kg'] | floor | to_text", "\"2 kg\"")]
    [InlineData("[5e-324, -5e-324] | map[floor, ceil]", "[[0, 1], [-1, 0]]")]
    [InlineData("[7, -7, 7.5] | map[floor_divide[2], floor_divide[-2]]", "[[3, -4], [-4, 3], [3, -4]]")]
    [InlineData("9007199254740993 | floor_divide[1]", "9007199254740993")]
    public void Rounding_is_exact_and_a_half_goes_to_the_even_number(string text, string expected) =>
        Assert.Equal(expected, Shown(text));
}
