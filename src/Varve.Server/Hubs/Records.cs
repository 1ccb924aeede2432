using System.Collections.Immutable;
using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;

namespace Varve.Server;

// What a hub stores of its accounts, as JSON. docs/format.md gives the keys and fields, which never change.

/// <summary>At <c>user/NAME</c>. A token has 256 random bits, so a plain hash keeps it as well as a slow one would.</summary>
internal sealed record UserRecord(ImmutableArray<string> Tokens)
{
    public static string HashOf(string token) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(token)));
}

/// <summary>At <c>group/NAME</c>.</summary>
internal sealed record GroupRecord(ImmutableSortedSet<string> Members);

/// <summary>At <c>tag/OWNER/TAG</c>.</summary>
internal sealed record TagRecord(Guid Uid);

/// <summary>At <c>db/OWNER/UID</c>. Its id is the hub's own and random, and is all that files and subjects are named by.</summary>
internal sealed record DatabaseRecord(Guid Id, string Owner, Guid Uid, DateTimeOffset Published, ImmutableSortedDictionary<string, ImmutableSortedSet<Privilege>> Grants)
{
    /// <summary>Which of a cluster's streams holds it.</summary>
    public int Partition { get; init; }

    public static string KeyOf(string owner, Guid uid) => $"db/{owner}/{uid}";
}

/// <summary>The names of users, groups and tags.</summary>
internal static partial class HubNames
{
    public const string GroupPrefix = "group:", Everyone = "everyone";

    /// <summary>Case does not count, so that no one can pass for another by it.</summary>
    public static string Checked(string? name, string what) => Folded(name) is var folded && Allowed().IsMatch(folded) && !Guid.TryParse(folded, out _)
        ? folded
        : throw new HubException(400, $"A {what} has 1 to 64 of the letters a to z, digits and . _ - + @, begins with a letter or digit, and is not a uid.");

    public static string Folded(string? name) => string.Concat((name ?? "").Select(character => char.IsAsciiLetterUpper(character) ? (char)(character | 0x20) : character));

    [GeneratedRegex(@"\A[a-z0-9][a-z0-9._+@-]{0,63}\z")]
    private static partial Regex Allowed();
}
