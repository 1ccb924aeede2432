using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json.Serialization;

namespace Varve.Mapping;

/// <summary>One stored member of a record or class, and how it gets its value back.</summary>
[UnconditionalSuppressMessage("Trimming", "IL2075", Justification = StoredTypes.TrimmingReason)]
internal sealed record RecordMember(
    MemberInfo Info, string? ChosenName, Type Type, Func<object, object?> Get, Action<object, object?>? Set, bool Required)
{
    public string Name => Info.Name;

    public string? FormerName { get; private init; }

    public string StoredName => FormerName ?? ChosenName ?? Name;

    /// <summary>The constructor's parameter that takes it, if one does.</summary>
    public ParameterInfo? Parameter { get; init; }

    /// <summary>Whether it has a setter of its own, as against a field behind it.</summary>
    public bool HasSetter { get; init; }

    /// <summary>Whether it is a field or an automatic property, which gives back just what it was given.</summary>
    public bool IsPlain { get; init; } = true;

    /// <summary>
    /// An attribute on it, or on a constructor's parameter of its name, which is where a record puts one.
    /// </summary>
    public T? Marked<T>()
        where T : Attribute
    {
        const BindingFlags Any = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;
        IEnumerable<ParameterInfo> namesakes = Info.DeclaringType!.GetConstructors(Any)
            .SelectMany(constructor => constructor.GetParameters())
            .Where(parameter => string.Equals(parameter.Name, Name, StringComparison.OrdinalIgnoreCase));
        return Info.GetCustomAttribute<T>(inherit: true)
            ?? namesakes.Append(Parameter)
                .Select(parameter => parameter?.GetCustomAttribute<T>())
                .FirstOrDefault(found => found is not null);
    }

    public RecordMember WithFormerName() => this with { FormerName = Marked<FormerNameAttribute>()?.Name };
}

/// <summary>The members of a record or class that hold its state, and the constructor that rebuilds it.</summary>
[UnconditionalSuppressMessage("Trimming", "IL2070", Justification = StoredTypes.TrimmingReason)]
[UnconditionalSuppressMessage("Trimming", "IL2075", Justification = StoredTypes.TrimmingReason)]
internal sealed record RecordShape(RecordMember[] Members, ConstructorInfo? Constructor)
{
    private const BindingFlags Own = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    public static RecordShape Of(Type type)
    {
        if (type.IsAbstract)
        {
            throw new MappingException(
                type, null, $"{MappingException.NameOf(type)} is abstract. Declare a concrete type, or mark it with [JsonDerivedType].");
        }

        if (type.IsPointer || type.IsArray || IsOpaqueLibraryType(type))
            throw new MappingException(type, null, $"{MappingException.NameOf(type)} has no stored form. Convert it to data first, or mark the member [JsonIgnore].");
        StoredTypes.RequireKept(type);

        RecordMember[] readable = [.. Lineage(type).SelectMany(Readable).DistinctBy(member => member.Name)];
        ConstructorInfo? constructor = ChooseConstructor(type, readable);
        RecordMember[] members =
        [
            .. readable
                .Select(member => member with { Parameter = constructor?.GetParameters().FirstOrDefault(parameter => Takes(parameter, member)) })
                .Where(member => member.Set is not null || member.Parameter is not null)
                .Select(member => member.WithFormerName()),
        ];
        if (members.Length == 0 && Lineage(type).SelectMany(owner => owner.GetFields(Own)).Any(HoldsState))
            throw new MappingException(type, null, $"{MappingException.NameOf(type)} keeps all its state private. Expose it as properties.");
        if (members.CountBy(member => member.StoredName).FirstOrDefault(name => name.Value > 1).Key is { } repeated)
            throw new MappingException(type, repeated, "two members are stored under this name.");
        return new RecordShape(members, constructor);
    }

    /// <summary>A member that a collection class adds to its items, and that would be lost with them stored alone.</summary>
    public static string? StateBesideItems(Type collection) => Lineage(collection).Where(owner => !IsLibrary(owner)).SelectMany(Readable)
        .FirstOrDefault(member => member.Set is not null && member.Name is not (nameof(ICollection<>.Count) or nameof(ICollection<>.IsReadOnly)))?.Name;

    /// <summary>The fields and properties, stored or not, that have any of some attributes.</summary>
    public static IEnumerable<string> NamesMarked(Type type, params Type[] attributes) =>
        Lineage(type)
            .SelectMany(owner => owner.GetMembers(Own))
            .Where(member => attributes.Any(member.IsDefined))
            .Select(member => member.Name);

    public static IEnumerable<Type> Lineage(Type type)
    {
        for (Type? ancestor = type; ancestor is not null; ancestor = ancestor.BaseType)
            yield return ancestor;
    }

    private static bool IsIgnored(MemberInfo member) => member.GetCustomAttribute<JsonIgnoreAttribute>() is { Condition: JsonIgnoreCondition.Always };

    private static bool HoldsState(FieldInfo field) => field.DeclaringType!.GetEvent(field.Name, Own) is null && !IsIgnored(PropertyOver(field) ?? (MemberInfo)field);

    private static PropertyInfo? PropertyOver(FieldInfo field) => Array.Find(field.DeclaringType!.GetProperties(Own), property => field.Name == $"<{property.Name}>k__BackingField");

    private static bool IsLibrary(Type type) => type.Namespace?.Split('.')[0] is "System" or "Microsoft";

    // Streams, colours, memories and the like keep their state out of sight; tuples and vectors do not.
    private static bool IsOpaqueLibraryType(Type type) =>
        type.IsAssignableTo(typeof(Delegate)) || type.IsAssignableTo(typeof(System.Collections.IEnumerable))
        || (IsLibrary(type) && !type.IsAssignableTo(typeof(ITuple)) && type.Name != typeof(KeyValuePair<,>).Name && !(type.IsValueType && type.GetFields(Own).All(field => field.IsPublic)));

    private static IEnumerable<RecordMember> Readable(Type owner)
    {
        foreach (MemberInfo member in owner.GetMembers(Own).OrderBy(member => member.MetadataToken))
        {
            if (IsIgnored(member))
                continue;
            string? stored = member.GetCustomAttribute<JsonPropertyNameAttribute>()?.Name;
            bool required = member.IsDefined(typeof(RequiredMemberAttribute));
            if (member is FieldInfo { IsPublic: true } field)
            {
                yield return new RecordMember(
                    field, stored, field.FieldType, field.GetValue, field.SetValue, required)
                {
                    HasSetter =
                    !field.IsInitOnly
                };
            }
            else if (member is PropertyInfo { GetMethod.IsPublic: true } property && property.GetIndexParameters().Length == 0)
            {
                Action<object, object?>? set = property.CanWrite ? property.SetValue : SetterBehind(property);
                yield return new RecordMember(property, stored, property.PropertyType, property.GetValue, set, required)
                {
                    HasSetter = property.CanWrite,
                    IsPlain = property.GetAccessors(nonPublic: true).All(accessor => accessor.IsDefined(typeof(CompilerGeneratedAttribute))),
                };
            }
        }
    }

    // A property with neither a setter nor a field named after it is computed, and is not stored.
    private static Action<object, object?>? SetterBehind(PropertyInfo property)
    {
        string camel = char.ToLowerInvariant(property.Name[0]) + property.Name[1..];
        string[] names = [$"<{property.Name}>k__BackingField", $"<{camel}>P", "_" + camel, camel, "m_" + camel, "_" + property.Name];
        FieldInfo? field = names.Select(name => property.DeclaringType!.GetField(name, Own)).FirstOrDefault(field => field is { IsPublic: false });
        if (field is null || typeof(Delegate).IsAssignableFrom(field.FieldType))
            return null;
        if (field.FieldType.IsAssignableFrom(property.PropertyType))
            return field.SetValue;
        return property.PropertyType.IsAssignableTo(typeof(System.Collections.IEnumerable)) && field.FieldType.IsAssignableTo(typeof(System.Collections.IEnumerable))
            ? (owner, read) => field.SetValue(owner, Converters.For(field.FieldType).Read(Converters.For(property.PropertyType).Write(read, 0)))
            : null;
    }

    private static ConstructorInfo? ChooseConstructor(Type type, RecordMember[] members)
    {
        ConstructorInfo[] all = type.GetConstructors(Own);
        ConstructorInfo? chosen = all
            .Where(constructor => constructor.GetParameters().All(parameter => parameter.HasDefaultValue || members.Any(member => Takes(parameter, member))))
            .OrderByDescending(constructor => constructor.IsDefined(typeof(JsonConstructorAttribute)))
            .ThenByDescending(constructor => members.Count(member => member.Set is null && constructor.GetParameters().Any(parameter => Takes(parameter, member))))
            .ThenByDescending(constructor => constructor.IsPublic)
            .ThenBy(constructor => constructor.GetParameters().Length)
            .FirstOrDefault();
        if (chosen is not null || type.IsValueType)
            return chosen;

        string? unmatched = all.FirstOrDefault()?.GetParameters().First(parameter => !members.Any(member => Takes(parameter, member))).Name;
        throw new MappingException(type, unmatched, "this constructor parameter matches no public property. Add one, or a constructor without parameters.");
    }

    private static bool Takes(ParameterInfo parameter, RecordMember member) =>
        string.Equals(parameter.Name, member.Name, StringComparison.OrdinalIgnoreCase) && parameter.ParameterType.IsAssignableFrom(member.Type);
}
