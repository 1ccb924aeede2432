namespace Varve.Tests;

/// <summary>Imports one file at a time to the path <c>x</c>.</summary>
public abstract class ImportSandbox : CommandSandbox
{
    /// <summary>What is stored, as JSON, and what the import said on standard error.</summary>
    internal (string Stored, string Notes) Import(string file, params string[] options)
    {
        (int status, _, string notes) = Run(["import", Db, file, "--into", "x", "--replace", .. options]);
        Assert.True(status == 0, notes);
        return (Ok("get", "x"), notes);
    }

    internal (string Stored, string Notes) ImportCsv(string text, params string[] options) =>
        Import(FileWith("rows.csv", text), options);

    internal string Refusal(string file, params string[] options) => Fails(1, "import", [file, "--into", "x", .. options]);
}
