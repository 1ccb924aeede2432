namespace Varve.Storage;

/// <summary>Builds the index tables from a log, a bounded piece at a time.</summary>
internal static class Rebuild
{
    private const int PieceBytes = 32 << 20;

    /// <param name="log">Holds the log to index.</param>
    /// <param name="write">Has the index tables to replace.</param>
    /// <param name="progress">Hears what share is done.</param>
    public static LogState Into(Reader log, LmdbTransaction write, IProgress<double>? progress)
    {
        Array.ForEach(Tables.Indexes, write.Empty);
        LogState state = LogRow.StateAt(log, default), end = LogRow.LastState(log);
        while (state.Position < end.Position)
        {
            using var piece = new Reader(new Overlay(coversFile: true), write);
            LogState reached = Indexer.Replay(log, state, piece, PieceBytes);
            state = reached.Position > state.Position ? reached : throw RowParser.Damaged();
            piece.Rows.WriteTo(write, Tables.Indexes);
            progress?.Report((state.Commits + 1.0) / (end.Commits + 1));
        }

        return state;
    }
}
