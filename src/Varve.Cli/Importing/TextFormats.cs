using System.Text.RegularExpressions;

namespace Varve.Cli.Importing;

/// <summary>
/// Names text that is no table. Any text would pass for a table of one column, so each kind is told by the shape of its
/// lines. The first line must have that shape too, which lets through a column of log lines or sentences under a heading.
/// </summary>
internal static partial class TextFormats
{
    private const int SampleCharacters = 1 << 15, SampleLines = 200;
    private const string Yaml = "YAML", Toml = "TOML", Ini = "an INI, TOML or other settings file";
    private const string Xml = "XML", Html = "HTML";
    private const string Markdown = "Markdown", Log = "a log", Code = "source code", Prose = "plain text";

    private static readonly (string Kind, string Extensions)[] Extensions =
    [
        (Yaml, "yaml yml"), (Toml, "toml"), (Ini, "ini cfg conf env properties"), (Xml, "xml svg"), (Html, "html htm"),
        (Markdown, "md markdown"), (Log, "log"), (Prose, "rst tex adoc srt"),
        (Code, "py cs js ts java c h cpp go rs rb php sh ps1 bat sql css r pl lua kt swift"),
    ];

    /// <summary>Settings, logs and code may begin with a bracket or a comment too.</summary>
    public static bool MayOnlyResembleJson(string text, string extension) =>
        extension is not (".json" or ".jsonl" or ".ndjson") && Sample(text).FirstOrDefault(IsContent) is { } first
            && !JsonStart().IsMatch(first);

    public static void RefuseAnyIn(string text, string extension)
    {
        if (KindOf(Sample(text), extension) is { } kind)
            throw Refusal(kind);
    }

    public static InvalidInputException Refusal(string kind)
    {
        string remedy = kind is Yaml or Toml
            ? "Convert it to JSON, as a pipeline's load_file and save_file do"
            : "Save its data as CSV or JSON";
        return new InvalidInputException(
            $"This looks like {kind}, which is not imported. {remedy}; or if it is CSV after all, pass --format csv.");
    }

    private static string[] Sample(string text)
    {
        string start = BlockComment().Replace(text[..Math.Min(text.Length, SampleCharacters)], "");

        // What lies inside a quoted cell says nothing of the file.
        start = CellOfLines().Replace(start, "\"…\"");
        start = start.TrimStart().TrimEnd('\r', '\n', ' ').ReplaceLineEndings("\n");
        return [.. start.Split('\n').Take(SampleLines).Select(line => line.TrimEnd(' '))];
    }

    private static bool IsContent(string line) => line.Length > 0 && !Comment().IsMatch(line);

    private static string? KindOf(string[] lines, string extension)
    {
        string[] content = [.. lines.Where(IsContent)];
        bool hasColumns = Share(content, TightSeparator()) > 0.5
            || (content is [var header, ..] && NamesAlone().IsMatch(header) && IsEven(content));
        string? named = Array.Find(Extensions, known => known.Extensions.Split(' ').Contains(extension.TrimStart('.'))).Kind;
        if (named is not null && !hasColumns)
            return named;
        if (content.Length == 0)
            return null;

        string? kind = MarkupIn(lines, content, hasColumns) ?? LinesIn(content, hasColumns);
        if (kind is null && !hasColumns && IsProse(lines, content, isNamedTable: extension is ".csv" or ".tsv"))
            return Prose;
        return kind is null ? null : named ?? kind;
    }

    private static string? MarkupIn(string[] lines, string[] content, bool hasColumns)
    {
        if (MarkupStart().IsMatch(content[0]) && !TagsAsNames().IsMatch(content[0]))
            return content.Take(5).Any(HtmlTag().IsMatch) ? Html : Xml;
        if (content.Take(8).Any(TableRule().IsMatch) && !content.Any(line => line.Contains('\t'))
            && content.Any(line => line.Contains('|')))
        {
            return $"{Markdown}, or another table drawn in text";
        }

        // A heading of Markdown is a comment elsewhere, and its front matter is YAML.
        string? body = lines[0] == "---" ? content.Skip(1).SkipWhile(line => line != "---").ElementAtOrDefault(1)
            : MarkdownHeading().IsMatch(lines[0]) ? content[0] : null;
        bool isMarkdown = body is not (null or "---") && !Setting().IsMatch(body) && !YamlKey().IsMatch(body)
            && !CodeOpening().IsMatch(body) && content.Any(MarkdownMark().IsMatch);
        return !hasColumns && (isMarkdown || (content is [_, var second, ..] && Underline().IsMatch(second)))
            ? Markdown
            : null;
    }

    private static string? LinesIn(string[] content, bool hasColumns)
    {
        string first = content[0];

        // A heading may be anything, so where every line has the same columns, only those below it are evidence.
        bool isTable = hasColumns && content.Length > 1 && IsEven(content);
        if (isTable)
            content = content[1..];
        if (LogLine().IsMatch(first) && Share(content, LogLine()) >= 0.3)
            return Log;
        if (first.StartsWith("BEGIN:V", StringComparison.Ordinal))
            return "an iCalendar or vCard file";
        bool couldBeHeading = isTable || (char.IsLetter(first[0]) && Name().IsMatch(first));
        if (CodeOpening().IsMatch(first) && (!couldBeHeading || Share(content, CodeLine()) >= 0.2))
            return Code;
        if (first.StartsWith("-----BEGIN ", StringComparison.Ordinal))
            return "a key or a certificate";
        if (Setting().IsMatch(first) && !first.StartsWith("sep=", StringComparison.OrdinalIgnoreCase)
            && (Share(content, Setting()) >= 0.5 || first.StartsWith('['))
            && content.Any(line => line.Contains('=') || line.Contains(": ")))
        {
            return Share(content, Statement()) >= 0.5 ? Code : Ini;
        }

        if ((YamlKey().IsMatch(first) || YamlItem().IsMatch(first)) && Share(content, YamlLine()) > 0.6)
            return Yaml;
        return !hasColumns && CodeLine().IsMatch(first) && !Name().IsMatch(first) && Share(content, CodeLine()) >= 0.5
            ? Code
            : null;
    }

    private static bool IsProse(string[] lines, string[] content, bool isNamedTable)
    {
        string first = content[0];
        bool isOneColumn = content.Count(line => line.AsSpan().ContainsAny(",;\t|")) * 2 < content.Length;
        if (isOneColumn && !isNamedTable && !first.StartsWith('"')
            && (!Name().IsMatch(first) || (content.Length == 1 && first.Contains(' '))))
        {
            return !Digits().IsMatch(first) && !content.Skip(1).Take(3).Any(NamesAlone().IsMatch);
        }

        bool standsApart = lines.ElementAtOrDefault(Array.IndexOf(lines, first) + 1) is "";
        bool isHeading = Name().IsMatch(first) && (!first.Contains(' ') || (isNamedTable && !standsApart));
        if ((isHeading && (isNamedTable || !standsApart)) || first.StartsWith('"') || (isNamedTable && first.EndsWith('?')))
            return false;
        return Share(content, Sentence()) >= 0.5 && content.Any(SentenceEnd().IsMatch);
    }

    private static bool IsEven(string[] content) => ",;|\t".Any(separator =>
        content[0].Contains(separator)
            && content.Count(line => line.Count(separator) >= content[0].Count(separator)) >= 0.9 * content.Length);

    private static double Share(string[] lines, Regex shape) =>
        (double)lines.Count(shape.IsMatch) / Math.Max(lines.Length, 1);

    [GeneratedRegex(@"(?m)^[ \t]*/\*(?s:.*?)(\*/|\z)")]
    private static partial Regex BlockComment();

    [GeneratedRegex("""(?m)(?<=^|[,;\t|])"(?!"")(?>(?:[^"\n]|"")*)\n(?>(?:[^"]|"")*)"(?=[,;\t|\r]|$)""")]
    private static partial Regex CellOfLines();

    [GeneratedRegex(";$")]
    private static partial Regex Statement();

    [GeneratedRegex(@"^\s*(#(?![!]|(include|define|ifn?def|pragma)\b|[0-9a-fA-F]{6}\b)|//|/\*|\*/|\* |; |-- )")]
    private static partial Regex Comment();

    [GeneratedRegex("""^\s*(\{|\[\s*($|["{\]]|\[\s*($|["{\[\]\d-])|-?[\d.]+\s*[,\]]|true|false|null))""")]
    private static partial Regex JsonStart();

    // Prose and code put a space after their commas.
    [GeneratedRegex(@"[,;|]\S|\S\t|"",|,""")]
    private static partial Regex TightSeparator();

    [GeneratedRegex(@"^(?!.*://)[^\s{}<>=;\\](?>[^\s{}<>=;\\]*)( +[^\s{}<>=;\\]+){0,5}(?<![!:,])(?<![a-z]{4}\.)$")]
    private static partial Regex Name();

    [GeneratedRegex(@"^[\w""()%/-]+( [\w""()%/-]+){0,2}( *[,;|] *[\w""()%/-]+( [\w""()%/-]+){0,2})+$")]
    private static partial Regex NamesAlone();

    [GeneratedRegex(@"^[-+\d\s.,]+$")]
    private static partial Regex Digits();

    [GeneratedRegex(@"^\s*<([?!]|[A-Za-z][\w:.-]*(\s|/?>|$))")]
    private static partial Regex MarkupStart();

    [GeneratedRegex(@"^<[^<>]+>([,;\t|]<[^<>]+>)*[,;\t|]<[^<>]+>$|^<[^<>]+>[,;\t|][^<>]*$")]
    private static partial Regex TagsAsNames();

    [GeneratedRegex(@"<(!doctype html|html|head|body|table|div|p|h1|ul)[\s>]", RegexOptions.IgnoreCase)]
    private static partial Regex HtmlTag();

    [GeneratedRegex(@"^\s*[|+]?( *:?-{2,}:? *[|+])+( *:?-{2,}:?)?$")]
    private static partial Regex TableRule();

    [GeneratedRegex(@"^(={3,}|-{4,})$")]
    private static partial Regex Underline();

    [GeneratedRegex(@"^#{1,6} ")]
    private static partial Regex MarkdownHeading();

    [GeneratedRegex(@"^\s*([-*+>] |\d+\. |```)|\]\(|\*\*\w|`\w|\w \w+ \w+[.!:]$")]
    private static partial Regex MarkdownMark();

    [GeneratedRegex("""
        ^\[?(\d{4}[-/]\d\d[-/]\d\d[ T]|\d\d?[-/.]\w{2,3}[-/.]\d{2,4}[ :]|([A-Z][a-z]{2}\ +){1,2}\d\d?\ )?
            \d\d:\d\d:\d\d([.,]\d+)?(Z|\ ?[-+]\d\d:?\d\d|\ \d{4})?(\]|:?\ +(?![AP]M\b|UTC|GMT)[^\s\d,;])
        | ^\S+\ \S+\ \S+\ \[\d\d/\w{3}/\d{4}:
        | ^\[?(TRACE|DEBUG|INFO|WARN|WARNING|ERROR|FATAL|info|warn|fail|dbug)(\]|:|\ +[^\s,;])
        | ^\[\ *\d+\.\d+\]\ | ^(time|ts|level)=\S+\ \w+=
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex LogLine();

    [GeneratedRegex("""
        ^(\#!|\#(include|define|ifn?def|pragma)\b|['"]use\ strict|using\ [\w.\ ]+;|package\ (main$|[\w.]+;)
        | import\ ([\w.]+(\ as\ \w+|;)$|[a-z_.]+$|.*\bfrom\b)|from\ [\w.]+\ import\b
        | namespace\ [\w.]+[;{\ ]|def\ \w+\(|(public\ )?class\ \w+.*[:{]$
        | (async\ )?(function|fn|func)\ \w+\(|(const|let|var)\ \w+\ =|\"\"\"\w[^,]*$
        | (?i:select\ .*(\bfrom\ |,$)|create\ (table|view|index|database)\ |insert\ into\ |drop\ table\ |begin\ transaction;|pragma\ \w+=)
        | diff\ --git|\\documentclass|FROM\ \w\S*:)
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex CodeOpening();

    [GeneratedRegex(@"([{}]|\);?|[\w""'\]];)$|^\s*(import|return|def|if|for|end)\b|^\s*[\w.]+ [-+]?= ")]
    private static partial Regex CodeLine();

    [GeneratedRegex("""^\s*(\[\[?[^\[\],;\t|]+\]\]?$|(export )?["\w][\w.\-"]*( \w+){0,2}\s*=)""")]
    private static partial Regex Setting();

    [GeneratedRegex("""^\s*(["'][^"']+["']|\w[\w .\-/]*):( |$)""")]
    private static partial Regex YamlKey();

    [GeneratedRegex(@"^\s*(- |---( |$)|%YAML)")]
    private static partial Regex YamlItem();

    [GeneratedRegex("""^(\s|-( |$)|---|\.\.\.|%YAML|(["'][^"']+["']|\w[\w .\-/]*):( |$))""")]
    private static partial Regex YamlLine();

    [GeneratedRegex(@"^(?!"")(\S+ +){3,}\S|\p{Lo}[。、，]")]
    private static partial Regex Sentence();

    [GeneratedRegex(@"\p{L}[.!?。][""')”]?( |$)")]
    private static partial Regex SentenceEnd();
}
