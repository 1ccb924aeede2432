namespace Varve.Mapping;

/// <summary>
/// Lines up the items that a collection now has with those that were stored, so that each keeps what its type cannot
/// see.
/// </summary>
internal static class RevisedList
{
    /// <summary>
    /// Each item as it is to be stored, with the index of the one that it was, or <see cref="Alignment.None"/>.
    /// </summary>
    /// <param name="converter">That of the items.</param>
    /// <param name="stored">The items as they are stored.</param>
    /// <param name="seen">The same as this program reads them; null for any that it cannot.</param>
    /// <param name="written">The items as this program now has them.</param>
    /// <param name="isSet">Whether their order means nothing.</param>
    public static (Value Value, int Source)[] Of(
        Converter converter, IReadOnlyList<Value> stored, List<Value?> seen, IReadOnlyList<Value> written, bool isSet)
    {
        int[] kept = Alignment.Kept([.. seen.Select(item => item ?? new object())], [.. written.Cast<object>()]);
        int[] sources = [.. kept];
        if (converter.HasMembers)
        {
            new EditedItems(
                seen.ConvertAll(TraitsOf), [.. written.Select(item => TraitsOf(item))], sources)
            { IsSet = isSet }.Pair();
        }

        return [.. sources.Select((source, at) => (Revised(source, at), source))];

        Value Revised(int source, int at)
        {
            if (source == Alignment.None)
                return written[at];
            return kept[at] == source ? stored[source] : converter.Revise(stored[source], written[at]);
        }
    }

    private static ItemTraits? TraitsOf(Value? item) => item switch
    {
        { Kind: ValueKind.List } list => new ItemTraits("list", [.. list.Items.Select((part, at) => Trait(at, part))]),
        { Kind: ValueKind.Document } record =>
            new ItemTraits("document", [.. record.Fields.Select(field => Trait(field.Key, field.Value))]),
        _ => null,
    };

    private static (Key, Value, int) Trait(Key name, Value content) =>
        (name, content, ItemTraits.WeightOf(
            content.Kind == ValueKind.Text || ExactScalars.TypeOf(content) == typeof(Guid)));
}
