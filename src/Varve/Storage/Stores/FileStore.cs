using Microsoft.Win32.SafeHandles;

namespace Varve.Storage;

/// <summary>
/// A store in an LMDB file. A small commit writes only its row of the log: a handful of pages, where its indexes would
/// take three times as many. The indexes of the newest commits, the tail, wait in an overlay and are written in bulk.
/// The tail follows from the log alone, so another process, or this one after a crash, works it out again.
/// </summary>
internal sealed class FileStore : Store
{
    // Bounds what a reader may have to work out, to a few milliseconds.
    private const int MostTailBytes = 1 << 20;

    private readonly LmdbFile _file;
    private readonly FirstFormat _firstFormat = new();
    private Head? _head;

    // What a commit under way will make true, so that readers who see it first need not work it out.
    private volatile Head? _coming;

    public FileStore(string path, FileAccessMode mode, bool auditEverything, long? mapHeadroom)
    {
        _file = new LmdbFile(path, mode, mapHeadroom);
        try
        {
            FileFormat.Attach(_file, create: mode == FileAccessMode.Create, auditEverything);
        }
        catch
        {
            _file.Dispose();
            throw;
        }
    }

    public override string Path => _file.Path;

    public bool IsWritable => _file.IsWritable;

    /// <summary>Brings an older file to the present format. It must be done before anything is written.</summary>
    public void Upgrade()
    {
        long? format;
        using (Reader reader = Read(new Overlay(coversFile: true)))
            format = Meta.Format(reader);
        if (format == 1)
            FirstFormat.Upgrade(_file);
    }

    public override Reader Read(out LogState state)
    {
        Head? known = Volatile.Read(ref _head);
        ReadSlot slot = _file.BeginShortRead();
        try
        {
            Head head = HeadAt(slot.Transaction!, slot.Transaction!.Id, known);
            state = head.State;
            return new Reader(head.Tail, slot.Transaction, slot);
        }
        catch
        {
            slot.Release();
            throw;
        }
    }

    public override Reader Read(Overlay rows)
    {
        ReadSlot slot = _file.BeginShortRead();
        return new Reader(rows, slot.Transaction, slot);
    }

    public override T Audit<T>(Func<Reader, T> read)
    {
        using LmdbTransaction transaction = _file.BeginAuditedRead(everything: true);
        using var reader = new Reader(HeadAt(transaction, transaction.Id, null).Tail, transaction);
        return read(reader);
    }

    public override void Write(Action<Batch> fill)
    {
        (Head Before, Batch Batch)? filled = null;
        _file.Write(write =>
        {
            if (filled is null)
            {
                Head head = HeadAt(write, write.Id - 1, Volatile.Read(ref _head));
                filled = (head, new Batch(this, head.Tail, head.State));
                fill(filled.Value.Batch);
            }
            else if (write.Id - 1 != filled.Value.Before.Id)
            {
                throw DatabaseFileException.Unavailable(Path, "another process wrote while the file grew for this commit. Nothing was stored; make the commit again");
            }

            Commit(write, filled.Value.Before, filled.Value.Batch);
        });
    }

    public override void Reindex(IProgress<double>? progress, Action<Reader>? rewriteLog = null) => _file.Write(write =>
    {
        if (rewriteLog is not null)
        {
            using var edited = new Reader(HeadAt(write, write.Id - 1, null).Tail.Fork(), write);
            rewriteLog(edited);
            edited.Rows.WriteTo(write, Tables.Truth, logOnlyGrows: false);
        }

        using var log = new Reader(new Overlay(coversFile: true), write);
        Meta.SetIndexed(log.Rows, Rebuild.Into(log, write, progress).Position);
        log.Rows.WriteTo(write, Tables.Truth);
        write.Commit();
        Announce();
    });

    public override void Dispose() => _file.Dispose();

    protected override void CopyTo(SafeFileHandle target, string targetPath)
    {
        _file.BeginAuditedRead(everything: true).Dispose();
        _file.CopyTo(target, targetPath);
    }

    private void Commit(LmdbTransaction write, Head before, Batch batch)
    {
        bool flush = batch.Rows.IndexBytes > MostTailBytes || (batch.FlushIndexes && batch.State.Position > before.Indexed);

        // LMDB gives no number to a commit that writes nothing, so no head may be made for one.
        if (!flush && Array.TrueForAll(Tables.Truth, table => batch.Rows.RootOf(table) is null))
            return;

        Overlay rows = batch.Rows.Fork();
        if (flush)
            Meta.SetIndexed(rows, batch.State.Position);
        rows.WriteTo(write, flush ? Tables.All : Tables.Truth);

        Head after = _coming = flush
            ? new Head(write.Id, batch.State, batch.State.Position, new Overlay(coversFile: true))
            : new Head(write.Id, batch.State, before.Indexed, rows.Without(Tables.Truth));
        write.Commit();
        Publish(after);
        Announce();
    }

    // The known head must have been read before the transaction began, so that it cannot be the later of the two.
    private Head HeadAt(LmdbTransaction transaction, ulong id, Head? known) => known?.Id == id ? known : CatchUp(transaction, id, known);

    private Head CatchUp(LmdbTransaction transaction, ulong id, Head? known)
    {
        using var file = new Reader(new Overlay(coversFile: true), transaction);
        LogState state = LogRow.LastState(file);

        // An old file that is only being read, and whose indexes are wrong, is all tail.
        bool misindexed = _firstFormat.IsMisindexed(file);
        LogPosition indexed = misindexed ? default : Meta.Indexed(file);
        if (_coming is { } coming && coming.Indexed == indexed && coming.State == state)
            return Publish(coming with { Id = id });

        Head start = known?.Indexed == indexed && known.Tail.HidesIndexes == misindexed
            && LogRow.StillLeadsTo(file, known.State)
            ? known
            : new Head(
                id, LogRow.StateAt(file, indexed), indexed, new Overlay(coversFile: true) { HidesIndexes = misindexed });
        using var tail = new Reader(start.Tail.Fork(), transaction);
        return Publish(new Head(id, Indexer.Replay(file, start.State, tail), indexed, tail.Rows));
    }

    private Head Publish(Head head)
    {
        for (Head? known = Volatile.Read(ref _head); known is null || known.Id < head.Id; known = Volatile.Read(ref _head))
            Interlocked.CompareExchange(ref _head, head, known);
        return head;
    }

    /// <summary>One LMDB commit's log, and the indexes of its rows after <paramref name="Indexed"/>.</summary>
    private sealed record Head(ulong Id, LogState State, LogPosition Indexed, Overlay Tail);
}
