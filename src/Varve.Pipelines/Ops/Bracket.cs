namespace Varve.Pipelines;

/// <summary>
/// Several values in one pair of brackets, for an operator whose argument is a collection. As in Zef they are that
/// collection's items, so <c>zip["a", "b"]</c> is <c>zip[["a", "b"]]</c>.
/// </summary>
internal sealed class Bracket(IList<object?> items) : ItemList(items)
{
    /// <summary>The arguments that one pair of brackets gives a step.</summary>
    public static IEnumerable<object?> Read(Op step, ItemList written) =>
        Groups(step, written) ? [new Bracket(written)] : written;

    /// <summary>Whether a step's arguments each need brackets of their own, to be read back as they are.</summary>
    public static bool AreWrittenApart(Op step) => Groups(step, step.Bound) || step.Bound.Any(each => each is Bracket);

    /// <summary>
    /// The sequences that a step's arguments stand for. Texts in one pair of brackets are each a sequence, unless they
    /// are single characters beside an input that is no text, or another pair holds what can only be items.
    /// </summary>
    public static IEnumerable<object?> Spread(object? input, ItemList arguments)
    {
        if (arguments.Any(each => each is Bracket values && !values.All(IsText)))
            return arguments;
        return arguments.SelectMany(each => each is Bracket texts && AreSequences(texts) ? texts : new ItemList([each]));

        bool AreSequences(Bracket texts) => input is string || !texts.All(IsCharacter);
    }

    public static bool IsCharacter(object? value) =>
        value is string { Length: 1 } || (value is string and [var high, var low] && char.IsSurrogatePair(high, low));

    private static bool Groups(Op step, ItemList written) => written.Count > 1 && step.Name switch
    {
        "pattern" or "Pattern" or "without" => true,
        "zip" or "cartesian_product" => written.All(IsSingle),
        "concat" or "interleave" or "interleave_longest" => written.All(IsSingle) && !written.All(IsText),
        _ => false,
    };

    private static bool IsText(object? value) => value is string;

    private static bool IsSingle(object? value) => value is null or string or bool || Numbers.Is(value);
}
