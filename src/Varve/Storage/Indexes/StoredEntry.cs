using Varve.Bundles;

namespace Varve.Storage;

/// <summary>A row copied out of the tables, for work that outlasts a reader.</summary>
/// <param name="Subject">Its key, address or pair; for an item or an edge, its own address.</param>
/// <param name="Value">What it holds, if anything.</param>
/// <param name="Ends">An edge's source and target.</param>
/// <param name="Placer">The change that put it where it is.</param>
/// <param name="Expiry">When it stops being present, or 0.</param>
internal sealed record StoredEntry(Subject Subject, Value? Value, Pair Ends, Stamp Placer, long Expiry)
{
    /// <summary>Where an item or an edge sorts.</summary>
    public long Position { get; init; }

    /// <summary>Where it sorts among those at its position, if it is not plain.</summary>
    public PlacePath? Path { get; init; }

    public Label Label => new(Position, Path, Placer);

    /// <summary>The entry that wrote it.</summary>
    public Stamp Written { get; init; }

    /// <summary>An item's or an edge's address.</summary>
    public Muid Id => Subject.Address.GetValueOrDefault();

    public static StoredEntry Of(Subject subject, in Row row, object? origin) =>
        new(subject, row.HasValue ? row.ReadValue(origin) : default(Value?), row.Ends, row.Placer, row.Expiry) { Written = row.Entry };

    public static StoredEntry Of(ContainerKind kind, ReadOnlySpan<byte> suffix, in Row row, object? origin)
    {
        StoredEntry entry = Of(RowKeys.SubjectIn(kind, suffix, row), row, origin);
        return kind.IsOrdered() ? entry.PlacedAt(suffix, row) : entry;
    }

    /// <summary>An item's address and place alone.</summary>
    public static StoredEntry WithoutValue(ReadOnlySpan<byte> suffix, in Row row) =>
        new StoredEntry(new Subject(row.Entry.Muid), null, row.Ends, row.Placer, row.Expiry).PlacedAt(suffix, row);

    /// <summary>A new entry that says the same.</summary>
    public Entry Restated(ContainerId container) =>
        new(container, container.Kind switch { ContainerKind.Verb => new Subject(Ends), ContainerKind.Sequence => default, _ => Subject })
        {
            Value = Value,
            Expiry = Expiry,
            Place = new Place(Position, Path),
        };

    private StoredEntry PlacedAt(ReadOnlySpan<byte> suffix, in Row row) =>
        this with { Position = RowKeys.PositionIn(suffix), Path = RowKeys.PathIn(suffix, row) };
}
