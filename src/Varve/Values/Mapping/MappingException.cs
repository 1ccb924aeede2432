namespace Varve;

/// <summary>An object could not be stored exactly, or a value does not fit the type asked for.</summary>
public sealed class MappingException : VarveException
{
    internal MappingException(Type type, string? member, string problem, Exception? cause = null)
        : base($"Cannot map {NameOf(type)}{(member is null ? "" : "." + member)}: {problem}", cause)
    {
        Type = type;
        Member = member;
        Problem = problem;
    }

    /// <summary>The type that could not be mapped.</summary>
    public Type Type { get; }

    /// <summary>Its member that could not be mapped, if the fault lies in one.</summary>
    public string? Member { get; }

    internal string Problem { get; }

    internal static string NameOf(Type type) => Mapping.DerivedClasses.StoredName(type);
}
