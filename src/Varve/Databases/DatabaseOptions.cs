using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace Varve;

/// <summary>How to open a database. Every setting has a default.</summary>
public sealed record DatabaseOptions
{
    /// <summary>The author that commits carry. The default is <c>user@machine</c>.</summary>
    public string? Identity { get; init; }

    /// <summary>Whether to refuse writes, and a file that does not exist.</summary>
    public bool ReadOnly { get; init; }

    /// <summary>
    /// Keys for end-to-end encryption. Commits are encrypted with the first, and any of them decrypts. Bundles that were
    /// stored without their key are read as soon as it is given. This replica's own file is not encrypted.
    /// </summary>
    public IReadOnlyList<EncryptionKey> Keys { get; init; } = [];

    /// <summary>The wall clock. The default is the system's.</summary>
    public TimeProvider Clock { get; init; } = TimeProvider.System;

    /// <summary>How far ahead of the wall clock another replica's bundle may be dated. The default is ten minutes.</summary>
    public TimeSpan ClockAllowance { get; init; } = TimeSpan.FromMinutes(10);

    /// <summary>Hears of problems that have no caller to throw to, such as a failing subscriber.</summary>
    public ILogger Logger { get; init; } = NullLogger.Instance;

    /// <summary>
    /// The private folder where signing keys wait between runs. The default is the environment's <c>VARVE_HOME</c>, or
    /// else <c>varve</c> in the user's local application data. Losing it loses no data.
    /// </summary>
    public string? Home { get; init; }

    /// <summary>With <see cref="ReadOnly"/>, makes no lock file. Until it closes, a writer may have to wait.</summary>
    internal bool LeaveNoTrace { get; init; }

    /// <summary>Checks every page before reading any.</summary>
    internal bool AuditOnOpen { get; init; }

    /// <summary>How far the map is kept ahead of the data; small values make it grow often.</summary>
    internal long? MapHeadroom { get; init; }

    /// <summary>Draws medallions in place of the system's randomness, so that a simulation replays from its seed.</summary>
    internal Random? SeededRandom { get; init; }

    internal string ResolveIdentity()
    {
        string identity = Identity ?? $"{Environment.UserName}@{Environment.MachineName}";
        if (string.IsNullOrWhiteSpace(identity))
            throw new ArgumentException("The identity is blank. Give a name, or leave it null for the default.");
        return Utf8Text.ByteCount(identity) <= Limits.CommentBytes ? identity : throw Limits.CommentTooLong("The identity");
    }

    /// <summary>Null for a user with no home, whose runs each start a chain.</summary>
    internal string? ResolveHome()
    {
        if ((Home ?? Environment.GetEnvironmentVariable("VARVE_HOME")) is { Length: > 0 } chosen)
            return Path.GetFullPath(chosen);
        string data = Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify);
        return data.Length > 0 ? Path.Combine(data, "varve") : null;
    }
}
