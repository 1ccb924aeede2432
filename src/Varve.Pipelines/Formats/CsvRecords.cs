using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>A line of cells. A fault is kept, not thrown, since it may only show that the separator was the wrong guess.</summary>
/// <param name="Line">The line that it starts on.</param>
/// <param name="Cells">The cells, without their quotes.</param>
/// <param name="Quoted">Whether each was in quotes.</param>
/// <param name="Fault">What is wrong with its quotes.</param>
internal sealed record CsvRecord(int Line, string[] Cells, bool[] Quoted, string? Fault = null)
{
    public int Filled { get; } = Cells.Count(cell => !string.IsNullOrWhiteSpace(cell));

    /// <summary>How many cells it has, without the empty ones at its end.</summary>
    public int Width => Array.FindLastIndex(Cells, cell => !string.IsNullOrWhiteSpace(cell)) + 1;
}

/// <summary>How a file marks its cells. Whatever is null, it does not have.</summary>
/// <param name="Separator">What lies between cells.</param>
/// <param name="Quote">What encloses a cell.</param>
/// <param name="Comment">What begins a line that is no record.</param>
internal sealed record CsvDialect(char? Separator, char? Quote = '"', string? Comment = null);

/// <summary>
/// Splits text into records. A quote is special only around a whole cell, so that <c>12" long</c> is text.
/// </summary>
internal sealed class CsvRecords
{
    private readonly string _text;
    private readonly CsvDialect _dialect;
    private readonly string _ends;
    private readonly List<string> _cells = [];
    private readonly List<bool> _quoted = [];
    private string? _fault;
    private int _at;
    private int _line = 1;

    private CsvRecords(string text, CsvDialect dialect)
    {
        _text = text;
        _dialect = dialect;
        _ends = $"\r\n{dialect.Separator}";
    }

    public static IEnumerable<CsvRecord> Split(string text, CsvDialect dialect)
    {
        var records = new CsvRecords(text, dialect);
        while (records._at < text.Length)
        {
            if (records.Next() is { } record)
                yield return record;
        }
    }

    /// <summary>
    /// Excel's own way to name the separator. Its line is left, blank, so that the others keep their numbers.
    /// </summary>
    public static char? TakeSeparatorLine(ref string text)
    {
        int end = text.AsSpan().IndexOfAny('\r', '\n');
        ReadOnlySpan<char> line = text.AsSpan(0, Math.Max(end, 0)).Trim('"');
        if (line.Length != 5 || !line.StartsWith("sep=", StringComparison.OrdinalIgnoreCase))
            return null;
        text = text[end..];
        return line[4];
    }

    // Null for a comment.
    private CsvRecord? Next()
    {
        int start = _at;
        CsvRecord? record = null;
        if (_dialect.Comment is { } mark && _text.AsSpan(_at).StartsWith(mark))
            _at = Find("\r\n", _at);
        else
            record = ReadCells();

        ReadOnlySpan<char> read = _text.AsSpan(start.._at);
        _line += 1 + read.Count('\n') + read.Count('\r') - read.Count("\r\n");
        _at += _text.AsSpan(_at).StartsWith("\r\n") ? 2 : 1;
        return record;
    }

    private CsvRecord ReadCells()
    {
        _cells.Clear();
        _quoted.Clear();
        _fault = null;
        for (ReadCell(); _at < _text.Length && _text[_at] == _dialect.Separator; ReadCell())
            _at++;
        return new CsvRecord(_line, [.. _cells], [.. _quoted], _fault);
    }

    private void ReadCell()
    {
        int opening = AfterPadding(_at);
        int end = Find(_ends, _at);
        if (opening < _text.Length && _text[opening] == _dialect.Quote)
        {
            char quote = _text[opening];
            int closing = ClosingQuote(opening);
            int after = closing < 0 ? -1 : AfterPadding(closing + 1);
            if (after == _text.Length || (after >= 0 && _ends.Contains(_text[after])))
            {
                Add(_text[(opening + 1)..closing].Replace($"{quote}{quote}", $"{quote}"), quoted: true, after);
                return;
            }

            // Most writers of TSV know no quotes. Elsewhere, only a quotation that text follows is plainly text.
            bool isText = closing >= 0 && closing < end && !_text.AsSpan(closing..end).TrimEnd().EndsWith(quote);
            if (_dialect.Separator != '\t' && !isText)
            {
                _fault ??= $"A quote in the cell '{Labels.Cut(_text[_at..end])}' is not closed or not doubled. "
                    + "Put the whole cell in quotes, and double each quote inside it.";
            }
        }

        Add(_text[_at..end], quoted: false, end);
    }

    private void Add(string cell, bool quoted, int end)
    {
        _cells.Add(cell);
        _quoted.Add(quoted);
        _at = end;
    }

    private int ClosingQuote(int opening)
    {
        char quote = _text[opening];
        int at = _text.IndexOf(quote, opening + 1);
        while (at >= 0 && at + 1 < _text.Length && _text[at + 1] == quote)
            at = _text.IndexOf(quote, at + 2);
        return at;
    }

    private int AfterPadding(int at)
    {
        while (at < _text.Length && _text[at] == ' ' && _dialect.Separator != ' ')
            at++;
        return at;
    }

    private int Find(string characters, int from)
    {
        int distance = _text.AsSpan(from).IndexOfAny(characters);
        return distance < 0 ? _text.Length : from + distance;
    }
}
