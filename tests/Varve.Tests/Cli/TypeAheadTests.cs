using System.Diagnostics;
using System.Text;
using System.Text.RegularExpressions;

namespace Varve.Tests;

public sealed partial class TypeAheadTests : Sandbox
{
    [Fact]
    public async Task Lines_that_are_typed_while_a_query_runs_each_run_in_turn()
    {
        string? script = OperatingSystem.IsLinux() ? Programs.Find("script") : null;
        Assert.SkipWhen(script is null, "There is no script command, to make a terminal with.");
        using Process shell = StartShell(script);
        var screen = new StringBuilder();
        try
        {
            await ReadUntilAsync(shell, screen, "varve>");
            await shell.StandardInput.WriteAsync("'busy' | to_upper_case | print | always[range[2000000]] | length\r");
            await ReadUntilAsync(shell, screen, "BUSY");
            await shell.StandardInput.WriteAsync("n = 70 | add[1]\rn | add[100]\r[n,\r1] | sum\r  | add[200]\r");
            await shell.StandardInput.WriteAsync("'done' | to_upper_case\r");
            await ReadUntilAsync(shell, screen, "DONE");
        }
        finally
        {
            shell.Kill(entireProcessTree: true);
        }

        string[] lines = Escape().Replace(screen.ToString(), "").Split(['\r', '\n'], StringSplitOptions.TrimEntries);
        Assert.Equal(["2000000", "171", "272"], lines.Where(line => line.Length > 0 && line.All(char.IsAsciiDigit)));
    }

    // It also answers as a terminal would, when the line editor asks where the cursor is.
    private static async Task ReadUntilAsync(Process shell, StringBuilder screen, string wanted)
    {
        char[] next = new char[1];
        while (!EndsWith(wanted))
        {
            int read = await shell.StandardOutput.ReadAsync(next, Cancellation).AsTask().WaitAsync(Patience);
            Assert.True(read > 0, $"The shell ended after: {screen}");
            screen.Append(next);
            if (EndsWith("\e[6n"))
                await shell.StandardInput.WriteAsync("\e[1;1R");
        }

        bool EndsWith(string text) =>
            screen.Length >= text.Length && screen.ToString(screen.Length - text.Length, text.Length) == text;
    }

    [GeneratedRegex(@"\e(?:\[[\d;?>]*[A-Za-z]|[=>])")]
    private static partial Regex Escape();

    private Process StartShell(string script)
    {
        string host = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        string configuration = new DirectoryInfo(AppContext.BaseDirectory).Name;
        string command = Path.Combine(AppContext.BaseDirectory, "..", "..", Child.Command, configuration, Child.Command);
        string line = $"stty cols 120 rows 50; exec '{host}' '{command}.dll' shell :memory:";
        return Process.Start(new ProcessStartInfo(script, ["--quiet", "--flush", "--command", line, "/dev/null"])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            Environment = { ["VARVE_HOME"] = PathOf("home"), ["TERM"] = "xterm", ["DOTNET_EnableDiagnostics"] = "0" },
        })!;
    }
}
