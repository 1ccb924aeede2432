namespace Varve.Storage;

/// <summary>A row's place in the log. A commit is at step 0 of its number; bundles without changes take the steps after it.</summary>
internal readonly record struct LogPosition(long Commit, long Step) : IComparable<LogPosition>
{
    public static LogPosition Read(ReadOnlySpan<byte> key)
    {
        var parser = new RowParser(key);
        return new LogPosition(parser.Number(), parser.Number());
    }

    public static bool operator <(LogPosition left, LogPosition right) => left.CompareTo(right) < 0;

    public static bool operator >(LogPosition left, LogPosition right) => left.CompareTo(right) > 0;

    public LogPosition Next(bool isCommit) => isCommit ? new(Commit + 1, 0) : new(Commit, Step + 1);

    public byte[] ToKey() => new RowBuilder().Number(Commit).Number(Step).ToArray();

    public int CompareTo(LogPosition other) => (Commit, Step).CompareTo((other.Commit, other.Step));
}
