namespace Varve.Bundles;

/// <summary>A container is its address and its behaviour together.</summary>
internal readonly record struct ContainerId(ContainerKind Kind, Muid Address)
{
    public static ContainerId Global(ContainerKind kind) => new(kind, Muid.Global(kind));

    public bool IsGlobal => Address == Muid.Global(Kind);

    public override string ToString() => $"{Kind} {Address}";
}
