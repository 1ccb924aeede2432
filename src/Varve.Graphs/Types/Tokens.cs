namespace Varve.Graphs;

/// <summary>Reads the text of types and data models, word by word. A <c>#</c> starts a comment.</summary>
internal sealed class Tokens(string text)
{
    // Bounds how deep a type can be, and so the stack that reading or checking it takes.
    private const int MostParts = 256;

    private int _at, _parts;

    public bool AtEnd => Peek() is null;

    public static T Whole<T>(string text, Func<Tokens, T> read)
    {
        var tokens = new Tokens(text ?? throw new ArgumentNullException(nameof(text)));
        try
        {
            T result = read(tokens);
            return tokens.AtEnd ? result : throw tokens.Expected("the end");
        }
        catch (VarveException error) when (error is not InvalidInputException)
        {
            throw tokens.Error(error.Message);
        }
    }

    /// <summary>A name as it is if it is an identifier in ASCII, and otherwise in quotes. Addresses are hashed from this, so it never changes.</summary>
    public static string Quote(string name) => name is [not (>= '0' and <= '9'), ..] && name.All(IsPlain)
        ? name
        : $"\"{string.Concat(name.Select(character => character is '"' or '\\' ? $"\\{character}" : character < ' ' ? $"\\u{(int)character:x4}" : $"{character}"))}\"";

    public InvalidInputException Error(string problem) => new(problem, text[.._at].ReplaceLineEndings("\n").Count('\n') + 1);

    public InvalidInputException Expected(string what) => WrongQuote() ?? Error(
        $"Expected {what}, and found {(Peek() is { } next ? $"'{PeekWord() ?? next.ToString()}'" : "nothing more")}.");

    public void StartType() => _parts = 0;

    public void CountPart() => _ = ++_parts <= MostParts ? 0 : throw Error($"The type has more than {MostParts} parts.");

    public bool Take(char symbol)
    {
        bool found = Peek() == symbol;
        _at += found ? 1 : 0;
        return found;
    }

    public bool Take(string word)
    {
        bool found = PeekWord() == word;
        _at += found ? word.Length : 0;
        return found;
    }

    public T Closed<T>(T inside, char closing) => Take(closing) ? inside : throw Expected($"'{closing}'");

    public string? PeekWord()
    {
        Peek();
        int end = _at;
        while (end < text.Length && (IsPlain(text[end]) || char.IsLetter(text[end])))
            end++;
        return end > _at ? text[_at..end] : null;
    }

    /// <summary>Whether the next word names a field, as against being a keyword.</summary>
    public bool WordIsFollowedBy(string symbols) => PeekWord() is { } word && text.AsSpan(_at + word.Length).TrimStart() is [var next, ..] && symbols.Contains(next);

    public string Word(string what) => PeekWord() is { } word && Take(word) ? word : throw Expected(what);

    /// <summary>An identifier, or any text in quotes.</summary>
    public string Name() => Peek() == '"' ? (string)Json() : Word("a name");

    public string DottedName() => Take('.') ? Name() : throw Expected("a dot and a name");

    /// <summary>JSON values in parentheses.</summary>
    public List<Value> Arguments()
    {
        List<Value> values = Take('(') ? [Json()] : throw Expected("'('");
        while (Take(','))
            values.Add(Json());
        return Closed(values, ')');
    }

    private static bool IsPlain(char character) => char.IsAsciiLetterOrDigit(character) || character == '_';

    // Word processors curl quotes as they are typed.
    private InvalidInputException? WrongQuote() => Peek() is ('“' or '”' or '„' or '‘' or '’' or '\'') and var quote
        ? Error($"Text must be in straight double quotes (\"), and here is {quote}. Replace them.")
        : null;

    private char? Peek()
    {
        for (bool comment = false; _at < text.Length; _at++)
        {
            comment = text[_at] == '#' || (comment && text[_at] is not ('\n' or '\r'));
            if (!comment && !char.IsWhiteSpace(text[_at]))
                return text[_at];
        }

        return null;
    }

    // Takes a string, or all up to the next comma or parenthesis that is outside any string or bracket.
    private Value Json()
    {
        bool isString = (Peek() ?? throw Expected("a value")) == '"', quoted = false;
        int end = _at;
        for (int depth = 0; end < text.Length && (quoted || depth > 0 || (isString ? end == _at : text[end] is not (',' or ')'))); end++)
        {
            char next = text[end];
            end += quoted && next == '\\' ? 1 : 0;
            quoted ^= next == '"';
            depth += quoted ? 0 : next is '[' or '{' ? 1 : next is ']' or '}' ? -1 : 0;
        }

        try
        {
            Value value = Value.ParseJson(text[_at..Math.Min(end, text.Length)]);
            _at = end;
            return value;
        }
        catch (InvalidInputException error)
        {
            throw Error(error.Problem);
        }
    }
}
