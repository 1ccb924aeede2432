using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;

namespace Varve;

/// <summary>
/// For trimmed applications. A type that is named in a call to Varve is kept whole, but one that is only a member of
/// another is not, and mapping it is refused until it is included here. Other applications need none of this.
/// </summary>
public static class StoredTypes
{
    internal const DynamicallyAccessedMemberTypes Members =
        DynamicallyAccessedMemberTypes.AllConstructors | DynamicallyAccessedMemberTypes.AllFields | DynamicallyAccessedMemberTypes.AllProperties;

    internal const string TrimmingReason = "A trimmed application may map only types that were kept whole, which RequireKept checks.";

    private static readonly ConcurrentDictionary<Type, bool> Whole = new();
    private static readonly bool IsTrimmed = !HasCanary(typeof(Canary));

    /// <summary>Keeps a record or class whole. Call it once, before the type is first stored or read.</summary>
    public static void Include<[DynamicallyAccessedMembers(Members)] T>() => Kept<T>();

    internal static Type Kept<[DynamicallyAccessedMembers(Members)] T>()
    {
        if (IsTrimmed)
            Whole.TryAdd(typeof(T), true);
        return typeof(T);
    }

    /// <summary>A trimmed type may have lost members, which would be left out of the database without a word.</summary>
    internal static void RequireKept(Type type)
    {
        if (IsTrimmed && !Whole.ContainsKey(type))
            throw new MappingException(type, null, $"the application is trimmed, and may have lost its members. Call StoredTypes.Include<{MappingException.NameOf(type)}>() at start-up.");
    }

    [UnconditionalSuppressMessage("Trimming", "IL2070", Justification = "The point is to see whether the member was trimmed.")]
    private static bool HasCanary(Type type) => type.GetMethods(BindingFlags.Public | BindingFlags.Static).Length > 0;

    private static class Canary
    {
        // Nothing calls this, so the trimmer removes it.
        public static void Sing()
        {
        }
    }
}
