using System.Collections;
using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json;
using Varve.Mapping;

namespace Varve.Graphs;

/// <summary>One member as a field. A class is another entity, a collection is several of its items, and all else is a value.</summary>
[UnconditionalSuppressMessage("Trimming", "IL2070", Justification = StoredTypes.TrimmingReason)]
[UnconditionalSuppressMessage("Trimming", "IL2072", Justification = StoredTypes.TrimmingReason)]
[UnconditionalSuppressMessage("Trimming", "IL2075", Justification = StoredTypes.TrimmingReason)]
internal sealed class MemberField
{
    private static readonly Type[] KeyTypes =
    [
        typeof(Guid), typeof(string), typeof(sbyte), typeof(byte), typeof(short), typeof(ushort), typeof(int), typeof(uint),
        typeof(long), typeof(ulong), typeof(Int128), typeof(UInt128), typeof(BigInteger),
    ];

    private static readonly Type[] Immutable =
    [
        .. KeyTypes, typeof(decimal), typeof(DateTime), typeof(DateTimeOffset), typeof(DateOnly), typeof(TimeOnly),
        typeof(TimeSpan), typeof(Value),
    ];

    private readonly Type _owner, _plainItem;

    public MemberField(Type owner, RecordMember member, int index)
        : this(owner, member, index, member.Marked<OneValueAttribute>() is not null)
    {
        IsKey = member.Marked<EntityKeyAttribute>() is not null;
        IsOwned = member.Marked<OwnedAttribute>() is not null;
        if (IsKey && !CanBeKey)
        {
            throw new MappingException(
                owner, member.Name, "a key must be a Guid, text or an integer, and not a nullable one.");
        }

        if (IsOwned && !HoldsObjects)
        {
            throw new MappingException(
                owner, member.Name, "only records and classes, or collections of them, can be [Owned].");
        }

        if (Spread is { HoldsAtoms: true })
            throw new MappingException(owner, member.Name, "a reference to an atom cannot be part of [OneValue].");
    }

    private MemberField(Type owner, RecordMember member, int index, bool isOneValue)
    {
        _owner = owner;
        Member = member;
        Index = index;
        Field = member is { FormerName: null, ChosenName: { } chosen }
            ? chosen
            : JsonNamingPolicy.CamelCase.ConvertName(member.StoredName);
        if (!isOneValue && Converters.For(member.Type) is CollectionConverters.ICollectionConverter items)
            Collection = items.ItemType.Name == typeof(KeyValuePair<,>).Name ? null : items;

        Item = Collection?.ItemType ?? member.Type;
        _plainItem = Nullable.GetUnderlyingType(Item) ?? Item;
        Converter = Converters.For(Item);
        IsSet = Collection?.IsSet == true;
        HoldsAtoms = Item.IsAssignableTo(typeof(Atom));
        HoldsObjects = !isOneValue && EntityShape.IsEntity(Item);
        HoldsImmutables = _plainItem.IsPrimitive || _plainItem.IsEnum || Immutable.Contains(_plainItem);
        IsFixed = HoldsImmutables && Collection is null && member.IsPlain && member.Info switch
        {
            PropertyInfo { SetMethod: { } setter } =>
                setter.ReturnParameter.GetRequiredCustomModifiers().Contains(typeof(IsExternalInit)),
            FieldInfo variable => variable.IsInitOnly,
            _ => true,
        };
        Spread = isOneValue ? new MemberField(owner, member, index, isOneValue: false) : null;

        var nullability = new NullabilityInfoContext();
        MayBeNull = member.Type == typeof(Value) || owner.GetMember(member.Name) switch
        {
            [PropertyInfo property, ..] => nullability.Create(property).ReadState,
            [FieldInfo variable, ..] => nullability.Create(variable).ReadState,
            _ => NullabilityState.Unknown,
        } != NullabilityState.NotNull;
    }

    public RecordMember Member { get; }

    /// <summary>Its place among its class's.</summary>
    public int Index { get; }

    public RelationType Field { get; }

    public CollectionConverters.ICollectionConverter? Collection { get; }

    /// <summary>The member's type, or that of its items.</summary>
    public Type Item { get; }

    public Converter Converter { get; }

    public bool IsSet { get; }

    public bool IsKey { get; }

    public bool IsOwned { get; }

    public bool HoldsAtoms { get; }

    public bool HoldsObjects { get; }

    /// <summary>Whether an item that is the same object is the same value.</summary>
    public bool HoldsImmutables { get; }

    /// <summary>Whether nothing can change it once its object is made.</summary>
    public bool IsFixed { get; }

    /// <summary>For a member that is stored as one value, how it lay before it was marked so.</summary>
    public MemberField? Spread { get; }

    /// <summary>How a collection or an object lies where another program has stored it as one value.</summary>
    public MemberField Whole => field ??= new MemberField(_owner, Member, Index, isOneValue: true);

    public bool MayBeNull { get; }

    public bool CanBeKey => KeyTypes.Contains(Member.Type);

    public bool CanBeEmpty => MayBeNull || Collection is not null;

    public bool IsRequired => !MayBeNull && (Member.Required || Member.Parameter is { HasDefaultValue: false });

    /// <summary>What <c>default</c> is for its type.</summary>
    public object? Zero => Member.Type.IsValueType ? Activator.CreateInstance(Member.Type) : null;

    /// <summary>The classes of the objects that it holds.</summary>
    public EntityFamily Family => field ??= EntityFamily.Of(Item);

    /// <summary>Whether it would leave its field with nothing.</summary>
    public bool IsEmpty(object? content) => ItemsOf(content).Count == 0;

    public List<object?> ItemsOf(object? content)
    {
        if (content is null || (Collection is null && content is Value { Kind: ValueKind.Null }))
            return [];
        if (Collection is null)
            return [content];

        // An ImmutableArray that was never set cannot be enumerated.
        return Member.Type.IsValueType && content.Equals(Zero) ? [] : [.. ((IEnumerable)content).Cast<object?>()];
    }

    /// <summary>Whether a field's single value is all of a collection or an object, and not one item.</summary>
    public bool IsWhole(Value stored) => Collection is null
        ? HoldsObjects && stored.Kind == ValueKind.Document
        : stored.Kind == ValueKind.List && !HoldsAtoms
            && (HoldsObjects || stored.Items.Count == 0 || AsRead(stored) is null);

    public Value ToValue(object? item)
    {
        Value value = Converter.Write(item, 0);
        return _plainItem.IsEnum && value.Kind == ValueKind.Text ? new EnumValue(_plainItem.Name, (string)value) : value;
    }

    public object? FromValue(Value value) => Converter.Read(value);

    /// <summary>What a stored value becomes when it is read and written again; null if it cannot be read.</summary>
    public Value? AsRead(Value stored) =>
        Converter.AsRead(stored) is { } plain ? (_plainItem.IsEnum ? ToValue(FromValue(plain)) : plain) : default(Value?);

    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicConstructors, typeof(Entity<>))]
    public object FromAtom(Atom atom) => Item == typeof(Atom) ? atom : Activator.CreateInstance(Item, atom)!;
}
