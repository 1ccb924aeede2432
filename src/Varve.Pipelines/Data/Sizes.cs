using System.Numerics;
using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>A value that holds others, and knows how large it would be if each were written out, however many are shared.</summary>
internal interface ISized
{
    long Weight { get; }

    int Depth { get; }
}

/// <summary>Sizes are known from construction, so comparing, hashing and printing can recurse, and cost no more than a limit allows.</summary>
internal static class Sizes
{
    public const int Deepest = 200;

    /// <summary>About how many words of memory a value takes, without what it holds.</summary>
    public static long Shallow(object? value) => value switch
    {
        string text => 1 + (text.Length / 8),
        ItemList list => 1 + list.Count,
        ItemMap map => 1 + (4L * map.Count),
        byte[] bytes => 1 + (bytes.Length / 16),
        BigInteger number => 1 + (number.GetBitLength() / 64),
        Quantity quantity => Shallow(quantity.Unit) + Shallow(Numbers.AmountOf(quantity)),
        EnumValue member => Shallow(member.Kind) + Shallow(member.Member),
        NamedType named => Shallow(named.Name) + Shallow(named.Type),
        AtomType or BlueprintEntry => Shallow(value.ToString()),
        AbstractAtom atom => Shallow(atom.Type) + Shallow(atom.Uid),
        Assigned assigned => WeightOf(Data.From(assigned.Previous)) + WeightOf(Data.From(assigned.Current)),
        Uid uid => Shallow(uid.Steps),
        _ => 1,
    };

    public static (long Weight, int Depth) Of(IEnumerable<object?> parts)
    {
        (long weight, int depth) = (1, 0);
        foreach (object? part in parts)
        {
            weight = Math.Min(long.MaxValue / 2, weight + WeightOf(part));
            depth = Math.Max(depth, (part as ISized)?.Depth ?? 0);
        }

        return depth < Deepest ? (weight, depth + 1) : throw new LimitExceededException("The nesting", Deepest, "levels", "Flatten it.");
    }

    private static long WeightOf(object? value) => (value as ISized)?.Weight ?? Shallow(value);
}
