using Varve.Bundles;
using Varve.Storage;

namespace Varve.Graphs;

/// <summary>
/// Every type that the blueprint has ever named. An address is a hash of a name, so a name once learnt is right for good,
/// even if a reset has dropped it while another replica went on using it.
/// </summary>
internal sealed record Catalog(Header? Read, AtomType[] VertexTypes, RelationType[] RelationTypes, Dictionary<ContainerId, AtomType> ByContainer)
{
    public static readonly Catalog Empty = new(null, [], [], []);

    /// <summary>This catalog, or a later one if the blueprint has changed.</summary>
    public Catalog Refreshed(Reader reader)
    {
        Header? header = Header.Find(reader, Addresses.Blueprint);
        if (header == Read)
            return this;

        var types = new HashSet<AtomType>([AtomType.ValueNode, .. VertexTypes, .. RelationTypes]);
        byte[] prefix = RowKeys.Prefix(Addresses.Blueprint);
        using var rows = new BothTables(reader, prefix, history: reader);
        for (bool more = rows.Seek(prefix); more; more = rows.Next())
        {
            Key key = RowKeys.KeyIn((rows.IsCurrent ? rows.Key : rows.Key[..^Stamp.Size])[prefix.Length..], new Row(rows.Value));
            if (BlueprintEntry.TryParse(key.ToString())?.Type is { Kind: AtomKind.Entity or AtomKind.Attribute or AtomKind.Relation } type)
                types.Add(type);
        }

        AtomType[] all = [.. types.OrderBy(type => type.Kind).ThenBy(type => type.Name, StringComparer.Ordinal)];
        RelationType[] relations = [.. all.OfType<RelationType>()];
        return new Catalog(header, [.. all.Except(relations)], relations, all.Select(type => (type.Members, type)).Concat(relations.Select(type => (type.Field, (AtomType)type))).ToDictionary());
    }
}
