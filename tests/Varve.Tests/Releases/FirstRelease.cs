using System.Diagnostics;
using System.Formats.Tar;

namespace Varve.Tests;

/// <summary>
/// Builds tests/Varve.ReleasePeer on the first release, taken from this repository's history. Later runs build only
/// what changed.
/// </summary>
internal static class FirstRelease
{
    private const string Commit = "1197df8";
    private static readonly string[] Sources = ["tests/Varve.ReleasePeer", "tests/Varve.Tests/Sync/Intent"];
    private static readonly string Folder = Path.Combine(Sandbox.Repository, "artifacts", "first-release");
    private static readonly Lazy<string?> Built = new(Build);

    /// <summary>The program's path. The test is skipped where the history does not reach that far.</summary>
    public static string Peer
    {
        get
        {
            Assert.SkipWhen(
                Built.Value is null, $"This clone lacks commit {Commit}, the first release, or git is not on the path.");
            return Built.Value;
        }
    }

    private static string? Build()
    {
        if (Programs.Find("git") is not { } git
            || Run(git, Sandbox.Repository, "cat-file", "-e", $"{Commit}^{{commit}}").Status != 0)
        {
            return null;
        }

        string unpacked = Path.Combine(Directory.CreateDirectory(Folder).FullName, "unpacked");
        if (!File.Exists(unpacked))
        {
            string archive = Path.Combine(Folder, "source.tar");
            string[] needed =
                ["src", "tests/Directory.Build.props", "Directory.Build.props", "Directory.Packages.props", "global.json"];
            Require(Run(git, Sandbox.Repository, ["archive", "--output", archive, Commit, .. needed]));
            TarFile.ExtractToDirectory(archive, Folder, overwriteFiles: true);
            File.Move(archive, unpacked);
        }

        Array.ForEach(Sources, Mirror);
        string host = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        string[] quickly = ["--disable-build-servers", "-p:RunAnalyzers=false", "-p:NuGetAudit=false", "-p:Optimize=true"];
        Require(Run(host, Folder, ["build", Sources[0], "--configuration", "Debug", "-p:FirstRelease=true", .. quickly]));
        return Path.Combine(Folder, "artifacts", "bin", "Varve.ReleasePeer", "debug", "Varve.ReleasePeer.dll");
    }

    private static void Mirror(string source)
    {
        DirectoryInfo target = Directory.CreateDirectory(Path.Combine(Folder, source));
        Array.ForEach(target.GetFiles(), file => file.Delete());
        foreach (FileInfo file in new DirectoryInfo(Path.Combine(Sandbox.Repository, source)).GetFiles())
            file.CopyTo(Path.Combine(target.FullName, file.Name));
    }

    private static void Require((int Status, string Output) result) => Assert.True(result.Status == 0, result.Output);

    private static (int Status, string Output) Run(string program, string folder, params string[] arguments)
    {
        var start =
            new ProcessStartInfo(
                program, arguments)
            {
                WorkingDirectory = folder,
                RedirectStandardOutput = true,
                RedirectStandardError =
                true
            };
        using Process process = Process.Start(start)!;
        Task<string> errors = Task.Factory.StartNew(process.StandardError.ReadToEnd, TaskCreationOptions.LongRunning);
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return (process.ExitCode, output + errors.Result);
    }
}
