using System.Text;
using Spectre.Console;
using Varve.Cli;

namespace Varve.Tests;

public sealed class TerminalGuardTests : ImportSandbox
{
    private const string Hostile = "a\u001b[31m\u009b\u007f\u202e\u2066\u200fz";

    [Theory]
    [InlineData("shell"), InlineData("get"), InlineData("query", "db | get['x']"),
        InlineData("query", "db | get['x'] | first | keys | first | print")]
    [InlineData("log"), InlineData("log", "--json"), InlineData("diff", "-2"), InlineData("diff", "-2", "--json"),
        InlineData("blame", "x")]
    [InlineData("export"), InlineData("export", "x"), InlineData("export", "x", "--format", "jsonl"),
        InlineData("export", "ET.T")]
    [InlineData("schema"), InlineData("show"), InlineData("show", "--format", "dot"), InlineData("get", Hostile)]
    public void Stored_text_is_spelled_out_on_every_route_to_a_terminal(string command, params string[] arguments)
    {
        string file = FileWith("rows.csv", $"{Hostile},n\n{Hostile},1");
        string notes = Import(file, "-m", Hostile).Notes;
        Ok("import", file, "--entity", "T");

        string shown = OnScreen("db | get['x']", [command, Db, .. arguments]);
        Assert.All([notes, shown], text => Assert.Contains(@"\u202e", text, StringComparison.OrdinalIgnoreCase));
        Assert.DoesNotMatch("[\u001b\u009b\u007f\u202e\u2066\u200f]", notes + shown);
    }

    [Fact]
    public void Piped_JSON_is_spelled_out_too_and_still_reads_as_the_same_value()
    {
        // Long enough that characters are split between writes.
        Value stored = Value.Document((Hostile, Value.List(Enumerable.Repeat<Value>(Hostile + "é😀", 5000))));
        Ok("set", "x", stored.ToJson());
        Assert.All([Ok("get", "x"), Ok("query", "db | get['x']")], json =>
        {
            Assert.DoesNotContain('\u202e', json);
            Assert.Equal(stored, Value.ParseJson(json));
        });
    }

    // Tables are drawn without colour, so any escape that is seen came from the data.
    private string OnScreen(string input, string[] arguments)
    {
        using var output = new MemoryStream();
        using var drawn = new StringWriter();
        IAnsiConsole console = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Ansi = AnsiSupport.No,
            Out = new AnsiConsoleOutput(drawn),
            Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
        });
        console.Profile.Width = 300;
        var keys = new MemoryStream(Encoding.UTF8.GetBytes(input));
        using (var terminal = new Terminal(keys, output, drawn)
        {
            Defaults = Options,
            OutIsScreen = true,
            Drawing = () => console
        })
        {
            VarveCommand.Run(arguments, terminal);
        }

        return Encoding.UTF8.GetString(output.ToArray()) + drawn;
    }
}
