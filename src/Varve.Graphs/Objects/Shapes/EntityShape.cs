using System.Collections.Concurrent;
using System.Reflection;
using Varve.Mapping;

namespace Varve.Graphs;

/// <summary>How a record or class lies in the graph: its entity type, and a field for each member.</summary>
internal sealed class EntityShape
{
    private static readonly ConcurrentDictionary<Type, EntityShape> Known = new();

    private EntityShape(Type type)
    {
        (RecordMember[] members, ConstructorInfo? constructor) = RecordShape.Of(type);
        Class = type;
        Type = Types.ET[type.GetCustomAttribute<EntityNameAttribute>()?.Name ?? DerivedClasses.StoredName(type)];
        Constructor = constructor!;
        Parameters = Constructor.GetParameters();
        Fields = [.. members.Select((member, index) => new MemberField(type, member, index))];
        Key = Array.Find(Fields, field => field.IsKey);
        IsFixed = Array.TrueForAll(Fields, field => field.IsFixed);
        Defaults = new MemberDefaults(this);

        if (Fields.CountBy(field => field.Field).FirstOrDefault(field => field.Value > 1).Key is { } repeated)
            throw new MappingException(type, repeated.Name, "two members are stored in this field.");
        if (Array.Find(Fields, field => field.IsKey && field != Key) is { } second)
        {
            throw new MappingException(
                type, second.Member.Name, $"{Key!.Member.Name} is already its key, and it can have only one.");
        }

        if (RecordShape.NamesMarked(type, typeof(EntityKeyAttribute), typeof(OwnedAttribute), typeof(OneValueAttribute))
            .Except(members.Select(member => member.Name)).FirstOrDefault() is { } unstored)
        {
            throw new MappingException(
                type,
                unstored,
                "it is marked, but would not be stored. Make it public, with a setter or a field named after it.");
        }
    }

    public Type Class { get; }

    public EntityType Type { get; }

    public MemberField[] Fields { get; }

    /// <summary>The member marked as its key, if one is.</summary>
    public MemberField? Key { get; }

    /// <summary>Whether nothing can change one of its objects.</summary>
    public bool IsFixed { get; }

    public ConstructorInfo Constructor { get; }

    public ParameterInfo[] Parameters { get; }

    public MemberDefaults Defaults { get; }

    public static EntityShape Of(Type type) => Known.GetOrAdd(type, static type => new EntityShape(type));

    public static bool IsEntity(Type type) => !type.IsValueType && !type.IsAssignableTo(typeof(Atom)) && Converters.For(type) is RecordConverter;

    /// <summary>Its key: the member that is marked, or else the one that a data model names.</summary>
    public MemberField? KeyGiven(RelationType? modelled) =>
        Key ?? (modelled is null ? null : Array.Find(Fields, field => field.Field == modelled && field.CanBeKey));

    public object?[] DefaultArguments() =>
        Array.ConvertAll(Parameters, parameter => parameter.HasDefaultValue ? parameter.DefaultValue : null);

    /// <summary>Runs a step, and blames its failure on a member.</summary>
    public T Within<T>(MemberField? field, Func<T> step)
    {
        try
        {
            return step();
        }
        catch (Exception error) when (Converter.IsMismatch(error) || (error is MappingException { Member: null } && field is { HoldsObjects: false }))
        {
            Exception cause = error is TargetInvocationException { InnerException: { } thrown } ? thrown : error;
            throw new MappingException(Class, field?.Member.Name, (cause as MappingException)?.Problem ?? cause.Message, cause);
        }
    }

    /// <summary>What an object has in a member: its items, or its one value, or for null nothing.</summary>
    public List<object?> ItemsIn(object instance, MemberField field) =>
        Within(field, () => field.ItemsOf(field.Member.Get(instance)));

    /// <summary>The value of an object's key.</summary>
    public Value KeyIn(object instance, MemberField key) =>
        Within(key, () =>
            key.ToValue(key.Member.Get(instance) ?? throw new InvalidCastException("it is the key, and is null.")));
}
