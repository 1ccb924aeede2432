namespace Varve.Tests;

/// <summary>A wall clock that stands still until a test moves it, in either direction.</summary>
internal sealed class TestClock(long microseconds = TestClock.Start) : TimeProvider
{
    /// <summary>A time in January 2027, after every recording.</summary>
    public const long Start = 1_800_000_000_000_000;

    public Timestamp Now { get; set; } = new(microseconds);

    public Timestamp In(TimeSpan span) => new(Now.Microseconds + (long)span.TotalMicroseconds);

    public void Advance(TimeSpan span) => Now = In(span);

    public override DateTimeOffset GetUtcNow() => Now.ToDateTimeOffset();
}
