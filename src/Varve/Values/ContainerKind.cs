namespace Varve;

/// <summary>How a container behaves. The numbers are Gink's behaviour numbers.</summary>
public enum ContainerKind
{
    /// <summary>One value.</summary>
    Box = 1,

    /// <summary>Values in order.</summary>
    Sequence = 2,

    /// <summary>Values by a pair of addresses.</summary>
    PairMap = 3,

    /// <summary>Values by key.</summary>
    KeyMap = 4,

    /// <summary>A set of keys.</summary>
    KeySet = 5,

    /// <summary>A set of addresses.</summary>
    Group = 6,

    /// <summary>An identity for edges to join.</summary>
    Vertex = 7,

    /// <summary>A set of pairs of addresses.</summary>
    PairSet = 8,

    /// <summary>Values by address.</summary>
    Property = 10,

    /// <summary>Edges of one type, in order.</summary>
    Verb = 11,

    /// <summary>A set of chains, each up to a time.</summary>
    Braid = 13,

    /// <summary>A number that every replica can add to.</summary>
    Accumulator = 14,
}

internal static class ContainerKinds
{
    /// <summary>Every kind, the commonest first. An address that has several is taken for the earliest.</summary>
    public static ReadOnlySpan<ContainerKind> All =>
    [
        ContainerKind.KeyMap, ContainerKind.Sequence, ContainerKind.Vertex, ContainerKind.Box,
        ContainerKind.KeySet, ContainerKind.Group, ContainerKind.Property, ContainerKind.Verb,
        ContainerKind.PairSet, ContainerKind.PairMap, ContainerKind.Accumulator, ContainerKind.Braid,
    ];

    public static bool IsKnown(ulong number) => number is >= 1 and <= 14 and not (9 or 12);

    public static bool IsOrdered(this ContainerKind kind) => kind is ContainerKind.Sequence or ContainerKind.Verb;
}
