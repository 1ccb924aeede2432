using Microsoft.Win32.SafeHandles;

namespace Varve.Storage;

/// <summary>A store that is an overlay with nothing beneath it.</summary>
internal sealed class MemoryStore : Store
{
    private volatile Committed? _committed;

    public MemoryStore()
    {
        using var reader = new Reader(new Overlay(coversFile: false), null);
        Meta.Initialize(reader.Rows);
        _committed = new Committed(reader.Rows, LogRow.LastState(reader));
    }

    /// <summary>An independent store that starts as another now stands, as a copy of a file would.</summary>
    public MemoryStore(MemoryStore original) => _committed = original.Current;

    public override string? Path => null;

    private Committed Current => _committed ?? throw new ObjectDisposedException("Database");

    public override Reader Read(out LogState state)
    {
        (Overlay rows, state) = Current;
        return Read(rows);
    }

    public override Reader Read(Overlay rows) => new(rows, null);

    public override T Audit<T>(Func<Reader, T> read) => read(Read(out _));

    public override void Write(Action<Batch> fill)
    {
        Committed before = Current;
        var batch = new Batch(this, before.Rows, before.State);
        fill(batch);
        Replace(before, new Committed(batch.Rows, batch.State));
    }

    public override void Reindex(IProgress<double>? progress, Action<Reader>? rewriteLog = null)
    {
        Committed before = Current;
        using Reader log = Read(before.Rows.Fork());
        rewriteLog?.Invoke(log);
        using Reader rebuilt = Read(log.Rows.Without(Tables.Indexes));
        Replace(before, new Committed(rebuilt.Rows, Indexer.Replay(log, LogRow.StateAt(log, default), rebuilt)));
        progress?.Report(1);
    }

    public override void Dispose() => _committed = null;

    protected override void CopyTo(SafeFileHandle target, string targetPath)
    {
        (Overlay committed, LogState state) = Current;
        Overlay rows = committed.Fork();
        Meta.SetIndexed(rows, state.Position);
        using var scratch = new ScratchFile();
        scratch.Write(write => rows.WriteTo(write, Tables.All));
        scratch.File.CopyTo(target, targetPath);
    }

    private void Replace(Committed before, Committed after)
    {
        ObjectDisposedException.ThrowIf(Interlocked.CompareExchange(ref _committed, after, before) is null, "Database");
        Announce();
    }

    private sealed record Committed(Overlay Rows, LogState State);
}
