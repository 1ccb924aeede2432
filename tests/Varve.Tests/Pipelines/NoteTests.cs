using System.Text;

namespace Varve.Tests;

public sealed class NoteTests : CommandSandbox
{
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
    [InlineData("all[ET.Film & Pattern[{year: 2013}]]", "Pipe it into fields first.")]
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
