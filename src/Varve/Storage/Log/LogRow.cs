using Varve.Bundles;

namespace Varve.Storage;

/// <summary>A row of the log: a bundle or the decrypting of earlier ones, with when that happened here.</summary>
internal readonly ref struct LogRow
{
    // The first byte leaves room for rows of other kinds, such as one whose body was erased.
    private const byte WholeBundle = 0, Decryption = 1;

    public LogRow(LogPosition position, ReadOnlySpan<byte> row)
    {
        var parser = new RowParser(row);
        HasBundle = parser.Byte() switch { WholeBundle => true, Decryption => false, _ => throw RowParser.Damaged() };
        Time = parser.Number();
        State = new LogState(position, parser.Number(), (ulong)parser.Number());
        Bundle = parser.Rest;
    }

    public LogState State { get; }

    /// <summary>The replica's clock just after the bundle was applied.</summary>
    public long Time { get; }

    public bool HasBundle { get; }

    public ReadOnlySpan<byte> Bundle { get; }

    public Snapshot Snapshot => new(State.Commits, new Timestamp(Time), State.Fingerprint);

    public static LogRow At(Cursor cursor) => new(LogPosition.Read(cursor.Key), cursor.Value);

    public static LogRow At(Reader reader, LogPosition position) =>
        reader.TryGet(Table.Log, position.ToKey(), out ReadOnlySpan<byte> row) ? new LogRow(position, row) : throw RowParser.Damaged();

    public static void Append(Reader reader, LogState after, long time, Bundle? bundle) => reader.Rows.Put(
        Table.Log,
        after.Position.ToKey(),
        [.. new RowBuilder().Byte(bundle is null ? Decryption : WholeBundle).Number(time).Number(after.Highest).Number((long)after.Fingerprint).Span, .. bundle?.Bytes ?? []]);

    /// <summary>The state after a row, or before the first.</summary>
    public static LogState StateAt(Reader reader, LogPosition position) =>
        position == default ? new LogState(default, 0, Meta.Seed(reader)) : At(reader, position).State;

    /// <summary>Whether the log still leads to a state that it once had. Only a repair can make that false.</summary>
    public static bool StillLeadsTo(Reader reader, LogState state) =>
        state.Position == default || (reader.TryGet(Table.Log, state.Position.ToKey(), out ReadOnlySpan<byte> row) && new LogRow(state.Position, row).State == state);

    public static LogState LastState(Reader reader)
    {
        using Cursor log = reader.Open(Table.Log, []);
        return log.Last() ? At(log).State : StateAt(reader, default);
    }

    /// <summary>The snapshot just after a commit, or before the first for 0.</summary>
    public static Snapshot SnapshotAt(Reader reader, long commit) =>
        commit == 0 ? new Snapshot(0, default, Meta.Seed(reader)) : At(reader, new LogPosition(commit, 0)).Snapshot;
}
