namespace Varve;

/// <summary>What the owner of a database on a hub can let others do.</summary>
public enum Privilege
{
    /// <summary>Read it and follow it, history included.</summary>
    View,

    /// <summary>Commit to it, which implies viewing.</summary>
    Append,

    /// <summary>Find it in the hub's list.</summary>
    Discover,
}

/// <summary>How privileges are written in requests, pipelines and commands.</summary>
internal static class PrivilegeNames
{
    public static string Of(Privilege privilege) => privilege.ToString().ToLowerInvariant();

    public static Privilege? Find(string? name) => Enum.GetValues<Privilege>().Cast<Privilege?>().FirstOrDefault(privilege => string.Equals($"{privilege}", name, StringComparison.OrdinalIgnoreCase));
}
