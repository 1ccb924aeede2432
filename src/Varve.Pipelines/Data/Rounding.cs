using System.Globalization;
using System.Numerics;
using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>Rounds numbers of every kind as exact fractions, so that nothing is lost on the way.</summary>
internal static class Rounding
{
    private const int MostDigits = 400;

    public static object Down(object? number) => OfAmount(number, amount => Whole(Fraction.Of(amount).Floor()));

    public static object Up(object? number) => OfAmount(number, amount => Whole(Fraction.Of(amount).Ceiling()));

    public static object Nearest(object? number) => OfAmount(number, amount => Whole(Fraction.Of(amount).Nearest()));

    /// <summary>The number keeps its kind.</summary>
    public static object Nearest(object? number, int digits) => Math.Abs(digits) <= MostDigits
        ? OfAmount(number, amount => ToDigits(amount, digits))
        : throw new Misuse($"The digits must be from -{MostDigits} to {MostDigits}.");

    public static object Quotient(object? left, object? right) =>
        Whole(Fraction.Of(left).Over(Fraction.Of(Numbers.NotZero(right))).Floor());

    private static object Whole(BigInteger number) => Numbers.Narrowed(number);

    private static object OfAmount(object? number, Func<object?, object> round) =>
        number is Quantity quantity ? Numbers.In(quantity.Unit, round(Numbers.AmountOf(quantity))) : round(number);

    private static object ToDigits(object? number, int digits)
    {
        if (number is decimal exact && digits >= exact.Scale)
            return exact;

        BigInteger power = BigInteger.Pow(10, Math.Abs(digits));
        Fraction unit = digits < 0 ? new Fraction(power, 1) : new Fraction(1, power);
        BigInteger units = Fraction.Of(number).Over(unit).Nearest();
        string text = FormattableString.Invariant($"{units}E{-digits}");
        return number switch
        {
            double => double.Parse(text, CultureInfo.InvariantCulture),
            decimal => decimal.Parse(text, NumberStyles.Float, CultureInfo.InvariantCulture),
            _ => Whole(units * unit.Top / unit.Bottom),
        };
    }

    /// <summary>Its bottom is above zero.</summary>
    private readonly record struct Fraction(BigInteger Top, BigInteger Bottom)
    {
        public static Fraction Of(object? number) => number switch
        {
            long or BigInteger => new Fraction(Numbers.ToInteger(number), 1),
            decimal exact => OfDecimal(exact),
            double real when double.IsFinite(real) => OfFloat(real),
            _ => throw Misuse.Needs("a finite number", number),
        };

        public Fraction Over(Fraction other) =>
            new(Top * other.Bottom * other.Top.Sign, Bottom * BigInteger.Abs(other.Top));

        public BigInteger Floor() => (Top.Sign < 0 ? Top - Bottom + 1 : Top) / Bottom;

        public BigInteger Ceiling() => -new Fraction(-Top, Bottom).Floor();

        public BigInteger Nearest()
        {
            BigInteger below = Floor();
            int side = (2 * (Top - (below * Bottom))).CompareTo(Bottom);
            return side < 0 || (side == 0 && below.IsEven) ? below : below + 1;
        }

        private static Fraction OfDecimal(decimal exact)
        {
            string digits = exact.ToString(CultureInfo.InvariantCulture).Replace(".", "");
            return new Fraction(BigInteger.Parse(digits, CultureInfo.InvariantCulture), BigInteger.Pow(10, exact.Scale));
        }

        private static Fraction OfFloat(double real)
        {
            const int FractionBits = 52;
            int shift = double.IsInteger(real) ? 0 : FractionBits - Math.ILogB(real);
            return new Fraction(new BigInteger(Math.ScaleB(real, shift)), BigInteger.One << shift);
        }
    }
}
