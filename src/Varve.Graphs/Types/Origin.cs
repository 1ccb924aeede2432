using Varve.Bundles;
using Varve.Mapping;
using Varve.Storage;

namespace Varve.Graphs;

/// <summary>
/// What replicas that make the same thing apart derive its address from. Each time that it is made again it gets the next
/// of these addresses, and so nothing of the last. They are signed into history: see docs/format.md.
/// </summary>
internal readonly record struct Origin(Muid Parent, Key Name)
{
    /// <summary>A key as text, so that 7 and "7" name one entity; null for a value that can be no key.</summary>
    public static string? KeyText(Value key) => key.Kind switch
    {
        ValueKind.Text => (string)key,
        ValueKind.Integer => key.ToJson(),
        _ => ExactScalars.TypeOf(key) == typeof(Guid) ? key.Fields.Values.Single().ToString() : null,
    };

    /// <summary>The entity with a key, among an owner's or else in the whole graph.</summary>
    public static Origin OfKey(Uid? owner, EntityType type, RelationType field, string key) =>
        new(DerivedAddress.Of(ContainerKind.Group, owner?.Address ?? Addresses.Graph, $"{type} {field}").Address, key);

    /// <summary>The one child that a field owns.</summary>
    public static Origin OfOnly(Uid owner, RelationType field, AtomType type) => new(Within(owner, field, type), 0);

    /// <summary>Something that a field holds from its owner's first commit.</summary>
    public static Origin OfContent(Uid owner, RelationType field, AtomType type, Value content) =>
        new(Within(owner, field, type), Addresses.HashOf(content));

    /// <summary>The identity of a relation between two atoms, counting from 0 among those of its type.</summary>
    public static Muid OfRelation(Uid source, RelationType type, Uid target, int number) =>
        DerivedAddress.Of(ContainerKind.Verb, source.Address, $"{type} {target}", new Muid(0, 0, number)).Address;

    public static bool IsDerived(Uid atom) => atom.Steps is null && atom.Start.Timestamp < DerivedAddress.TimestampBound;

    public Muid At(int generation) =>
        DerivedAddress.Of(ContainerKind.Vertex, Parent, Name, new Muid(0, 0, generation)).Address;

    public bool WasMade(Reader reader, int generation) =>
        Header.Find(reader, new ContainerId(ContainerKind.Vertex, At(generation))) is not null;

    /// <summary>How many times it has been made, which is the number of the next.</summary>
    public int Generations(Reader reader)
    {
        (int made, int unmade) = (-1, 0);
        while (WasMade(reader, unmade))
            (made, unmade) = (unmade, (2 * unmade) + 1);
        while (unmade - made > 1)
        {
            int middle = (made + unmade) / 2;
            (made, unmade) = WasMade(reader, middle) ? (middle, unmade) : (made, middle);
        }

        return unmade;
    }

    private static Muid Within(Uid owner, RelationType field, AtomType type) =>
        DerivedAddress.Of(ContainerKind.Group, owner.Address, $"{field} {type}").Address;
}
