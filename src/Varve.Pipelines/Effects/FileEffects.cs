using System.Diagnostics;
using System.Reactive.Linq;
using System.Text;
using TextCopy;

namespace Varve.Pipelines;

/// <summary>How a file's bytes stand for a value.</summary>
public enum FileContent
{
    /// <summary>As text: written in UTF-8, and read in any Unicode encoding.</summary>
    Text,

    /// <summary>As they are.</summary>
    Bytes,

    /// <summary>In the format that the file's extension names: JSON, JSON Lines, YAML, TOML, CSV or TSV. An image is its bytes.</summary>
    Data,
}

/// <summary>Reads a file whole.</summary>
public sealed record ReadFileEffect(string Path, FileContent As = FileContent.Text) : Effect
{
    /// <summary>
    /// Whether a cell of CSV or TSV loses the apostrophe that kept it from being a formula. True unless set.
    /// </summary>
    public bool Guard { get; init; } = true;

    /// <inheritdoc/>
    protected override object? Perform(PipelineContext context)
    {
        byte[] bytes = Directory.Exists(Path) ? throw new Misuse($"'{Path}' is a folder.") : File.ReadAllBytes(Path);
        return As switch
        {
            FileContent.Bytes => bytes,
            FileContent.Text => DataFiles.TextOf(bytes),
            _ => DataFiles.Read(Path, bytes, Guard),
        };
    }
}

/// <summary>Writes a file whole. A failure leaves what was there.</summary>
public sealed record WriteFileEffect(string Path, object? Content, FileContent As = FileContent.Text) : Effect
{
    /// <summary>Its name and values.</summary>
    public override string ToString() => EffectText.Of(this);

    /// <summary>
    /// Whether text in CSV or TSV that a spreadsheet would run as a formula gets an apostrophe. True unless set.
    /// </summary>
    public bool Guard { get; init; } = true;

    /// <inheritdoc/>
    protected override object? Perform(PipelineContext context)
    {
        byte[] bytes = As == FileContent.Data
            ? DataFiles.Write(Path, Data.Collected(Data.From(Content)), Guard)
            : Content as byte[] ?? Encoding.UTF8.GetBytes(Call.As<string>(Content, "text or bytes"));
        string target = (File.Exists(Path) ? File.ResolveLinkTarget(System.IO.Path.GetFullPath(Path), returnFinalTarget: true)?.FullName : null) ?? Path, draft = $"{target}.{Guid.NewGuid():N}.tmp";
        try
        {
            // A pipe or a device has no length, and must not be replaced. An empty file has nothing to lose.
            if (new FileInfo(target) is { Exists: true, Length: 0 })
            {
                File.WriteAllBytes(target, bytes);
                return null;
            }

            using (var file = new FileStream(draft, FileMode.CreateNew))
            {
                if (!OperatingSystem.IsWindows() && File.Exists(target))
                    File.SetUnixFileMode(file.SafeFileHandle, File.GetUnixFileMode(target));
                file.Write(bytes);
                file.Flush(flushToDisk: true);
            }

            File.Move(draft, target, overwrite: true);
            return null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            if (File.Exists(draft))
                File.Delete(draft);
            throw new IOException(error.Message.Replace(draft[target.Length..], ""), error);
        }
    }
}

/// <summary>Gives a stream of the changes to a file, or in a folder: dictionaries of <c>change</c> and <c>path</c>.</summary>
public sealed record WatchPathEffect(string Path) : Effect
{
    /// <inheritdoc/>
    protected override object? Perform(PipelineContext context) => Observable.Create<object?>(observer =>
    {
        string full = System.IO.Path.GetFullPath(Path);
        FileSystemWatcher watcher = Directory.Exists(full) ? new(full) { IncludeSubdirectories = true } : new(System.IO.Path.GetDirectoryName(full)!, System.IO.Path.GetFileName(full));
        watcher.Changed += Tell;
        watcher.Created += Tell;
        watcher.Deleted += Tell;
        watcher.Renamed += Tell;
        watcher.Error += (_, failure) => observer.OnError(failure.GetException());
        watcher.EnableRaisingEvents = true;
        return watcher;

        void Tell(object sender, FileSystemEventArgs change) => observer.OnNext(ItemMap.Of(("change", change.ChangeType.ToString().ToLowerInvariant()), ("path", change.FullPath)));
    }).Synchronize();
}

/// <summary>Opens a file or a web address in the program that the desktop has for it.</summary>
public sealed record OpenWithSystemEffect(string Target) : Effect
{
    /// <inheritdoc/>
    protected override object? Perform(PipelineContext context)
    {
        string target = Uri.TryCreate(Target, UriKind.Absolute, out Uri? url) && url.Scheme is "http" or "https" ? url.AbsoluteUri
            : Path.Exists(Target) ? Path.GetFullPath(Target) : throw new Misuse($"There is no file '{Target}'.");

        // On Linux, .NET would run a file that is executable.
        using Process? opened = Process.Start(OperatingSystem.IsLinux() ? new ProcessStartInfo("xdg-open", [target]) : new ProcessStartInfo(target) { UseShellExecute = true });
        return null;
    }
}

/// <summary>Puts text on the clipboard; or with none, gives the text that is there. On Linux it needs <c>xsel</c>.</summary>
public sealed record ClipboardEffect(string? Text = null) : Effect
{
    /// <inheritdoc/>
    protected override object? Perform(PipelineContext context)
    {
        try
        {
            if (Text is not null)
                ClipboardService.SetText(Text);
            return Text is null ? ClipboardService.GetText() : null;
        }
        catch (Exception error) when (OperatingSystem.IsLinux())
        {
            throw new VarveException("The clipboard cannot be reached. On Linux it needs a display, and the program xsel.", error);
        }
    }
}
