using Varve.Graphs;
using static Varve.Pipelines.Operator;

namespace Varve.Pipelines;

// Arithmetic.
public static partial class Ops
{
    /// <summary>The sum of two numbers, two quantities of one unit, or a time and a duration. Integers never overflow.</summary>
    /// <example>1.5 | add[2] → 3.5</example>
    /// <example>9223372036854775807 | add[1] → 9223372036854775808</example>
    /// <example>{"$time": 0} | add[2 | quantity["seconds"]] → {"$time": 2000000}</example>
    /// <example>1 | quantity["kg"] | add[1 | quantity["m"]] → error</example>
    /// <example>[1] | add[1] → error</example>
    public static Op Add { get; } = Define("add[other]", c => Numbers.Add(c.Input, c[0]));

    /// <summary>The input less the argument. Two times give a duration.</summary>
    /// <example>9 | subtract[4] → 5</example>
    /// <example>{"$time": 1500000} | subtract[{"$time": 0}] | F.amount → 1.5</example>
    public static Op Subtract { get; } = Define("subtract[other]", c => Numbers.Subtract(c.Input, c[0]));

    /// <summary>The product of two numbers, or of a quantity and a number.</summary>
    /// <example>6 | multiply[7] → 42</example>
    /// <example>{"@decimal": "0.1"} | multiply[3] → {"@decimal": "0.3"}</example>
    public static Op Multiply { get; } = Define("multiply[other]", c => Numbers.Multiply(c.Input, c[0]));

    /// <summary>True division, even of integers.</summary>
    /// <example>7 | divide[2] → 3.5</example>
    /// <example>7 | divide[0.0] → error</example>
    public static Op Divide { get; } = Define("divide[other]", c => Numbers.Divide(c.Input, c[0]));

    /// <summary>The remainder, with the sign of the divisor.</summary>
    /// <example>-7 | modulo[5] → 3</example>
    /// <example>7.5 | mod[-5] → -2.5</example>
    /// <example>7 | modulo[0] → error</example>
    public static Op Modulo { get; } = Define("modulo|mod[divisor]", c => Numbers.Modulo(c.Input, c[0]));

    /// <summary>Integer division: the quotient, rounded down, which goes with <c>modulo</c>.</summary>
    /// <example>1984 | floor_divide[10] | multiply[10] → 1980</example>
    /// <example>-7 | floor_divide[2] → -4</example>
    /// <example>7 | floor_divide[0] → error</example>
    public static Op FloorDivide { get; } = Define("floor_divide[divisor]", c => Rounding.Quotient(c.Input, c[0]));

    /// <summary>
    /// The nearest integer; or the nearest number with so many digits after the point, or if negative before it. A half
    /// goes to the even one.
    /// </summary>
    /// <example>[5.1, 5.9, 2.5, 3.5] | map[round] → [5, 6, 2, 4]</example>
    /// <example>3.14159 | round[2] → 3.14</example>
    /// <example>1987 | round[-1] → 1990</example>
    public static Op Rounded { get; } = Define(
        "round[digits?]", c => c.Has(0) ? Rounding.Nearest(c.Input, c.Whole(0)) : Rounding.Nearest(c.Input));

    /// <summary>The greatest integer that is not above the input.</summary>
    /// <example>[5.9, -5.1] | map[floor] → [5, -6]</example>
    /// <example>{"$float": "inf"} | floor → error</example>
    public static Op RoundedDown { get; } = Define("floor", c => Rounding.Down(c.Input));

    /// <summary>The least integer that is not below the input.</summary>
    /// <example>[5.1, -5.9] | map[ceil] → [6, -5]</example>
    public static Op RoundedUp { get; } = Define("ceil", c => Rounding.Up(c.Input));

    /// <summary>-1, 0 or 1.</summary>
    /// <example>-0.25 | sign → -1</example>
    /// <example>{"$float": "nan"} | sign → error</example>
    public static Op Sign { get; } = Define("sign", c => Math.Sign(Numbers.ToDouble(c.Input)));

    /// <summary>Whether an integer divides by 2.</summary>
    /// <example>-4 | is_even → true</example>
    /// <example>2.5 | is_even → error</example>
    public static Op IsEven { get; } = Define("is_even", Traits.Test, c => Numbers.ToInteger(c.Input).IsEven);

    /// <summary>The total of a sequence, which is 0 for none.</summary>
    /// <example>[4, 5, 6] | sum → 15</example>
    /// <example>[] | sum → 0</example>
    /// <example>["a"] | sum → error</example>
    public static Op Sum { get; } = Define("sum", c => c.Items.Aggregate(Missing, (total, item) => total == Missing && item is Quantity or TimeSpan ? item! : Numbers.Add(total == Missing ? 0L : total, item)) is var sum && sum != Missing ? sum : 0L);

    /// <summary>The average of a sequence.</summary>
    /// <example>[1, 2] | mean → 1.5</example>
    /// <example>[] | mean → error</example>
    public static Op Mean { get; } = Define("mean", c => c.List is { Count: > 0 } items ? Numbers.Divide(items.Aggregate(Numbers.Add), (long)items.Count) : throw new Absence("There are no items."));

    /// <summary>The least item, or the first with the least key.</summary>
    /// <example>["bb", "a"] | min[length] → "a"</example>
    /// <example>[] | min → error</example>
    public static Op Min { get; } = Define("min[key?]", c => Extreme(c, -1));

    /// <summary>The greatest item, or the first with the greatest key.</summary>
    /// <example>[1, 3, 2] | max → 3</example>
    public static Op Max { get; } = Define("max[key?]", c => Extreme(c, 1));

    /// <summary>A number with a unit. A duration is a quantity in <c>"seconds"</c>.</summary>
    /// <example>2 | quantity["kg"] | multiply[3] | to_text → "6 kg"</example>
    public static Op WithUnit { get; } = Define("quantity[unit]", c => Numbers.In(c.Text(0), c.Input));

    private static object? Extreme(Call c, int direction) => Sequences.At(
        Sequences.Scanned(c.Items.Select(item => ItemList.Of(item, c.Has(0) ? c.Function(0)(item) : item)), (best, next) => Math.Sign(Equality.Compare(((ItemList)next!)[1], ((ItemList)best!)[1])) == direction ? next : best), -1) is ItemList found ? found[0] : null;
}
