using System.Numerics;
using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>Arithmetic on integers of any size, floats, decimals, quantities and times. A float wins over a decimal, and a decimal over an integer.</summary>
internal static class Numbers
{
    private const string Seconds = "seconds";

    public static bool Is(object? value) => value is long or double or decimal or BigInteger;

    public static object Narrowed(BigInteger number) => ((Value)number).IsBigInteger ? number : (object)(long)number;

    public static object Add(object? left, object? right) => (left, right) switch
    {
        (long first, long second) when (Int128)first + second == first + second => first + second,
        (Quantity first, Quantity second) when first.Unit == second.Unit => In(first.Unit, Add(AmountOf(first), AmountOf(second))),
        (TimeSpan first, TimeSpan second) => first + second,
        _ when TimeIn(left) is { } time && MicrosecondsIn(right) is { } span => new Timestamp(checked(time.Microseconds + span)),
        _ when TimeIn(right) is not null && MicrosecondsIn(left) is not null => Add(right, left),
        _ => Combine("add", left, right, (a, b) => a + b, (a, b) => a + b, (a, b) => a + b),
    };

    public static object Subtract(object? left, object? right) => (left, right) switch
    {
        (Quantity first, Quantity second) when first.Unit == second.Unit => In(first.Unit, Subtract(AmountOf(first), AmountOf(second))),
        (TimeSpan first, TimeSpan second) => first - second,
        _ when TimeIn(left) is { } time && TimeIn(right) is { } earlier => new Quantity(checked(time.Microseconds - earlier.Microseconds) / 1e6, Seconds),
        _ when TimeIn(left) is { } time && MicrosecondsIn(right) is { } span => new Timestamp(checked(time.Microseconds - span)),
        _ => Combine("subtract", left, right, (a, b) => a - b, (a, b) => a - b, (a, b) => a - b),
    };

    public static object Multiply(object? left, object? right) => (left, right) switch
    {
        (long first, long second) when (Int128)first * second == first * second => first * second,
        (Quantity quantity, _) when Is(right) => In(quantity.Unit, Multiply(AmountOf(quantity), right)),
        (_, Quantity) when Is(left) => Multiply(right, left),
        _ => Combine("multiply", left, right, (a, b) => a * b, (a, b) => a * b, (a, b) => a * b),
    };

    public static object Divide(object? left, object? right) => (left, right) switch
    {
        (Quantity first, Quantity second) when first.Unit == second.Unit => Divide(AmountOf(first), AmountOf(second)),
        (Quantity quantity, _) when Is(right) => In(quantity.Unit, Divide(AmountOf(quantity), right)),
        (long or BigInteger, long or BigInteger) when Math.Max(ToInteger(left).GetBitLength(), ToInteger(right).GetBitLength()) - 1000 is > 0 and var excess =>
            (double)(ToInteger(left) >> (int)excess) / (double)(ToInteger(NotZero(right)) >> (int)excess),
        _ => Combine("divide", left is long or BigInteger && right is long or BigInteger ? ToDouble(left) : left, NotZero(right), BigInteger.Divide, (a, b) => a / b, (a, b) => a / b),
    };

    public static object Modulo(object? left, object? right) => Combine("divide", left, NotZero(right), Floored, Floored, Floored);

    public static double ToDouble(object? number) => number switch
    {
        long whole => whole,
        double real => real,
        decimal exact => (double)exact,
        BigInteger whole => (double)whole,
        _ => throw Misuse.Needs("a number", number),
    };

    public static BigInteger ToInteger(object? number) => number as BigInteger? ?? number as long? ?? throw Misuse.Needs("a whole number", number);

    public static Timestamp? TimeIn(object? value) => value switch
    {
        Timestamp time => time,
        DateTimeOffset or DateTime => (Timestamp)(DateTimeOffset)Data.Scalar(value)!.Value,
        _ => null,
    };

    public static long? MicrosecondsIn(object? duration) => duration switch
    {
        TimeSpan span => span.Ticks / TimeSpan.TicksPerMicrosecond,
        Quantity { Unit: Seconds } quantity => checked((long)Math.Round((double)quantity.Amount * 1e6)),
        _ => null,
    };

    public static Quantity In(string unit, object? amount) => new(amount is long or BigInteger ? Data.ToValue(amount) : ToDouble(amount), unit);

    public static object? AmountOf(Quantity quantity) => Data.From(quantity.Amount);

    public static object? NotZero(object? divisor) => Equality.Same(divisor, 0L) ? throw new Misuse("It cannot divide by zero.") : divisor;

    private static WrongKind Unfit(string verb, object? left, object? right) =>
        new($"It cannot {verb} {OpText.Describe(left)} and {OpText.Describe(right)}.", Is(left) ? right : left);

    private static T Floored<T>(T left, T right)
        where T : INumber<T> => left % right is var rest && !T.IsZero(rest) && T.IsNegative(rest) != T.IsNegative(right) ? rest + right : left % right;

    private static object Combine(string verb, object? left, object? right, Func<BigInteger, BigInteger, BigInteger> whole, Func<decimal, decimal, decimal> exact, Func<double, double, double> real) =>
        !Is(left) || !Is(right) ? throw Unfit(verb, left, right)
        : left is double || right is double ? real(ToDouble(left), ToDouble(right))
        : left is decimal || right is decimal ? exact((decimal)Data.ToValue(left), (decimal)Data.ToValue(right))
        : Narrowed(whole(ToInteger(left), ToInteger(right)));
}
