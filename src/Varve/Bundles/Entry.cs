namespace Varve.Bundles;

/// <summary>An entry to be written.</summary>
internal readonly record struct Entry(ContainerId Container, Subject Subject = default)
{
    /// <summary>A value or a reference; nothing for a set's member or a bare edge.</summary>
    public Value? Value { get; init; }

    public bool Deletion { get; init; }

    /// <summary>When it stops being present, or 0 for never.</summary>
    public long Expiry { get; init; }

    /// <summary>Where it goes in an ordered container. The default is the bundle's timestamp.</summary>
    public Place Place { get; init; }

    /// <summary>An entry that has always been expired. It makes its container exist, or empties a box, and nothing more.</summary>
    public static Entry Void(ContainerId container) => new(container, container.Kind switch
    {
        ContainerKind.KeyMap or ContainerKind.KeySet => new Subject(default(Key)),
        ContainerKind.Group or ContainerKind.Property or ContainerKind.Braid => new Subject(container.Address),
        ContainerKind.PairMap or ContainerKind.PairSet or ContainerKind.Verb => new Subject(new Pair(container.Address, container.Address)),
        _ => default,
    })
    {
        // Gink's Python peer refuses a value in a set.
        Value = container.Kind switch
        {
            ContainerKind.KeySet or ContainerKind.Group or ContainerKind.PairSet => default(Value?),
            ContainerKind.Accumulator or ContainerKind.Braid => (Value)0,
            _ => Varve.Value.Null,
        },
        Expiry = 1,
    };
}
