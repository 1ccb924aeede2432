namespace Varve.Bundles;

/// <summary>
/// Edges that keep their identity when a reset or an import writes them again. The new edge is recorded as standing for
/// the first, and whatever was about the first is left as it is.
/// </summary>
internal static class LastingEdges
{
    /// <summary>The verbs whose edges do so.</summary>
    public static ContainerId Verbs { get; } = DerivedAddress.Of(ContainerKind.Group, Muid.Global(ContainerKind.Verb), "lasting");

    /// <summary>Points from each edge that was written again to the first. It only ever grows.</summary>
    public static ContainerId Originals { get; } = DerivedAddress.Of(ContainerKind.Property, Muid.Global(ContainerKind.Verb), "original");

    public static Entry StandsFor(Muid edge, Muid original) => new(Originals, new Subject(edge)) { Value = Value.Reference(original) };
}
