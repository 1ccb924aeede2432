using Varve.Cli.Importing;
using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.Cli.Exporting;

/// <summary>
/// A column of CSV. It is first shown every cell, and then writes them so that an import reads the same: see
/// <see cref="LiteralCells"/>. Where that takes an option, or cannot be done, it says so.
/// </summary>
internal sealed class ExportColumn(string name, bool guard)
{
    private readonly HashSet<ColumnType> _otherTypes = [];
    private long _values;
    private bool _isAlone;
    private bool _hasText, _hasCodeText, _hasZero;

    // A word reads as text by itself; literal text looks like a number, a Boolean or JSON.
    private bool _hasWord, _hasLiteralText, _hasJsonText;

    // Quotes mark only a cell that does not need them.
    private bool _hasMarkableText;

    public string Name { get; } = name;

    public bool HasNulls { get; private set; }

    /// <summary>What an import needs to be told of it.</summary>
    public string[] ImportOptions
    {
        get
        {
            if (ReadableType is { } type)
                return ["--type", $"{Name}={type.Name}"];
            return _otherTypes.Count == 0 && _hasLiteralText && (_hasJsonText || !_hasMarkableText)
                ? ["--type", $"{Name}=text"]
                : [];
        }
    }

    /// <summary>Whether nothing in it shows that an empty cell is null.</summary>
    public bool NeedsNullOption => HasNulls && _otherTypes.Count == 0 && !_hasMarkableText;

    /// <summary>Whether some value of it will come back as another, whatever the options.</summary>
    public bool IsLossy => _hasZero || (_hasText && _otherTypes.Count > 0 && (_hasJsonText || !_hasMarkableText));

    /// <summary>Whether only its quotes tell its text from its other cells, or from numbers.</summary>
    public bool NeedsQuotedText => QuotesText && _hasMarkableText;

    private bool QuotesText => HasNulls || _otherTypes.Count > 0 || (_hasLiteralText && !_hasWord);

    // Dates, decimals and the like are written as people write them, unless they share the column with other types.
    private ColumnType? ReadableType =>
        !_hasText && _otherTypes.Count == 1
            && _otherTypes.Single() is { Name: not ("int" or "float" or "bool" or "json") } only ? only : null;

    public void Survey(Value cell)
    {
        if (cell == Value.Null)
            return;
        _values++;
        if (cell.Kind != ValueKind.Text)
        {
            _otherTypes.Add(ColumnType.Of(cell));
            return;
        }

        string text = guard ? FormulaGuard.On((string)cell) : (string)cell;
        bool isWord = LiteralCells.IsWord(text), isEmpty = string.IsNullOrWhiteSpace(text);
        bool isMarkable = !isEmpty && !CsvCells.NeedsQuotes(text);
        _hasText = true;
        _hasWord |= isWord;
        _hasMarkableText |= isMarkable;
        _hasLiteralText |= !isWord && !isEmpty;
        _hasJsonText |= !isWord && !isMarkable && text is ['[' or '{', ..];
        _hasCodeText = _hasCodeText || Plausibility.LooksLikeCode(text);
        _hasZero |= text.Contains('\0');
    }

    public void EndSurvey(long rows, bool isAlone)
    {
        HasNulls = _values < rows;
        _isAlone = isAlone;
    }

    public string Write(Value cell) => cell.Kind switch
    {
        ValueKind.Null => "",
        ValueKind.Text => CsvCells.OfText((string)cell, guard, QuotesText || (_isAlone && _hasCodeText)),
        _ when ReadableType is null => CsvCells.OfLiteral(cell.ToJson()),
        _ when EnumValue.In(cell) is { } member => CsvCells.OfText(member.Member, guard),
        _ => CsvCells.OfText(BasicTypes.Show(cell), guard),
    };
}
