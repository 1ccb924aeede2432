using System.Text.RegularExpressions;
using Varve.Pipelines;

namespace Varve.Cli.Importing;

/// <summary>
/// Refuses text of no known kind that was split as a table, and makes a poor one. A single column has to show that it is
/// one: a name, above plain values.
/// </summary>
internal static partial class Plausibility
{
    public static void Check(Table table, bool isNamedTable, Action<string> note)
    {
        if (table.Header is not { } header)
            return;
        List<CsvRecord> rows = [.. table.Rows.Take(TableHeader.Sample)];
        if (header.Width > 1 ? !isNamedTable && IsRagged(header, rows) : !IsColumn(header, rows, isNamedTable))
            throw TextFormats.Refusal("plain text or source code");
        if (table.Separator is null && !header.Quoted[0] && rows.Count > 0)
            QuestionOtherSeparators(header, rows, isNamedTable, note);
    }

    /// <summary>Whether a lone cell, if left bare, would count against its table.</summary>
    public static bool LooksLikeCode(string cell) => Structure().IsMatch(cell);

    private static bool IsRagged(CsvRecord header, List<CsvRecord> rows) =>
        rows.Count > 3 && rows.Count(row => row.Cells.Length == 1 || row.Fault is not null) * 3 > rows.Count
        && header.Cells.Any(cell => !Heading().IsMatch(cell.Trim()));

    private static bool IsColumn(CsvRecord header, List<CsvRecord> rows, bool isNamedTable)
    {
        string name = header.Cells[0].Trim();
        bool isHeading = header.Quoted[0] || Heading().IsMatch(FormulaGuard.Off(name).TrimStart('=', '+'));
        int structural = rows.Count(row => !row.Quoted[0] && LooksLikeCode(string.Join(',', row.Cells)));
        if (isNamedTable || (TableHeader.HasUsualName(header) && !name.Contains(' ')))
            return isHeading || (structural == 0 && name.Length <= 200 && !name.StartsWith("---", StringComparison.Ordinal));

        // Paragraphs and blocks leave gaps. An empty line after every row is only a writer's doubled line end.
        int gaps =
            rows.Prepend(header).Zip(rows).Count(pair => pair.Second.Line > pair.First.Line + 1 && !pair.First.Quoted[0]);
        bool isInBlocks = gaps > 0 && gaps < rows.Count
            && rows.Prepend(header).Count(row => row.Cells[0].Contains(' ')) * 2 > rows.Count;
        return isHeading && structural * 4 <= rows.Count && !isInBlocks;
    }

    private static void QuestionOtherSeparators(
        CsvRecord header, List<CsvRecord> rows, bool isNamedTable, Action<string> note)
    {
        foreach (char mark in " :^~\u001F")
        {
            string[] names = Parts(header, mark);
            List<string[]> parts = rows.ConvertAll(row => Parts(row, mark));
            bool isLinedUp = mark == ' ' && rows.Prepend(header).All(row => row.Cells[0].Trim().Contains("  "));
            bool isEven = names.Length > 1 && parts.All(row => row.Length == names.Length);
            bool isSplit = isEven && (mark != ' ' || (rows.Count > 1 && parts.All(row => row.Any(NumberText.LooksNumeric))));
            if (!isLinedUp && !isSplit)
                continue;

            string between = mark == ' ' ? "spaces" : $"'{mark}'";
            if (isLinedUp || !isNamedTable)
            {
                throw new InvalidInputException(
                    $"This could be one column, or several set apart by {between}. "
                    + $"Pass --separator none for the first. For the second, save it as CSV, or pass --separator '{mark}'.",
                    header.Line);
            }

            note($"took it as one column, though it could be several set apart by {between}. "
                + $"If it is, pass --separator '{mark}'.");
        }
    }

    private static string[] Parts(CsvRecord record, char mark) =>
        record.Cells[0].Split(mark, StringSplitOptions.RemoveEmptyEntries);

    // Words, and perhaps a unit in brackets.
    [GeneratedRegex(
        @"^[\w@#%~\p{Sc}](?:[\w./#%?&°'’^~+\p{Cc}\p{Cf}\p{Sc} -]|:\w|\e\[)*(?:(?<= )[(\[][^()]*[)\]]|[(\[][^()]{1,5}[)\]])?$")]
    private static partial Regex Heading();

    // Indents, comments, sections, assignments, calls and blocks.
    [GeneratedRegex(@"^(\t|  |# |// |-- |```|\[[\w .-]+\]$|[\w.]+ ?= ?\S|[\w.]+\()|[{};\\]$|\$\{")]
    private static partial Regex Structure();
}
