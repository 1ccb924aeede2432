using static Varve.Pipelines.Operator;

namespace Varve.Pipelines;

// A sequence with some items changed.
public static partial class Ops
{
    /// <summary>
    /// Drops every item that is in a collection. On a dictionary it drops keys, and a text is one key. Elsewhere a text
    /// stands for its characters, and an item that is a longer text is an error.
    /// </summary>
    /// <example>[5, 6, 5, 7] | without[[5]] → [6, 7]</example>
    /// <example>{5, 6} | without[{5}] → [6]</example>
    /// <example>{w: 1, h: 2} | without[["w"]] → {h: 2}</example>
    /// <example>[5] | without[5] → error</example>
    /// <example>{"a", 5, 10} | without["abc"] → [5, 10]</example>
    /// <example>{id: 1, user_id: 2} | without["user_id"] → {id: 1}</example>
    /// <example>["Ana", "Bob"] | without["Ana"] → error</example>
    public static Op Without { get; } = Define("without[collection]", c =>
    {
        bool isDictionary = c.Input is ItemMap or KeyMap;
        if (isDictionary && c[0] is string key)
            return c.Map.Without(key);

        var unwanted = new ItemSet(c.ItemsOf(c[0]));
        if (isDictionary)
            return new ItemMap(c.Map.Entries.Where(entry => !unwanted.Has(entry.Key)));
        return c.Items.Where(item => !unwanted.Has(c[0] is string text ? NoLongerThanCharacter(item, text) : item));
    });

    /// <summary>Substitutes every equal item; or in text, every occurrence. A set stays a set.</summary>
    /// <example>[0, 4, 0] | replace[0, 9] → [9, 4, 9]</example>
    /// <example>"banana" | replace["an", "o"] → "booa"</example>
    /// <example>{1, 2} | replace[1, 2] → {2}</example>
    /// <example>{w: 1} | replace[1, 2] → error</example>
    public static Op Replace { get; } = Define("replace[old, new]", Traits.Lazy | Traits.Text, c => c.Input is string text
        ? c.Joined(text.Split(Sought(c, text, c[0])), c.Text(1))
        : c.Positioned.Select(item => Equality.Same(item, c[0]) ? c[1] : item) is var items && c.Input is ItemSet ? new ItemSet(items) : items);

    /// <summary>Adds an item so that it ends up at a position; -1 appends.</summary>
    /// <example>[1, 2, 3] | insert_at[-2, 0] → [1, 2, 0, 3]</example>
    /// <example>[1, 2] | insert_at[2, 0] → [1, 2, 0]</example>
    /// <example>[1, 2] | insert_at[0, 0] → [0, 1, 2]</example>
    /// <example>[1, 2] | insert_at[3, 0] → error</example>
    /// <example>"cat" | insert_at[2, "r"] → "cart"</example>
    public static Op InsertAt { get; } = Define("insert_at[position, item]", Traits.Lazy | Traits.Text, c => c.Like(Sequences.Inserted(c.Positioned, c.Whole(0), c[1])), (c, stream) => Streams.Inserted(stream, c.Whole(0), c[1]));

    /// <summary>Transforms the item at a position.</summary>
    /// <example>[1, 2, 3] | update_at[-1, multiply[10]] → [1, 2, 30]</example>
    /// <example>[1] | update_at[1, add[1]] → error</example>
    public static Op UpdateAt { get; } = Define("update_at[position, function]", Traits.Lazy, c => Sequences.Edited(c.Positioned, [c.Whole(0)], item => [c.Function(1)(item)]));

    /// <summary>Drops the items at some positions, all counted in the input.</summary>
    /// <example>[4, 5, 6, 7] | remove_at[0, 2] → [5, 7]</example>
    /// <example>[4, 5] | remove_at[-1, 1] → [4]</example>
    /// <example>[4] | remove_at[-2] → error</example>
    /// <example>{w: 1} | remove_at[0] → error</example>
    public static Op RemoveAt { get; } = Define("remove_at[position, more...]", Traits.Lazy, c => Sequences.Edited(c.Positioned, [.. Enumerable.Range(0, c.Arguments.Count).Select(c.Whole)], _ => []));

    /// <summary>Puts an item in place of the one at a position.</summary>
    /// <example>"cart" | replace_at[0, "d"] → "dart"</example>
    /// <example>[1, 2] | replace_at[-1, 9] → [1, 9]</example>
    /// <example>[] | replace_at[0, 9] → error</example>
    public static Op ReplaceAt { get; } = Define("replace_at[position, item]", Traits.Lazy | Traits.Text, c => c.Like(Sequences.Edited(c.Positioned, [c.Whole(0)], _ => [c[1]])));

    /// <summary>Removes an item from both ends. For text the argument is a set of characters, and white space if left out.</summary>
    /// <example>"_-a_b-" | trim["-_"] → "a_b"</example>
    /// <example>[0, 3, 0, 4, 0] | trim[0] → [3, 0, 4]</example>
    /// <example>" a\n" | trim → "a"</example>
    public static Op Trim { get; } = Define("trim[item?]", Traits.Text, c => c.Like(c.Items.SkipWhile(Trimmed(c)).Reverse().SkipWhile(Trimmed(c)).Reverse()));

    /// <summary>As <c>trim</c>, at the start only.</summary>
    /// <example>[0, 0, 3, 0] | trim_left[0] → [3, 0]</example>
    /// <example>"bab-a" | trim_left["ab"] → "-a"</example>
    public static Op TrimLeft { get; } = Define("trim_left[item?]", Traits.Lazy | Traits.Text, c => c.Like(c.Items.SkipWhile(Trimmed(c))));

    /// <summary>As <c>trim</c>, at the end only.</summary>
    /// <example>"1.500" | trim_right["0"] → "1.5"</example>
    public static Op TrimRight { get; } = Define("trim_right[item?]", Traits.Text, c => c.Like(c.Items.Reverse().SkipWhile(Trimmed(c)).Reverse()));

    private static object? NoLongerThanCharacter(object? item, string characters)
    {
        if (item is not string { Length: > 1 } || Bracket.IsCharacter(item))
            return item;
        throw new Misuse(
            $"A text stands for its characters here, and {OpText.Describe(item)} is more than one. "
            + $"To drop a whole text, write without[[{OpText.Brief(characters)}]].");
    }

    private static Func<object?, bool> Trimmed(Call c) => c.Input is not string ? item => Equality.Same(item, c[0])
        : c.Has(0) ? new ItemSet(c.ItemsOf(c.Text(0))).Has : item => string.IsNullOrWhiteSpace((string?)item);
}
