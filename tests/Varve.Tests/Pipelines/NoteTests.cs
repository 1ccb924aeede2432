using System.Text;

namespace Varve.Tests;

public sealed class NoteTests : CommandSandbox
{
    private const string Rows =
        "[{year: 1980, id: 7, tag: 'x', by: {name: 'A'}}, {year: 1981, id: '7', tag: ['x', 'y']}]";

    public NoteTests() => Ok("query", """
        [
          ET.Film(title="Her", year=2013, genres=["Drama", "Romance"], cast=[ET.actor(name="Amy", born=1974)],
                  seen=true, colour=EN.Colour.Red, out={"$time": 5}, rank=1),
          ET.Film(title="Up", year=2009, rank="low")
        ] | db | run
        """);

    [Theory]
    [InlineData("all[ET.Actor]", "The graph has no ET.Actor. Did you mean ET.actor?")]
    [InlineData("all[ET.Flim & (Z | F.year > 1)]", "The graph has no ET.Flim. Did you mean ET.Film?")]
    [InlineData("all[ET.Spaceship]", "The graph has no ET.Spaceship. There are ET.Film, ET.actor.")]
    [InlineData("all | filter[RT.Cast]", "The graph has no RT.Cast. Did you mean RT.cast?")]
    [InlineData("all[ET.Film & (Z | F.Year == 2013)]", "No ET.Film has a field 'Year'. Did you mean year?")]
    [InlineData("all[ET.Film] | filter[Z | F.yaer > 1]", "No ET.Film has a field 'yaer'. Did you mean year?")]
    [InlineData("all[ET.actor & (Z | F.year > 1)]", "No ET.actor has a field 'year'. There are born, name.")]
    [InlineData("all[ET.Film] | map_cat[Fs.genre]", "No ET.Film has a field 'genre'. Did you mean genres?")]
    [InlineData("all[ET.Film] | map_cat[Outs[RT.casts]]", "The graph has no RT.casts. Did you mean RT.cast?")]
    [InlineData("all[ET.actor] | map_cat[Outs[RT.cast]]", "It goes the other way. Did you mean Ins[RT.cast]?")]
    [InlineData("all[ET.Film & (Z | Outs[RT.cast] | any[Z | F.Name == 'Amy'])]", "'Name'. Did you mean name?")]
    [InlineData("all[ET.Film] | select_by_field[RT.Title, 'Her']", "'Title'. Did you mean title?")]
    [InlineData("all[ET.Film & (Z | F.year == '2013')]", "numbers, and is compared with the text \"2013\". Did you mean 2013?")]
    [InlineData("all[ET.Film & (Z | F.year | contained_in[['2013']])]", "Did you mean 2013?")]
    [InlineData("all[ET.Film & (Z | F.title > 5)]", "Did you mean \"5\"?")]
    [InlineData("all[ET.Film & (Z | F.seen == 'true')]", "Did you mean true?")]
    [InlineData("all[ET.Film & (Z | F.colour == 'Red')]", "Did you mean EN.Colour.Red?")]
    [InlineData("all[ET.Film & (Z | F.out > '1960-01-01')]", "Did you mean Time(\"1960-01-01\")?")]
    [InlineData("all[ET.Film & (Z | F.seen == null)]", "use ~has_out")]
    [InlineData("all[ET.Film & (Z | F.cast == 'Amy')]", "holds atoms")]
    [InlineData("all[ET.Film & (Z | F.rank > 1)]", "holds numbers and text, and only numbers can match 1.")]
    [InlineData("all[ET.Film & (Z | Fs.genres == 'Drama')]", "Did you mean contains, or any?")]
    [InlineData("all[ET.Film & Pattern[{year: 2013}]]", "Test each field, as in Z | Fs.genres | contains")]
    [InlineData("all[ET.Film & (Z | get_in[['year']] == 2013)]", "Did you mean F.year?")]
    [InlineData("all[ET.Film] | map[fields] | filter[Z | F.Year > 1]", "has the key 'Year'. Did you mean year?")]
    [InlineData("all[ET.Film] | map[fields] | filter[Z | F.year == '2013']", "Did you mean 2013?")]
    [InlineData("all[ET.Film] | map[fields] | filter[Z | F.year > '2000']", "cannot compare the number 2013")]
    [InlineData("all[ET.Film] | chunk[1] | concat | filter[Z | F.Year > 1]", "'Year'. Did you mean year?")]
    public void A_name_or_value_that_can_match_nothing_gives_zero_and_one_note(string steps, string note)
    {
        (int status, byte[] output, string errors) = Run("query", Db, $"db | now | {steps} | length");

        Assert.Equal((0, "0\n"), (status, Encoding.UTF8.GetString(output)));
        Assert.Contains(note, Assert.Single(errors.TrimEnd().Split('\n')));
    }

    [Theory]
    [InlineData("filter[pattern[{Year: 1980}]] | length", "0", "the key 'Year'. Did you mean year?")]
    [InlineData("filter[pattern[{year: 1, by: {Name: 'A'}}]] | length", "0", "the key 'Name'. Did you mean name?")]
    [InlineData("filter[Pattern[{year: '1981'}]] | length", "0", "Did you mean 1981?")]
    [InlineData("filter[Z | get_in[['Year']] == 1980] | length", "0", "Did you mean year?")]
    [InlineData("filter[Z | get_in[['by', 'Name']] == 'A'] | length", "0", "Did you mean name?")]
    [InlineData("map[select_keys['year', 'Tag'] | length] | sum", "2", "Did you mean tag?")]
    [InlineData("map[get['Year', 0]] | sum", "0", "Did you mean year?")]
    [InlineData("map[without['Year']] | filter[contains['year']] | length", "2", "Did you mean year?")]
    [InlineData("filter[Z | F.year | is_a[SetOf['1980']]] | length", "0", "Did you mean 1980?")]
    [InlineData("filter[Z | F.year | is_a[{'1980'}]] | length", "0", "Did you mean 1980?")]
    [InlineData("filter[Z | F.year | Between['1980', null]] | length", "0", "Did you mean 1980?")]
    [InlineData("map[F.year] | filter[{'1980'}] | length", "0", "Did you mean 1980?")]
    [InlineData("map[F.year] | contains['1980']", "false", "Did you mean 1980?")]
    [InlineData("filter[Z | F.id == 7] | length", "1", "such as the text \"7\", and cannot match the number 7.")]
    [InlineData("reverse | filter[Z | F.id == 7] | length", "1", "Some values are of another kind")]
    [InlineData("filter[Z | F.id | contained_in[[7]]] | length", "1", "Some values are of another kind")]
    [InlineData("filter[pattern[{tag: 'x'}]] | length", "1", "use Fs on the atom")]
    [InlineData("filter[Z | get['tag'] != 'x'] | length", "1", "use Fs on the atom")]
    public void A_key_or_kind_that_rows_do_not_have_gets_one_note(string steps, string result, string note)
    {
        (int status, byte[] output, string errors) = Run("query", Db, $"{Rows} | {steps}");

        Assert.Equal((0, result), (status, Encoding.UTF8.GetString(output).TrimEnd()));
        Assert.Contains(note, Assert.Single(errors.TrimEnd().Split('\n')));
    }

    [Theory]
    [InlineData("Z | fields | pattern[{genres: 'Drama'}]")]
    [InlineData("Z | fields | get['genres'] == 'Drama'")]
    public void A_field_that_is_a_list_on_only_some_atoms_gets_a_note_through_fields(string test)
    {
        Ok("query", "ET.Film(genres='Drama') | db | run");
        (_, byte[] output, string errors) = Run("query", Db, $"db | now | all[ET.Film & ({test})] | length");

        Assert.Equal("1\n", Encoding.UTF8.GetString(output));
        Assert.Contains("use Fs on the atom", errors);
    }

    [Theory]
    [InlineData(Rows + " | filter[pattern[{year: 1981, by: {name: String}, id: _any}]]")]
    [InlineData(Rows + " | filter[Z | F.id | contained_in[[7, '7']]] | map[select_keys['by', 'year']]")]
    [InlineData(Rows + " | filter[Z | get_in[['by', 'name']] == 'A'] | map[get['colour', 0]]")]
    [InlineData(Rows + " | map[F.id] | contains['7']")]
    [InlineData("db | now | all[ET.Film & (Z | F.year == 1700.0)]")]
    [InlineData("db | now | all[ET.Film & (Z | F.title == 'Up') & (Z | F.seen == true)]")]
    [InlineData("db | now | all[(ET.Film | ET.actor) & (Z | F.born > 1)] | map[Ins[RT.cast] | F.title]")]
    [InlineData("db | now | all[ET.Film & (Z | F.title | length > 2) & (Z | Fs.genres | contains['Drama'])]")]
    [InlineData("db | now | all[ET.Film] | map[fields] | filter[Z | F.seen == true]")]
    [InlineData("db | time_travel[-1] | all[ET.Film]")]
    [InlineData("db | now | to_tx | events[Assigned] | map[F.current]")]
    [InlineData("[(ET.Studio, RT.made, ET.Short)] | db | run")]
    [InlineData("[ET.Draft(n=1)] | flat_graph | all[ET.Draft & (Z | F.n == 1)] | length")]
    public void A_query_that_means_what_it_says_gets_no_note(string pipeline)
    {
        (int status, _, string errors) = Run("query", Db, pipeline);

        Assert.Equal((0, ""), (status, errors));
    }

    [Fact]
    public void The_shell_gives_notes_too_and_beside_a_failure()
    {
        Input = Encoding.UTF8.GetBytes("round = db | now | all[ET.film]\ndb | now | all[ET.Actor] | first\n");
        string[] errors = Run("shell", Db).Errors.ReplaceLineEndings("\n").Split('\n');

        Assert.Equal("Note: The graph has no ET.film. Did you mean ET.Film?", errors[0]);
        Assert.Equal("Note: The graph has no ET.Actor. Did you mean ET.actor?", errors[1]);
        Assert.EndsWith("There are no items.", errors[2]);
    }

    [Fact]
    public void An_atom_that_is_compared_with_itself_from_another_slice_gets_a_note()
    {
        Input = Encoding.UTF8.GetBytes("""
            amy = db | now | all[ET.actor] | single
            db | put["k", 1] | run
            db | now | all[ET.Film & (Z | F.cast == amy)]
            """);

        Assert.Contains("Compare uids.", Run("shell", Db).Errors);
    }
}
