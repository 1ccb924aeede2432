using System.Globalization;
using System.Text.RegularExpressions;
using Pidgin;
using static Pidgin.Parser;

namespace Varve.Pipelines;

// Beside the other Parser, the formatter would swap the two at every run.
using static Pidgin.Parser<char>;

internal enum Form
{
    Number,
    String,
    Name,
    Variable,
    List,
    Tuple,
    Braces,
    Pair,
    Keyword,
    Lambda,

    /// <summary>The first part, and then the operations that follow it from left to right.</summary>
    Run,
    Member,
    Index,
    Call,
    Infix,
    Not,
}

/// <summary>A piece of a pipeline's text, before its names mean anything.</summary>
internal sealed record Node(Form Form, int At, string Text, params IReadOnlyList<Node> Parts);

/// <summary>The grammar. From loose to tight: a lambda, comparisons, <c>|</c>, <c>&amp;</c>, <c>~</c>, and then brackets, calls and dots.</summary>
internal static partial class Syntax
{
    public const int LongestText = 1 << 18, Deepest = 32;

    private const string Operand = "a value or an operator";

    private static readonly Parser<char, Unit> Space = Whitespace.IgnoreResult().Or(Char('#').Then(AnyCharExcept('\n').SkipMany())).SkipMany();
    private static readonly Parser<char, string> Word =
        Map((first, rest) => first + rest, Token(c => char.IsLetter(c) || c == '_'), Token(c => char.IsLetterOrDigit(c) || c == '_').ManyString()).Before(Space).Labelled("a name");

    private static readonly Parser<char, string> Quoted = QuotedBy('"').Or(QuotedBy('\'')).Before(Space);
    private static readonly Parser<char, Node> Whole = Space.Then(Grammar()).Before(End.Labelled("the end"));

    public static Node Read(string text)
    {
        if (text.Length > LongestText)
            throw new PipelineException(FormattableString.Invariant($"The text is over the limit of {LongestText:N0} characters."), new Place(text, 0));
        if (Scan(text).TooDeepAt is { } offset)
            throw new PipelineException($"It nests deeper than {Deepest} brackets.", new Place(text, offset));

        // With every character one column wide, a column is an offset.
        Result<char, Node> result = Whole.Parse(text, new Offsets());
        if (result.Success)
            return result.Value;
        int at = Math.Min(result.Error!.ErrorPos.Col - 1, text.Length);
        string[] expected = [.. result.Error.Expected.Select(each => each.Label).OfType<string>().Distinct()];
        string hint = SyntaxHints.At(text, at);
        throw new PipelineException(
            $"Expected {(expected is [] || expected.Contains(Operand) ? Operand : string.Join(" or ", expected))}, and found {(at == text.Length ? "nothing more" : OpText.Write(Data.From(text[at..].EnumerateRunes().First())))}.{hint}", new Place(text, at));
    }

    /// <summary>Whether the text has a bracket open or ends with an operator, so that a shell should read another line.</summary>
    public static bool IsUnfinished(string text) => Scan(text) is { Open: > 0 } or { Last: "|" or "&" };

    private static (int Open, int? TooDeepAt, string Last) Scan(string text)
    {
        (int open, int lambdas, string last) = (0, 0, "");
        foreach (Match token in Landmarks().Matches(text).Where(token => token.Value[0] != '#'))
        {
            last = token.Value;
            open += last is "(" or "[" or "{" ? 1 : last is ")" or "]" or "}" && open > 0 ? -1 : 0;
            lambdas += last == "=>" ? 1 : 0;
            if (open > Deepest || lambdas > 4 * Deepest)
                return (0, token.Index, last);
        }

        return (open, null, last);
    }

    private static Parser<char, Node> Grammar()
    {
        Parser<char, Node> expression = null!, inner = Rec(() => expression);
        Parser<char, string> variable = Char('$').Then(Word);
        Parser<char, Node> keyword = Made(Form.Keyword, Try(Word.Before(Char('=')).Before(Lookahead(AnyCharExcept('=', '>'))).Before(Space)), inner).Or(inner);
        Parser<char, Node> key = Made(Form.String, Try(Word.Where(word => word is not ("true" or "false" or "null")).Before(Lookahead(Char(':'))))).Or(inner);
        Parser<char, Node> entry = Map((left, right) => right.HasValue ? new Node(Form.Pair, left.At, "", left, right.Value) : left, key, Symbol(":").Then(inner).Optional());

        // A label would also replace what is expected further in, so only the first character has one.
        Parser<char, Node> primary = Lookahead(Token(c => char.IsLetterOrDigit(c) || "_-\"'$[({".Contains(c))).Labelled(Operand).Then(OneOf(
            Made(Form.Number, Map((sign, first, rest) => sign + first + string.Concat(rest), String("-").Or(Return("")), Digit.Labelled("a digit"),
                OneOf(Try(CIString("e").Then(OneOf('+', '-')).Select(sign => $"e{sign}")), OneOf("0123456789.eE").Select(char.ToString)).Many()).Before(Space)),
            Made(Form.String, Quoted), Made(Form.Name, Word), Made(Form.Variable, variable),
            Listed(Form.List, "[", inner, "]"), Listed(Form.Tuple, "(", inner, ")"), Listed(Form.Braces, "{", entry, "}")));
        Parser<char, Node> postfix = Run(primary, OneOf(Made(Form.Member, Symbol(".").Then(Word.Or(Quoted).Labelled("a name"))), Listed(Form.Index, "[", inner, "]"), Listed(Form.Call, "(", keyword, ")")));
        Parser<char, Node> unary = Map((nots, operand) => nots.Any() ? new Node(Form.Run, operand.At, "", [operand, .. nots]) : operand, Made(Form.Not, Symbol("~")).Many(), postfix);
        Parser<char, Node> both = Run(unary, Made(Form.Infix, Symbol("&"), unary)), piped = Run(both, Made(Form.Infix, Symbol("|"), both));
        Parser<char, Node> comparison = Made(Form.Infix, OneOf("== != <= >= < >".Split(' ').Select(Symbol)), piped);
        Parser<char, Node> compared = Map((left, right) => right.HasValue ? new Node(Form.Run, left.At, "", left, right.Value) : left, piped, comparison.Optional());
        return expression = Made(Form.Lambda, Try(variable.Before(Symbol("=>"))), inner).Or(compared);
    }

    private static Parser<char, string> Symbol(string symbol) => Try(String(symbol)).Before(Space).Labelled($"'{symbol}'");

    private static Parser<char, Node> Made(Form form, Parser<char, string> text) => Map((at, read) => new Node(form, at, read), CurrentOffset, text);

    private static Parser<char, Node> Made(Form form, Parser<char, string> text, Parser<char, Node> part) => Map((at, read, rest) => new Node(form, at, read, rest), CurrentOffset, text, part);

    private static Parser<char, Node> Run(Parser<char, Node> first, Parser<char, Node> each) =>
        Map((start, rest) => rest.Any() ? new Node(Form.Run, start.At, "", [start, .. rest]) : start, first, each.Many());

    // Its text is a comma if it has any, which tells a tuple of one from a group, and an empty set from an empty dictionary.
    private static Parser<char, Node> Listed(Form form, string open, Parser<char, Node> item, string close) => Map(
        (at, parts) => new Node(form, at, parts.Any(part => part.HasComma) ? "," : "", [.. parts.Select(part => part.Item).OfType<Node>()]),
        CurrentOffset.Before(Symbol(open)),
        OneOf(
            Symbol(",").ThenReturn<IEnumerable<(Node? Item, bool HasComma)>>([(null, true)]),
            Map((node, comma) => (Item: (Node?)node, HasComma: comma), item, Symbol(",").ThenReturn(true).Or(Lookahead(Char(close[0])).ThenReturn(false)).Labelled($"',' or '{close}'")).Many())
            .Before(Symbol(close)));

    private static Parser<char, string> QuotedBy(char quote)
    {
        Parser<char, char> escape = OneOf(
            OneOf("\"'\\/"), OneOf("bfnrt").Select(letter => "\b\f\n\r\t"["bfnrt".IndexOf(letter)]),
            Char('u').Then(Token(char.IsAsciiHexDigit).Labelled("a hex digit").RepeatString(4)).Select(hex => (char)int.Parse(hex, NumberStyles.HexNumber, CultureInfo.InvariantCulture))).Labelled(@"an escape such as \n");
        return Char('\\').Then(escape).Or(AnyCharExcept(quote)).ManyString().Between(Char(quote), Char(quote).Labelled("the closing quote"));
    }

    [GeneratedRegex("""
        "(?:[^"\\]|\\.)*"?|'(?:[^'\\]|\\.)*'?|#[^\n]*|=>|\w+|\S
        """, RegexOptions.Singleline)]
    private static partial Regex Landmarks();

    private sealed class Offsets : Pidgin.Configuration.IConfiguration<char>
    {
        public Func<char, SourcePosDelta> SourcePosCalculator => _ => SourcePosDelta.OneCol;

        public Pidgin.Configuration.IArrayPoolProvider ArrayPoolProvider => Pidgin.Configuration.DefaultArrayPoolProvider.Instance;
    }
}
