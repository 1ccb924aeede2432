using Varve.Bundles;
using Varve.Storage;

namespace Varve;

/// <summary>What a container object stands for.</summary>
/// <param name="Database">The handle it reads and writes through.</param>
/// <param name="Id">Its address and kind.</param>
/// <param name="Past">The view it reads, or null for the present.</param>
/// <param name="Home">The map and key that name it, if it was reached by name.</param>
internal sealed record Binding(Database Database, ContainerId Id, View? Past = null, (KeyMap Parent, Key Name)? Home = null)
{
    public static Container? Find(Database database, Muid address, View? past) =>
        database.Reads.Read(past, (reader, view) => Lookups.KindAt(reader, address, view)) is { } kind
            ? new Binding(database, new ContainerId(kind, address), past).Open()
            : null;

    public Container Open() => Id.Kind switch
    {
        ContainerKind.Box => new Box(this),
        ContainerKind.Sequence => new Sequence(this),
        ContainerKind.PairMap => new PairMap(this),
        ContainerKind.KeyMap => new KeyMap(this),
        ContainerKind.KeySet => new KeySet(this),
        ContainerKind.Group => new Group(this),
        ContainerKind.Vertex => new Vertex(this),
        ContainerKind.PairSet => new PairSet(this),
        ContainerKind.Property => new Property(this),
        ContainerKind.Verb => new Verb(this),
        ContainerKind.Braid => new Braid(this),
        _ => new Accumulator(this),
    };

    /// <summary>The entries that would put a named container under its name, and its parents under theirs.</summary>
    /// <exception cref="VarveException">A name now holds something else, so a write here could not be found by it.</exception>
    public Entry[] MissingNames(Transaction transaction)
    {
        if (Home is not var (parent, name))
            return [];
        var subject = new Subject(name);
        Entry[] above = parent.Binding.MissingNames(transaction);
        using Reader reader = transaction.Read();
        if (!KeyedRows.TryFind(reader, RowKeys.Of(parent.Binding.Id, subject), transaction.View, out ReadOnlySpan<byte> bytes))
            return [new Entry(parent.Binding.Id, subject) { Value = Value.Reference(Id.Address) }, .. above];
        return new Row(bytes) is { Content: Content.Pointee } row && Muid.Read(row.Payload) == Id.Address
            ? above
            : throw new VarveException($"'{name}' no longer names this {Id.Kind}: it was replaced after the handle was made. Ask for it by name again.");
    }
}

internal static class ContainerTypes
{
    /// <summary>Each container class is named after its kind.</summary>
    public static ContainerKind KindOf<T>()
        where T : Container =>
        Kind<T>.Value ?? throw new ArgumentException($"{typeof(T).Name} is not one kind of container. Name a class such as KeyMap or Sequence.");

    private static class Kind<T>
    {
        public static readonly ContainerKind? Value = Enum.TryParse(typeof(T).Name, out ContainerKind kind) ? kind : null;
    }
}
