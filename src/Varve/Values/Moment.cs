using System.Text.Json.Serialization;

namespace Varve;

/// <summary>Where in history to read: the present (the default), a snapshot, a time, or some commits back.</summary>
[JsonConverter(typeof(JsonNotationConverter<Moment>))]
public readonly record struct Moment
{
    private Moment(MomentKind kind, long number = 0, Snapshot snapshot = default) => (Kind, Number, Snapshot) = (kind, number, snapshot);

    /// <summary>The present.</summary>
    public static Moment Now => default;

    internal MomentKind Kind { get; }

    /// <summary>Microseconds, or commits back.</summary>
    internal long Number { get; }

    internal Snapshot Snapshot { get; }

    /// <summary>The snapshot that lies this many commits before the latest.</summary>
    public static Moment Back(long commits)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(commits);
        return new Moment(MomentKind.Back, commits);
    }

    /// <summary>Reads <c>now</c>, <c>-N</c> for commits back, a snapshot, microseconds since 1970, an ISO 8601 time, or a phrase such as <c>5m ago</c>.</summary>
    /// <exception cref="FormatException">The text is none of those.</exception>
    public static Moment Parse(string text, TimeProvider? clock = null) => MomentText.Parse(text ?? throw new ArgumentNullException(nameof(text)), clock ?? TimeProvider.System);

    /// <summary>Exactly what the replica knew then.</summary>
    public static implicit operator Moment(Snapshot snapshot) => new(MomentKind.Snapshot, snapshot: snapshot);

    /// <summary>What had been written before this time, by everything known now.</summary>
    public static implicit operator Moment(Timestamp time) => new(MomentKind.Time, time.Microseconds);

    /// <summary>What had been written before this time, by everything known now.</summary>
    public static implicit operator Moment(DateTimeOffset time) => (Timestamp)time;

    /// <summary>What had been written before this time, which is local unless its kind is UTC.</summary>
    public static implicit operator Moment(DateTime time) => new DateTimeOffset(time.ToUniversalTime());

    /// <summary>The moment as the <c>varve</c> command takes it.</summary>
    public override string ToString() => Kind switch
    {
        MomentKind.Snapshot => Snapshot.ToString(),
        MomentKind.Time => new Timestamp(Number).ToString(),
        MomentKind.Back => FormattableString.Invariant($"-{Number}"),
        _ => "now",
    };
}

internal enum MomentKind
{
    Now,
    Snapshot,
    Time,
    Back,
}
