using System.Text;
using Varve.Cli;

namespace Varve.Tests;

/// <summary>Runs the command in this process, on the database <see cref="Db"/>.</summary>
public abstract class CommandSandbox : Sandbox
{
    internal string Db => PathOf("test.varve");

    internal byte[] Input { get; set; } = [];

    internal Dictionary<string, string> Variables { get; } = [];

    internal (int Status, byte[] Output, string Errors) Run(params string[] arguments)
    {
        using var output = new MemoryStream();
        using var errors = new StringWriter();
        int status;
        using (var terminal = new Terminal(new MemoryStream(Input), output, errors) { Defaults = Options, Variables = Variables.GetValueOrDefault })
            status = VarveCommand.Run(arguments, terminal);
        Clock.Advance(TimeSpan.FromMinutes(1));
        return (status, output.ToArray(), errors.ToString());
    }

    /// <summary>Runs a command on the database, expects it to succeed, and gives its output.</summary>
    internal string Ok(string command, params string[] arguments)
    {
        (int status, byte[] output, string errors) = Run([command, Db, .. arguments]);
        Assert.True(status == 0, errors);
        return Encoding.UTF8.GetString(output).TrimEnd('\n');
    }

    /// <summary>Expects one line of error, no output, and the database just as it was. Gives the error.</summary>
    internal string Fails(int expectedStatus, string command, params string[] arguments)
    {
        byte[]? before = File.Exists(Db) ? File.ReadAllBytes(Db) : null;
        (int status, byte[] output, string errors) = Run([command, Db, .. arguments]);

        Assert.Equal((expectedStatus, 0), (status, output.Length));
        Assert.Equal(before, File.Exists(Db) ? File.ReadAllBytes(Db) : null);
        Assert.DoesNotContain("unexpected", errors);
        return Assert.Single(errors.TrimEnd().Split('\n'), line => line.StartsWith("varve: ", StringComparison.Ordinal));
    }

    internal string FileWith(string name, string text) => FileWith(name, Encoding.UTF8.GetBytes(text));

    internal string FileWith(string name, byte[] bytes)
    {
        File.WriteAllBytes(PathOf(name), bytes);
        return PathOf(name);
    }
}
