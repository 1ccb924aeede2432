using System.Text.Json.Serialization;
using Varve.Bundles;

namespace Varve.Graphs;

/// <summary>What sort of thing an atom is.</summary>
public enum AtomKind
{
    /// <summary>An identity with no content of its own.</summary>
    Entity,

    /// <summary>A directed link between two atoms of any kind.</summary>
    Relation,

    /// <summary>A cell whose value can be assigned.</summary>
    Attribute,

    /// <summary>The one node that stands for a value.</summary>
    ValueNode,

    /// <summary>The node that stands for a type in the blueprint, to attach facts about that type to.</summary>
    Delegate,

    /// <summary>The node that stands for a commit.</summary>
    Transaction,

    /// <summary>The one node that every graph has, to attach facts about the whole graph to.</summary>
    Root,
}

/// <summary>An atom's type. Types need no declaration, and are equal when their names are.</summary>
[StoredForms.OfType]
[JsonConverter(typeof(JsonNotationConverter<AtomType>))]
public class AtomType : IEquatable<AtomType>
{
    private readonly string _text;
    private readonly int _hash;
    private ContainerId[]? _members;

    private protected AtomType(AtomKind kind, string? prefix, string name)
    {
        if (string.IsNullOrEmpty(name) || Utf8Text.ByteCount(name) > 1024)
            throw new GraphException("A type's or field's name must have from 1 to 1,024 bytes.");
        (Kind, Name, _text) = (kind, name, prefix is null ? name : $"{prefix}.{Tokens.Quote(name)}");
        _hash = _text.GetHashCode(StringComparison.Ordinal);
    }

    /// <summary>The type of every value node.</summary>
    public static AtomType ValueNode { get; } = new(AtomKind.ValueNode, null, nameof(ValueNode));

    /// <summary>The type of every delegate.</summary>
    public static AtomType Delegate { get; } = new(AtomKind.Delegate, null, nameof(Delegate));

    /// <summary>The type of every transaction.</summary>
    public static AtomType Transaction { get; } = new(AtomKind.Transaction, null, nameof(Transaction));

    /// <summary>The type of the root.</summary>
    public static AtomType Root { get; } = new(AtomKind.Root, null, nameof(Root));

    /// <summary>What sort of atoms it is a type of.</summary>
    public AtomKind Kind { get; }

    /// <summary>Its name, without <c>ET.</c> or the like. Case counts.</summary>
    public string Name { get; }

    /// <summary>The container of its instances: a verb for a relation type, and otherwise a group.</summary>
    internal ContainerId Members => (_members ??= [Addresses.Named(Kind == AtomKind.Relation ? ContainerKind.Verb : ContainerKind.Group, _text)])[0];

    /// <summary>Reads the text that <see cref="ToString"/> gives, such as <c>ET.Film</c>.</summary>
    /// <exception cref="InvalidInputException">It is no type.</exception>
    public static AtomType Parse(string text) => Tokens.Whole(text, Read);

    /// <summary>Whether the two are one type.</summary>
    public static bool operator ==(AtomType? left, AtomType? right) => Equals(left, right);

    /// <summary>Whether the two are different types.</summary>
    public static bool operator !=(AtomType? left, AtomType? right) => !Equals(left, right);

    /// <inheritdoc/>
    public bool Equals(AtomType? other) => _text == other?._text;

    /// <inheritdoc/>
    public sealed override bool Equals(object? obj) => Equals(obj as AtomType);

    /// <inheritdoc/>
    public sealed override int GetHashCode() => _hash;

    /// <summary>Such as <c>ET.Film</c>, <c>RT.cast</c> or <c>AET.Int</c>. A name that is not an identifier is in quotes.</summary>
    public sealed override string ToString() => _text;

    /// <summary>The type as a value, which an attribute of the type <c>Type</c> holds.</summary>
    public Value ToValue() => Value.Document((BasicTypes.TypeTag, _text));

    /// <summary>The type that <see cref="ToValue"/> stored.</summary>
    public static AtomType FromValue(Value value) => Parse((string)(TaggedValues.Under(BasicTypes.TypeTag, value) ?? throw value.IsNot("a type")));

    internal static AtomType Read(Tokens tokens) => tokens.Word("a type, such as ET.Film") switch
    {
        "ET" => Types.ET[tokens.DottedName()],
        "RT" => Types.RT[tokens.DottedName()],
        "AET" => Types.AET[tokens.DottedName()],
        var word => Array.Find([ValueNode, Delegate, Transaction, Root], type => type.Name == word) ?? throw tokens.Error($"'{word}' is not a type, such as ET.Film."),
    };
}

/// <summary>The type of an entity, written <c>ET["Film"]</c>.</summary>
[JsonConverter(typeof(JsonNotationConverter<EntityType>))]
public sealed class EntityType : AtomType
{
    internal EntityType(string name)
        : base(AtomKind.Entity, "ET", name)
    {
    }
}

/// <summary>The type of a relation, written <c>RT["cast"]</c>. A field is an outgoing relation, so this is also a field's name.</summary>
[JsonConverter(typeof(JsonNotationConverter<RelationType>))]
public sealed class RelationType : AtomType
{
    private ContainerId[]? _field;

    internal RelationType(string name)
        : base(AtomKind.Relation, "RT", name)
    {
    }

    /// <summary>The property that holds this field wherever it has one value.</summary>
    internal ContainerId Field => (_field ??= [Addresses.Named(ContainerKind.Property, ToString())])[0];

    /// <summary>The relation type of this name.</summary>
    public static implicit operator RelationType(string name) => Types.RT[name];
}

/// <summary>The type of an attribute, written <c>AET["Int"]</c>. Its name is a <see cref="Graphs.DataType"/>, which each assignment must fit.</summary>
[JsonConverter(typeof(JsonNotationConverter<AttributeType>))]
public sealed class AttributeType : AtomType
{
    internal AttributeType(DataType values)
        : base(AtomKind.Attribute, "AET", values.ToString()) => DataType = values;

    /// <summary>The values that it takes.</summary>
    public DataType DataType { get; }

    /// <summary>The type that a literal gets.</summary>
    internal static AttributeType Of(Value value) => Types.AET[BasicTypes.NameOf(value)];
}
