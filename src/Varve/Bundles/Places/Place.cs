namespace Varve.Bundles;

/// <summary>Where a change puts an item or an edge.</summary>
/// <param name="Position">Gink's integer. For an entry, 0 is its commit's timestamp; for a movement, removal.</param>
/// <param name="Path">Where it sorts among those at that position; null for after all that came before it.</param>
internal readonly record struct Place(long Position, PlacePath? Path = null)
{
    /// <summary>
    /// How much earlier a position to give the peers that ignore paths, so that they too read the order.
    /// </summary>
    public long Lead { get; init; }
}
