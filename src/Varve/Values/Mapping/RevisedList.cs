namespace Varve.Mapping;

/// <summary>Lines up the items that a collection now has with those that were stored, so that each keeps what its type cannot see.</summary>
internal static class RevisedList
{
    /// <summary>Each item as it is to be stored, with the index of the one that it was, or <see cref="Alignment.None"/>.</summary>
    /// <param name="converter">That of the items.</param>
    /// <param name="stored">The items as they are stored.</param>
    /// <param name="seen">The same as this program reads them; null for any that it cannot.</param>
    /// <param name="written">The items as this program now has them.</param>
    public static (Value Value, int Source)[] Of(Converter converter, IReadOnlyList<Value> stored, List<Value?> seen, IReadOnlyList<Value> written)
    {
        int[] kept = Alignment.Kept([.. seen.Select(item => item ?? new object())], [.. written.Cast<object>()]);
        int[] sources = [.. kept];
        if (converter.HasMembers)
            Alignment.AddEdited(sources, stored.Count, (old, made) => Likeness(seen[old], written[made]));

        return [.. sources.Select((source, at) => (Revised(source, at), source))];

        Value Revised(int source, int at)
        {
            if (source == Alignment.None)
                return written[at];
            return kept[at] == source ? stored[source] : converter.Revise(stored[source], written[at]);
        }
    }

    private static double Likeness(Value? seen, Value written)
    {
        if (seen is not { } old || old.Kind != written.Kind)
            return -1;
        if (old.Kind == ValueKind.List)
            return (double)written.Items.Intersect(old.Items).Count() / Math.Max(1, written.Items.Count);
        if (old.Kind != ValueKind.Document)
            return -1;

        int alike = written.Fields.Count(field => old.Fields.TryGetValue(field.Key, out Value held) && held == field.Value);
        return (double)alike / Math.Max(1, written.Fields.Count);
    }
}
