using Varve.Graphs;
using static Varve.Pipelines.Operator;

namespace Varve.Pipelines;

// Files and the clipboard.
public static partial class Ops
{
    /// <summary>The effect of reading the file at a path as text.</summary>
    /// <example>"Hello" | write_file[file] | run | always[file] | read_file | run → "Hello"</example>
    /// <example>file | read_file | run → error</example>
    public static Op ReadFile { get; } = Define("read_file", Traits.Impure, c => new ReadFileEffect(c.In<string>("a path")));

    /// <summary>The effect of reading the file at a path as bytes.</summary>
    /// <example>"Hi" | write_file[file] | run | always[file] | read_bytes | run → {"$bytes": "SGk="}</example>
    public static Op ReadBytes { get; } = Define("read_bytes", Traits.Impure, c => new ReadFileEffect(c.In<string>("a path"), FileContent.Bytes));

    /// <summary>The effect of writing text or bytes to a file, in place of what is there.</summary>
    /// <example>{"$bytes": "SGk="} | write_file[file] | run | always[file] | read_file | run → "Hi"</example>
    /// <example>5 | write_file[file] | run → error</example>
    public static Op WriteFile { get; } = Define("write_file[path]", Traits.Impure, c => new WriteFileEffect(c.Text(0), c.Input));

    /// <summary>
    /// The effect of reading a file by its extension: JSON, JSON Lines, YAML, TOML, CSV or TSV. A table needs a header on its first line, and gives
    /// a dictionary of texts for each row. With <c>false</c>, cells keep the apostrophes that <c>save_file</c> adds.
    /// Any may be in gzip.
    /// </summary>
    /// <example>"[1, 2.5]" | write_file[file] | run | always[file] | load_file | run → [1, 2.5]</example>
    public static Op LoadFile { get; } = Define("load_file[guard?]", Traits.Impure, c =>
        new ReadFileEffect(c.In<string>("a path"), FileContent.Data) { Guard = !c.Has(0) || c.Flag(0) });

    /// <summary>
    /// The effect of writing a value to a file, in the format of its extension. In CSV and TSV a nested cell is JSON,
    /// and text that
    /// a spreadsheet would run as a formula gets an apostrophe, unless the guard is <c>false</c>.
    /// </summary>
    /// <example>{a: 1} | save_file[file] | run | always[file] | read_file | run → "{\"a\":1}\n"</example>
    public static Op SaveFile { get; } = Define("save_file[path, guard?]", Traits.Impure, c =>
        new WriteFileEffect(c.Text(0), Data.Collected(c.Input), FileContent.Data) { Guard = !c.Has(1) || c.Flag(1) });

    /// <summary>The effect of watching a file or folder. Running it gives a stream of dictionaries, of <c>change</c> and <c>path</c>.</summary>
    /// <example>file | watch_path | run | is_a[Stream] → true</example>
    public static Op WatchPath { get; } = Define("watch_path", Traits.Impure, c => new WatchPathEffect(c.In<string>("a path")));

    /// <summary>The effect of opening a file or web address with the desktop's program for it.</summary>
    /// <example>file | open_with_system | run → error</example>
    public static Op OpenWithSystem { get; } = Define("open_with_system", Traits.Impure, c => new OpenWithSystemEffect(c.In<string>("a path or address")));

    /// <summary>The effect of copying text, a number, a Boolean or a uid to the clipboard.</summary>
    /// <example>2.5 | to_clipboard | get_field["Text"] → "2.5"</example>
    /// <example>[1] | to_clipboard → error</example>
    public static Op ToClipboard { get; } = Define("to_clipboard", Traits.Impure, c => new ClipboardEffect(c.Input is string or bool or Uid or Guid || Numbers.Is(c.Input) ? Words.Of(c.Input) : throw Misuse.Needs("text, a number, a Boolean or a uid", c.Input)));

    /// <summary>The effect of reading the clipboard's text.</summary>
    /// <example>from_clipboard | is_a[Effect] → true</example>
    public static Op FromClipboard { get; } = Define("from_clipboard", Traits.Impure | Traits.Source, _ => new ClipboardEffect());
}
