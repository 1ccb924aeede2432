using Varve.Bundles;
using Varve.Storage;

namespace Varve;

/// <summary>Values by key: Gink's Directory. Maps that point to maps form a tree, which <see cref="Path"/> walks.</summary>
public sealed class KeyMap : MapContainer<Key, Value>
{
    internal KeyMap(Binding binding)
        : base(binding)
    {
    }

    /// <summary>Makes one with a new address and these contents, in one commit.</summary>
    public static KeyMap Create(Database database, IEnumerable<KeyValuePair<Key, Value>>? contents = null) => Create<KeyMap>(database, contents);

    /// <inheritdoc/>
    public override KeyMap At(Moment moment) => new(BindingAt(moment));

    /// <summary>
    /// The container under a key. If the key is free, this is an empty one whose address follows from this map and the key,
    /// so replicas that each make it have made the same one. Asking writes nothing: it takes its place under the key
    /// whenever it is written to while the key is free. After the key is removed, asking again gives a new, empty one.
    /// Once the key holds something else, writing through the handle throws.
    /// </summary>
    /// <exception cref="VarveException">The key holds something else.</exception>
    public T Child<T>(Key key)
        where T : Container
    {
        ContainerKind kind = ContainerTypes.KindOf<T>();
        var subject = new Subject(key);
        ContainerId child = Read((reader, view) =>
        {
            if (Lookups.Find(reader, Binding.Id, subject, view, null)?.Value is not { } held)
                return DerivedAddress.Of(kind, Id, key, KeyedRows.LastRemoval(reader, Binding.Id, RowKeys.Of(Binding.Id, subject), view));
            ContainerKind? found = held.Kind == ValueKind.Reference ? Lookups.KindAt(reader, (Muid)held, view) ?? kind : null;
            return found == kind
                ? new ContainerId(kind, (Muid)held)
                : throw new VarveException($"'{key}' holds {found?.ToString() ?? held.Kind.ToString()}, not {kind}. Remove it first, or choose another name.");
        });
        return (T)new Binding(Database, child, Binding.Past, (this, key)).Open();
    }

    /// <summary>The place that a path leads to from here, such as <c>settings/ui/theme</c>. It need not exist yet.</summary>
    public Location Path(KeyPath path) => new(this, path);

    private protected override Subject SubjectOf(Key key) => new(key);

    private protected override Key KeyIn(ReadOnlySpan<byte> suffix, in Row row) => RowKeys.KeyIn(suffix, row);
}
