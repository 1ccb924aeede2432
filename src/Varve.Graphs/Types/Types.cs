using System.Collections.Concurrent;

namespace Varve.Graphs;

/// <summary>Zef's notation for types. Write <c>using static Varve.Graphs.Types;</c> to use it.</summary>
public static class Types
{
    /// <summary>Entity types: <c>ET["Film"]</c>.</summary>
    public static TypeNames<EntityType> ET { get; } = new(name => new EntityType(name));

    /// <summary>Relation types: <c>RT["cast"]</c>.</summary>
    public static TypeNames<RelationType> RT { get; } = new(name => new RelationType(name));

    /// <summary>Attribute types: <c>AET["Int"]</c>, <c>AET["Enum.Colour"]</c> or <c>AET["String &amp; Length(1, 80)"]</c>.</summary>
    public static TypeNames<AttributeType> AET { get; } = new(name => new AttributeType(DataType.Parse(name)));
}

/// <summary>The types of one kind, by name.</summary>
public sealed class TypeNames<T>
    where T : AtomType
{
    // A type remembers the addresses it has hashed. Names can come from outside, so only so many are kept.
    private const int MostKept = 8192;

    private readonly ConcurrentDictionary<string, T> _known = new();
    private readonly Func<string, T> _make;

    internal TypeNames(Func<string, T> make) => _make = make;

    /// <summary>The type of this name.</summary>
    public T this[string name]
    {
        get
        {
            if (_known.TryGetValue(name, out T? known))
                return known;
            if (_known.Count >= MostKept)
                _known.Clear();
            return _known.GetOrAdd(name, _make);
        }
    }
}
