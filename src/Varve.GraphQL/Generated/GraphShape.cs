using Varve.Graphs;
using Varve.Pipelines;
using Varve.Storage;

namespace Varve.GraphQL;

/// <summary>One field of an entity type, as the generated API shows it.</summary>
/// <param name="Owner">The type that has it.</param>
/// <param name="Relation">The relation that it follows.</param>
/// <param name="Target">The entity type at the far end; null for values.</param>
/// <param name="Stored">For values, their basic type, such as <c>Int</c> or <c>Enum.Colour</c>; <c>Long</c> for integers beyond 32 bits.</param>
/// <param name="Cardinality">How many it holds.</param>
internal sealed record FieldShape(EntityType Owner, RelationType Relation, EntityType? Target, string Stored, Cardinality Cardinality)
{
    public bool IsList => Cardinality is Cardinality.Set or Cardinality.List;

    /// <summary>Whether the data model gives its cardinality, which is otherwise a guess.</summary>
    public bool IsModelled { get; init; }

    /// <summary>Whether the data model names it as its owner's key.</summary>
    public bool IsKey { get; init; }

    /// <summary>For values, whether the relation may lead to atoms as well.</summary>
    public bool IsMixed { get; init; }

    /// <summary>Whether it may hold several values, as even a single field may after a merge or in the past.</summary>
    public bool MayHoldSeveral { get; init; }
}

/// <summary>All that the generated schema depends on: the data model, and the blueprint for what that leaves open.</summary>
internal sealed record GraphShape(EntityType[] Types, FieldShape[] Fields)
{
    private const int Sampled = 256;

    public static GraphShape Of(Graph graph)
    {
        (IReadOnlyList<BlueprintEntry> blueprint, IReadOnlyList<TypeRule> rules) = (graph.Blueprint, graph.Model?.Types ?? []);
        List<FieldShape> fields = [.. rules.Where(rule => rule.Type is EntityType).SelectMany(rule => rule.Fields.SelectMany(field => Modelled(graph, (EntityType)rule.Type, field)))];
        fields.AddRange(blueprint
            .Where(entry => entry.Source is EntityType && !rules.Any(rule => rule.Type == entry.Source && (rule.Closed || rule.Fields.Any(field => field.Field == entry.Type))))
            .GroupBy(entry => ((EntityType)entry.Source!, (RelationType)entry.Type), entry => entry.Target!)
            .SelectMany(targets => Observed(graph, targets.Key.Item1, targets.Key.Item2, [.. targets], blueprint)));
        IEnumerable<AtomType?> types = blueprint.Select(entry => entry.Type).Concat(rules.Select(rule => rule.Type)).Concat(fields.Select(field => field.Target));
        return new GraphShape([.. types.OfType<EntityType>().Distinct().OrderBy(type => type.Name, StringComparer.Ordinal)], [.. fields.Select(Marked)]);

        FieldShape Marked(FieldShape field) =>
            field with { MayHoldSeveral = field.IsList || SeveralValues.ArePossible(graph, field.Relation) };
    }

    public bool Equals(GraphShape? other) => other is not null && Types.SequenceEqual(other.Types) && Fields.SequenceEqual(other.Fields);

    public override int GetHashCode() => Fields.Length;

    private static IEnumerable<FieldShape> Modelled(Graph graph, EntityType owner, FieldRule rule)
    {
        List<DataType> members = [.. MembersOf(rule.Type).Where(member => member is not DataType.Basic { Name: "Nil" })];
        Cardinality cardinality = rule.Cardinality == Cardinality.One && (members.Count > 1 || rule.Type.Accepts(Value.Null)) ? Cardinality.Optional : rule.Cardinality;
        string[] values = [.. members.Where(member => member is not DataType.Atoms { Type: not AttributeType }).SelectMany(NamesOf)];
        bool isWide = new Value[] { int.MaxValue + 1L, int.MinValue - 1L, long.MaxValue }.Any(rule.Type.Accepts) && HasRange(rule.Type);
        return members.OfType<DataType.Atoms>().Select(atoms => atoms.Type).OfType<EntityType>().Distinct().Select(target => new FieldShape(owner, rule.Field, target, "", cardinality) { IsModelled = true })
            .Concat(values is [] ? [] : [OfValues()]);

        FieldShape OfValues() =>
            new(owner, rule.Field, null, Joined(graph, owner, rule.Field, values, isWide), cardinality)
            {
                IsModelled = true,
                IsKey = rule.IsKey,
                IsMixed = members.Exists(member => member is DataType.Atoms { Type: not AttributeType }),
            };

        static bool HasRange(DataType type) => type is DataType.Between { Most: not null } || (type is DataType.Intersection both && (HasRange(both.Left) || HasRange(both.Right)));
    }

    private static IEnumerable<FieldShape> Observed(Graph graph, EntityType owner, RelationType relation, AtomType[] targets, IReadOnlyList<BlueprintEntry> blueprint)
    {
        string[] values = [.. targets.SelectMany(target => target is AttributeType attribute ? MembersOf(attribute.DataType).SelectMany(NamesOf) : target == AtomType.ValueNode ? ["Any"] : [])];
        bool isMixed = targets.Any(target => target is not AttributeType && target != AtomType.ValueNode);
        bool isShared = blueprint.Any(entry => entry.Type == relation && entry.Source is not null && (entry.Source != owner || entry.Target is not AttributeType));
        return targets.OfType<EntityType>().Select(target => new FieldShape(owner, relation, target, "", Cardinality.Set))
            .Concat(values is [] ? [] : [new FieldShape(owner, relation, null, Joined(graph, owner, relation, values, false), HasSeveral(graph, owner, relation, isShared) ? Cardinality.List : Cardinality.Optional) { IsMixed = isMixed }]);
    }

    // The blueprint has no cardinality. A lone value is stored as a field and several as edges, so edges show a list.
    // Where other types have edges too, a few edges or a few owners may settle it. If neither does, a list can show either.
    private static bool HasSeveral(Graph graph, EntityType owner, RelationType relation, bool isShared) =>
        graph.Read(slice => Header.Find(slice.Reader, relation.Members) is not null)
        && (!isShared
            || (Sample(new Verb(new Binding(graph.Database, relation.Members, graph.Past)), edge => graph.Read(slice => slice.Has(owner.Members, new Subject(edge.Source)) && slice.ValueOf(slice.UidAt(edge.Target)) is not null))
                ?? Sample(graph.All(owner), atom => graph.Read(slice => slice.Relations(atom.Uid, relation, outgoing: true).Exists(link => !link.IsField && slice.ValueOf(link.Target) is not null)))
                ?? true));

    /// <summary>Whether any passes a test; null if the first few do not, and there are more.</summary>
    private static bool? Sample<T>(IEnumerable<T> items, Func<T, bool> test) => items.Index().Select(each => each.Index == Sampled ? null : (bool?)test(each.Item)).FirstOrDefault(answer => answer != false, false);

    private static IEnumerable<DataType> MembersOf(DataType type) => type switch
    {
        DataType.Union union => MembersOf(union.Left).Concat(MembersOf(union.Right)),
        DataType.Intersection both => MembersOf(both.Left is DataType.Length or DataType.Between or DataType.Complement ? both.Right : both.Left),
        _ => [type],
    };

    private static IEnumerable<string> NamesOf(DataType type) => type switch
    {
        DataType.Basic basic => [basic.Name == "Email" ? "String" : basic.Name],
        DataType.OneOf listed => listed.Values.Items.Select(BasicTypes.NameOf),
        DataType.Atoms { Type: AttributeType attribute } => MembersOf(attribute.DataType).SelectMany(NamesOf),
        _ => ["Any"],
    };

    // GraphQL's Int has 32 bits, and is what clients expect; it gives way only to values that need more.
    private static string Joined(Graph graph, EntityType owner, RelationType field, string[] names, bool isWide) => names.Distinct().Order(StringComparer.Ordinal).ToArray() switch
    {
        ["Int"] => isWide || graph.Read(slice => Searches.HomesOf(slice, field).Exists(home => WasEverWide(slice, owner, field, home))) ? "Long" : "Int",
        [var only] => only,
        ["Float", "Int"] => "Float",
        _ => "Any",
    };

    // The present's schema serves the past too, so this reads the history of the value index as well. Times lie in it among the numbers.
    private static bool WasEverWide(Slice slice, EntityType owner, RelationType field, ValueHome home)
    {
        ((byte[] numbers, byte[] least), byte[] beyond) = (SecondaryKeys.Around(home.Property.Address, int.MinValue), SecondaryKeys.Around(home.Property.Address, int.MaxValue + 1L).Near);
        using var rows = new BothTables(slice.Reader, numbers, history: slice.Reader);
        HashSet<Muid> seen = [];
        for (bool more = rows.Seek(numbers); more; more = rows.Next())
        {
            if (rows.Key.SequenceCompareTo(least) >= 0 && rows.Key.SequenceCompareTo(beyond) < 0 && !rows.Seek(beyond))
                break;
            var subject = Muid.Read(rows.Key[^Muid.Size..]);
            if (seen.Add(subject) && slice.Versions(home.Property, new Subject(subject), slice.View).Exists(IsWide) && IsOwned(slice.UidAt(subject)))
                return true;
        }

        return false;

        static bool IsWide(byte[] row) => new Row(row).HasValue && new Row(row).ReadValue(null) is { Kind: ValueKind.Integer } number && (double)number is > int.MaxValue or < int.MinValue;

        bool IsOwned(Uid holder) => home.IsOwn ? slice.TypeOf(holder) == owner
            : Searches.EverAt(slice, home.OtherField is { } other ? holder.FieldAttribute(other) : holder, outgoing: false).Exists(link => link.Type == field && slice.TypeOf(link.Source) == owner);
    }
}
