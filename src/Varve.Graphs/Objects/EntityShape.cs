using System.Collections.Concurrent;
using System.Reflection;
using Varve.Mapping;

namespace Varve.Graphs;

/// <summary>Names a class's entity type, so that renaming the class does not strand its data.</summary>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class EntityNameAttribute(string name) : Attribute
{
    /// <summary>The name, without <c>ET.</c></summary>
    public string Name { get; } = name;
}

/// <summary>How a record or class lies in the graph: its entity type, and a field for each member.</summary>
internal sealed record EntityShape(Type Class, EntityType Type, MemberField[] Fields, ConstructorInfo? Constructor)
{
    private static readonly ConcurrentDictionary<Type, EntityShape> Known = new();

    public static EntityShape Of(Type type) => Known.GetOrAdd(type, static type =>
    {
        if (!IsEntity(type))
            throw new MappingException(type, null, "only a record or class can be an entity. Make this a member of one.");
        (RecordMember[] members, ConstructorInfo? constructor) = RecordShape.Of(type);
        MemberField[] fields = [.. members.Select(member => new MemberField(type, member))];
        if (fields.CountBy(field => field.Field).FirstOrDefault(field => field.Value > 1).Key is { } repeated)
            throw new MappingException(type, repeated.Name, "two members are stored in this field.");
        return new EntityShape(type, Types.ET[type.GetCustomAttribute<EntityNameAttribute>()?.Name ?? MappingException.NameOf(type)], fields, constructor);
    });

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

    public static bool IsEntity(Type type) => !type.IsValueType && !type.IsAssignableTo(typeof(Atom)) && Converters.For(type) is RecordConverter;
}
