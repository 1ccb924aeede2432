using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Text.Json.Serialization;

namespace Varve.Mapping;

/// <summary>The classes that <see cref="JsonDerivedTypeAttribute"/> declares. Stored data can ask for no others.</summary>
[UnconditionalSuppressMessage("Trimming", "IL2070", Justification = StoredTypes.TrimmingReason)]
internal static class DerivedClasses
{
    /// <summary>The field of a document that says its class. It is signed into history: see docs/format.md.</summary>
    public const string TagField = "@class";

    /// <summary>The concrete classes that may stand for a type, apart from itself.</summary>
    public static Type[] Below(Type type)
    {
        List<Type> found =
            [.. DeclaredAbove(type).Select(declared => declared.DerivedType).Where(type.IsAssignableFrom).Distinct()];
        for (int next = 0; next < found.Count; next++)
        {
            found.AddRange(
                [.. DeclaredOn(found[next])
                    .Select(declared => declared.DerivedType)
                    .Where(type.IsAssignableFrom)
                    .Except(found)]);
        }

        return [.. found.Where(derived => derived != type && !derived.IsAbstract)];
    }

    /// <summary>Its discriminator, or else its name; null if nothing declares it.</summary>
    public static Value? TagOf(Type type) =>
        DeclaredAbove(type).FirstOrDefault(declared => declared.DerivedType == type) switch
        {
            null => default(Value?),
            { TypeDiscriminator: string text } => (Value)text,
            { TypeDiscriminator: int number } => (Value)number,
            _ => (Value)StoredName(type),
        };

    /// <summary>
    /// Such as <c>Box&lt;Int32&gt;</c>. It names entity types too, and is signed into history, so it never changes.
    /// </summary>
    public static string StoredName(Type type) => type.IsGenericType
        ? $"{type.Name.Split('`')[0]}<{string.Join(", ", type.GetGenericArguments().Select(StoredName))}>"
        : type.Name;

    /// <summary>The field in which System.Text.Json says a type's class, which is read too.</summary>
    public static string JsonTagField(Type type) =>
        Ancestry(type).Select(owner => owner.GetCustomAttribute<JsonPolymorphicAttribute>()?.TypeDiscriminatorPropertyName)
            .FirstOrDefault(name => name is not null) ?? "$type";

    public static MappingException NotDeclared(Type type, Type actual)
    {
        (string declared, string derived) = (MappingException.NameOf(type), MappingException.NameOf(actual));
        string remedy = $"Mark {declared} with [JsonDerivedType(typeof({derived}))], or declare it as {derived}.";
        return new MappingException(type, null, $"the object is a {derived}, and would not come back as one. {remedy}");
    }

    private static IEnumerable<Type> Ancestry(Type type) => RecordShape.Lineage(type).Concat(type.GetInterfaces());

    private static IEnumerable<JsonDerivedTypeAttribute> DeclaredAbove(Type type) => Ancestry(type).SelectMany(DeclaredOn);

    private static IEnumerable<JsonDerivedTypeAttribute> DeclaredOn(Type type) =>
        type.GetCustomAttributes<JsonDerivedTypeAttribute>(inherit: false);
}
