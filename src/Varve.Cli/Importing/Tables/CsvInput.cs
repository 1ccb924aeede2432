using Varve.Pipelines;

namespace Varve.Cli.Importing;

/// <summary>Reads CSV as people save it: it finds the separator, the comments and the header.</summary>
internal static class CsvInput
{
    public static Table Read(string text, string extension, ImportOptions options, Action<string> note)
    {
        char? named = CsvRecords.TakeSeparatorLine(ref text);
        text = WithBlankLines(text, options.Skip ?? 0);
        var dialect = new CsvDialect(null, options.Quote, options.Comment is "" ? null : options.Comment);
        CsvComments? comments = options.Comment is null ? new CsvComments(text, hasLeading: options.Skip is null) : null;

        char? separator = options.Separator ?? (options.Format == InputFormat.Tsv ? '\t' : named)
            ?? CsvSeparator.Find(comments?.Rest ?? text, dialect, ExpectedSeparator(extension, options));
        dialect = dialect with { Separator = separator == ImportOptions.NoSeparator ? null : separator };

        List<CsvRecord> records = comments?.Records(dialect, options.HasHeader, note)
            ?? [.. CsvRecords.Split(text, dialect)];
        Table table = TableHeader.Take(separator == '\t' ? "TSV" : "CSV", records, options, note);
        if (!options.IsQuoteGiven && dialect.Separator is { } between)
            StrayQuotes.Check(table, between, note);
        string layout = dialect.Separator switch
        {
            null => "one column",
            '\t' => "separated by tabs",
            var other => $"separated by '{other}'",
        };
        return table with { Separator = dialect.Separator, Details = [layout, .. table.Details] };
    }

    /// <summary>The text with its first lines emptied, so that the others keep their numbers.</summary>
    public static string WithBlankLines(string text, int count)
    {
        int start = 0;
        for (int passed = 0; passed < count; passed++)
        {
            int end = text.IndexOfAny(['\r', '\n'], start);
            if (end < 0)
                throw new InvalidInputException($"The file has no line {count + 1} to start from.");
            start = end + (text.AsSpan(end).StartsWith("\r\n") ? 2 : 1);
        }

        return count == 0 ? text : new string('\n', count) + text[start..];
    }

    private static char? ExpectedSeparator(string extension, ImportOptions options) =>
        extension == ".tsv" && options.Format is null ? '\t' : null;
}
