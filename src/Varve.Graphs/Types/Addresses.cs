using Varve.Bundles;

namespace Varve.Graphs;

/// <summary>Where the graph lies among the containers. These are signed into history, so they never change: see docs/format.md.</summary>
internal static class Addresses
{
    /// <summary>The parent of the graph's own containers. Nothing is stored at it.</summary>
    public static readonly Muid Graph = DerivedAddress.Of(ContainerKind.KeyMap, Muid.Global(ContainerKind.Vertex), "graph/1").Address;

    /// <summary>The text of each type and triple of types in use.</summary>
    public static readonly ContainerId Blueprint = Named(ContainerKind.KeySet, "blueprint");

    /// <summary>The value of each free attribute and value node.</summary>
    public static readonly ContainerId Values = Named(ContainerKind.Property, "values");

    /// <summary>The uid of each atom that has no container of its own, once something is attached to its address.</summary>
    public static readonly ContainerId Uids = Named(ContainerKind.Property, "uids");

    public static readonly ContainerId Tags = Named(ContainerKind.KeyMap, "tags");

    public static readonly ContainerId Model = Named(ContainerKind.Box, "model");

    /// <summary>Points from each owned entity to its owner.</summary>
    public static readonly ContainerId Owners = Named(ContainerKind.Property, "owners");

    /// <summary>The groups of the types that have had an owned entity.</summary>
    public static readonly ContainerId OwnedTypes = Named(ContainerKind.Group, "owned");

    /// <summary>
    /// Each entity, with a field's property, whose member reads as empty and not as its default when the field is.
    /// </summary>
    public static readonly ContainerId Written = Named(ContainerKind.PairSet, "written");

    public static ContainerId Named(ContainerKind kind, string name) => DerivedAddress.Of(kind, Graph, name);

    /// <summary>The sequence that gives the order of an ordered field's relations.</summary>
    public static ContainerId Order(Muid owner, RelationType field) => DerivedAddress.Of(ContainerKind.Sequence, owner, field.ToString());

    /// <summary>Equal values have one node, whatever the order of their fields.</summary>
    public static Muid ValueNode(Value value) =>
        DerivedAddress.Of(ContainerKind.Vertex, Values.Address, HashOf(value)).Address;

    public static byte[] HashOf(Value value)
    {
        var writer = new ProtoWriter();
        ValueWriter.Write(writer, Wire.Entry.Value, Sorted(value));
        return Crypto.Hash(writer.Written);

        static Value Sorted(Value value) => value.Kind switch
        {
            ValueKind.List => Value.List(value.Items.Select(Sorted)),
            ValueKind.Document => Value.Document(value.Fields.OrderBy(field => field.Key).Select(field => (field.Key, Sorted(field.Value)))),
            ValueKind.Float when double.IsNaN((double)value) => BitConverter.Int64BitsToDouble(0x7FF8_0000_0000_0000),
            _ => value,
        };
    }
}
