using System.Text;

namespace Varve.Storage;

/// <summary>The tables of a database, which LMDB knows by these names. docs/format.md gives their rows.</summary>
internal enum Table
{
    Meta,
    Log,
    Decrypted,

    // From here on, each is an index of the log.
    Chains,
    Links,
    Timeline,
    Encrypted,
    Containers,
    Current,
    History,
    Retired,
    Moves,
    Clearances,
    Expiries,
    Sums,
    Touches,
}

internal static class Tables
{
    public const int Count = (int)Table.Touches + 1;

    public static readonly Table[] All = Enum.GetValues<Table>();

    public static readonly Table[] Truth = All[..(int)Table.Chains];

    public static readonly Table[] Indexes = All[(int)Table.Chains..];

    /// <summary>LMDB keeps a name with its closing zero.</summary>
    public static readonly byte[][] StoredNames = [.. All.Select(table => Encoding.ASCII.GetBytes($"{table}\0"))];
}
