using System.Diagnostics;

namespace Varve.Tests;

/// <summary>Another process, running one of the programs built beside the tests, or one given by its path.</summary>
internal sealed class Child : IDisposable
{
    public const string Helper = "Varve.TestChild", Command = "Varve.Cli";

    private readonly Process _process;
    private readonly Task<string> _errors;

    public Child(string program, string[] arguments, string folder)
    {
        string host = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        string configuration = new DirectoryInfo(AppContext.BaseDirectory).Name;
        string built = Path.IsPathRooted(program)
            ? program
            : Path.Combine(AppContext.BaseDirectory, "..", "..", program, configuration, program + ".dll");
        var start = new ProcessStartInfo(host, [built, .. arguments])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = folder,
        };
        start.Environment["VARVE_HOME"] = Path.Combine(folder, "home");

        Array.ForEach(["VARVE_KEY", "VARVE_TOKEN", "VARVE_READ_TOKEN", "VARVE_NATS", "VARVE_HUB"], name => start.Environment.Remove(name));

        // A killed runtime would leave its debugging pipes in the temporary folder.
        start.Environment["DOTNET_EnableDiagnostics"] = "0";

        // Profiling costs a short-lived process more than it gains.
        start.Environment["DOTNET_TieredPGO"] = "0";
        _process = Process.Start(start)!;
        _errors = Task.Factory.StartNew(_process.StandardError.ReadToEnd, TaskCreationOptions.LongRunning);
    }

    public string ReadLine() =>
        Task.Factory.StartNew(_process.StandardOutput.ReadLine, TaskCreationOptions.LongRunning).WaitAsync(Sandbox.Patience).GetAwaiter().GetResult()
        ?? throw new InvalidOperationException($"The child ended early: {_errors.Result}");

    /// <summary>Asks it to stop, as a service manager would.</summary>
    public void Terminate() => Signal("TERM");

    public void Signal(string name)
    {
        using var kill = Process.Start("/bin/sh", ["-c", $"kill -{name} {_process.Id}"]);
        kill.WaitForExit();
    }

    /// <summary>Closes its input and waits for it to end.</summary>
    public (int Status, string Output, string Errors) Finish()
    {
        _process.StandardInput.Close();
        Task<string> output = Task.Factory.StartNew(_process.StandardOutput.ReadToEnd, TaskCreationOptions.LongRunning);
        Assert.True(_process.WaitForExit(Sandbox.Patience), "The child did not end.");
        return (_process.ExitCode, output.Result, _errors.Result);
    }

    /// <summary>The rest of its output, once it has ended well.</summary>
    public string Succeed()
    {
        (int status, string output, string errors) = Finish();
        Assert.True(status == 0, $"The child ended with {status}: {errors}");
        return output;
    }

    /// <summary>Ends it with no chance to tidy up, and gives the rest of its output.</summary>
    public string Kill()
    {
        _process.Kill();
        _process.WaitForExit();
        return _process.StandardOutput.ReadToEnd();
    }

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }
}
