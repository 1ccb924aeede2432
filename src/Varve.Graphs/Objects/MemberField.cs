using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Text.Json;
using Varve.Mapping;

namespace Varve.Graphs;

/// <summary>One member as a field. A class is another entity, a collection is several of its items, and all else is a value.</summary>
[UnconditionalSuppressMessage("Trimming", "IL2070", Justification = StoredTypes.TrimmingReason)]
[UnconditionalSuppressMessage("Trimming", "IL2072", Justification = StoredTypes.TrimmingReason)]
[UnconditionalSuppressMessage("Trimming", "IL2075", Justification = StoredTypes.TrimmingReason)]
internal sealed class MemberField
{
    private readonly Type _plainItem;

    public MemberField(Type owner, RecordMember member)
    {
        Member = member;
        Field = member.ChosenName ?? JsonNamingPolicy.CamelCase.ConvertName(member.Name);
        Collection = Converters.For(member.Type) is CollectionConverters.ICollectionConverter items && items.ItemType.Name != typeof(KeyValuePair<,>).Name ? items : null;
        Item = Collection?.ItemType ?? member.Type;
        _plainItem = Nullable.GetUnderlyingType(Item) ?? Item;
        IsSet = member.Type.GetInterfaces().Append(member.Type).Any(face => face.Name == typeof(ISet<>).Name || face.Name == typeof(IReadOnlySet<>).Name);
        (HoldsAtoms, HoldsObjects) = (Item.IsAssignableTo(typeof(Atom)), EntityShape.IsEntity(Item));

        var nullability = new NullabilityInfoContext();
        MayBeNull = member.Type == typeof(Value) || owner.GetMember(member.Name) switch
        {
            [PropertyInfo property, ..] => nullability.Create(property).ReadState,
            [FieldInfo variable, ..] => nullability.Create(variable).ReadState,
            _ => NullabilityState.Unknown,
        } != NullabilityState.NotNull;
    }

    public RecordMember Member { get; }

    public RelationType Field { get; }

    public CollectionConverters.ICollectionConverter? Collection { get; }

    /// <summary>The member's type, or that of its items.</summary>
    public Type Item { get; }

    public bool IsSet { get; }

    public bool HoldsAtoms { get; }

    public bool HoldsObjects { get; }

    /// <summary>Whether a field with nothing in it reads as null, as against the member's default.</summary>
    public bool MayBeNull { get; }

    public bool IsRequired => !MayBeNull && (Member.Required || Member.Parameter is { HasDefaultValue: false });

    public Value ToValue(object? item) => Converters.For(Item).Write(item, 0) is var value && _plainItem.IsEnum && value.Kind == ValueKind.Text ? new EnumValue(_plainItem.Name, (string)value) : value;

    public object? FromValue(Value value) => Converters.For(Item).Read(value);

    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicConstructors, typeof(Entity<>))]
    public object FromAtom(Atom atom) => Item == typeof(Atom) ? atom : Activator.CreateInstance(Item, atom)!;
}
