using System.Numerics;
using CsCheck;

namespace Varve.Tests;

/// <summary>Generators of keys and values of every kind.</summary>
internal static class ValueGen
{
    public static readonly Gen<string> Text = Gen.OneOf("a", "$", "\0", "é", "\uFFFD", "🐢", "/", "\\", "\"", "\n", "7").Array[0, 6].Select(string.Concat);

    public static readonly Gen<Key> Keys = Gen.OneOf(
        Text.Select(text => (Key)text),
        Gen.Long[1 - (1L << 53), (1L << 53) - 1].Select(number => (Key)number),
        Gen.OneOf<byte>(0, 1, 255).Array[0, 4].Select(bytes => (Key)bytes));

    private static readonly Gen<Value> Scalars = Gen.OneOf(
        Gen.OneOf<Value>(Value.Null, true, false, double.NaN, double.NegativeInfinity, -0.0, 3.0, 5e-324, 1e300, long.MinValue, long.MaxValue),
        Gen.Long.Select(number => (Value)number),
        Gen.Byte.Array[1, 30].Select(bytes => (Value)new BigInteger(bytes)),
        Gen.Double.Select(number => (Value)number),
        Gen.Long.Select(number => (Value)new Timestamp(number)),
        Gen.Byte.Array[0, 200].Select(bytes => (Value)bytes),
        Text.Select(text => (Value)text));

    public static Gen<Value> Values(int depth = 3) => depth == 0 ? Scalars : Gen.OneOf(
        Scalars,
        Values(depth - 1).Array[0, 4].Select(items => Value.List(items)),
        Gen.Select(Keys, Values(depth - 1)).Array[0, 15].Select(fields => Value.Document(fields)));

    /// <summary>The same cases on every run.</summary>
    public static void ForAll<T>(this Gen<T> generator, int cases, Action<T> check) =>
        Seeds.Run(cases, (_, seed) => check(generator.Generate(new PCG(1, (ulong)seed * 0x9E3779B97F4A7C15), null, out Size _)));
}
