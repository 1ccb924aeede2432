using System.Globalization;
using System.Text.Json.Serialization;

namespace Varve;

/// <summary>
/// What one replica knew after one of its commits. It never changes, holds no resources, and stays valid after the
/// file is closed, reindexed or backed up. A replica with another history refuses it. Two that were taken at different times
/// are not equal, even with no commit between them.
/// </summary>
[JsonConverter(typeof(JsonNotationConverter<Snapshot>))]
public readonly record struct Snapshot
{
    internal Snapshot(long number, Timestamp time, ulong fingerprint) => (Number, Time, Fingerprint) = (number, time, fingerprint);

    /// <summary>The time it was taken with, which decides what had expired or was still delayed.</summary>
    public Timestamp Time { get; }

    /// <summary>How many commits the replica held.</summary>
    internal long Number { get; }

    /// <summary>A running hash of those commits, which binds the snapshot to their order.</summary>
    internal ulong Fingerprint { get; }

    /// <summary>Reads the text that <see cref="ToString"/> gives.</summary>
    /// <exception cref="FormatException">The text is no snapshot.</exception>
    public static Snapshot Parse(string text) =>
        TryParse(text, out Snapshot snapshot) ? snapshot : throw new FormatException($"'{text}' is not a snapshot.");

    /// <summary>Reads the text that <see cref="ToString"/> gives, and says whether it could.</summary>
    public static bool TryParse(string? text, out Snapshot snapshot)
    {
        snapshot = default;
        CultureInfo plain = CultureInfo.InvariantCulture;
        if (text?.Split('.') is not [['s', .. string count], string time, { Length: 16 } hash]
            || !long.TryParse(count, NumberStyles.None, plain, out long number)
            || !long.TryParse(time, NumberStyles.None, plain, out long microseconds)
            || !ulong.TryParse(hash, NumberStyles.AllowHexSpecifier, plain, out ulong fingerprint))
        {
            return false;
        }

        snapshot = new Snapshot(number, new Timestamp(microseconds), fingerprint);
        return true;
    }

    /// <summary>A short token, safe in a URL, that can be stored and parsed later.</summary>
    public override string ToString() => FormattableString.Invariant($"s{Number}.{Time.Microseconds}.{Fingerprint:x16}");
}
