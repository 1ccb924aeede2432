using Varve.Bundles;

namespace Varve.Storage;

/// <summary>Which of a container's rows to walk, and which way. Only ordered containers go backward.</summary>
internal sealed record RowRange(ContainerId Container)
{
    /// <summary>The container's own, or one of its secondary orders.</summary>
    public byte[] Prefix { get; init; } = RowKeys.Prefix(Container);

    public bool IsPrimary => Prefix.Length == RowKeys.ContainerSize;

    public bool Backward { get; init; }

    /// <summary>Whether to take in items whose time has not come.</summary>
    public bool WithDelayed { get; init; }

    /// <summary>The key of a row to start beyond.</summary>
    public byte[]? After { get; init; }
}
