using Varve.Bundles;
using Varve.Storage;

namespace Varve.Sync;

/// <summary>
/// Puts a bundle together from its pieces. It is gathered in memory, and what has come is saved in the database only
/// if the transfer lasts or is cut, so a quick one writes nothing twice.
/// </summary>
internal sealed class Reassembly(Database database)
{
    private static readonly TimeSpan SaveAfter = TimeSpan.FromSeconds(1);

    private readonly Lock _gate = new();
    private SyncMessage.Piece? _first;
    private byte[] _bytes = [];
    private int _held, _saved;
    private TimeSpan _unsavedFor;

    /// <summary>Whether the next piece goes on with a bundle, and does not begin one.</summary>
    public bool IsMidBundle => _first is not null;

    /// <summary>What to tell a peer in the greeting. What is no longer of use is dropped first.</summary>
    public List<Begun> Unfinished()
    {
        long now = database.Reads.Wall;
        if (Kept(now, stale: true).Count > 0)
            Write(reader => UnfinishedBundles.Sweep(reader, now));
        return Kept(now, stale: false).ConvertAll(bundle => new Begun(bundle.Hash, bundle.Held));
    }

    /// <summary>Takes in a piece, and gives the bundle if that was its last.</summary>
    public Bundle? Add(SyncMessage.Piece piece)
    {
        lock (_gate)
        {
            SyncMessage.Piece first = _first ?? Begin(piece);
            if (piece.Offset != _held || piece.Length != first.Length || !piece.Hash.SequenceEqual(first.Hash))
                throw new SyncException(SyncProblemKind.Malformed, "A piece of a bundle came out of turn.");

            // Memory is taken only in step with the bytes that have arrived.
            int needed = _held + piece.Bytes.Length;
            if (needed > _bytes.Length)
                Array.Resize(ref _bytes, (int)Math.Min(Math.Max(needed, 2L * _bytes.Length), first.Length));
            piece.Bytes.CopyTo(_bytes, _held);
            _held = needed;
            return _held == first.Length ? Finish(first) : null;
        }
    }

    public void Tick(TimeSpan passed)
    {
        lock (_gate)
        {
            _unsavedFor = _held > _saved ? _unsavedFor + passed : TimeSpan.Zero;
            if (_unsavedFor >= SaveAfter)
                Save();
        }
    }

    public void Save()
    {
        lock (_gate)
        {
            if (_first is not { } first || _held == _saved)
                return;
            var bundle = new UnfinishedBundle(first.Hash, first.Bundle, first.Length, _held, database.Reads.Wall);
            Write(reader => UnfinishedBundles.Save(reader, bundle, _bytes));
            _saved = _held;
            _unsavedFor = TimeSpan.Zero;
        }
    }

    private static byte[]? StartBefore(Reader reader, SyncMessage.Piece piece)
    {
        if (ChainIndex.Find(reader, piece.Bundle) is not { } position)
            return UnfinishedBundles.ReadStart(reader, piece.Hash, piece.Offset);

        // It has come whole by another link since the greeting.
        ReadOnlySpan<byte> whole = LogRow.At(reader, position).Bundle;
        return whole.Length == piece.Length ? whole[..piece.Offset].ToArray() : null;
    }

    private SyncMessage.Piece Begin(SyncMessage.Piece piece)
    {
        if (piece.Offset > 0)
        {
            _bytes = database.Reads.Read(null, (reader, _) => StartBefore(reader, piece))
                ?? throw Inbox.StartAgain("The start of a bundle is no longer kept.");
        }

        _held = _saved = piece.Offset;
        return _first = piece;
    }

    private Bundle Finish(SyncMessage.Piece first)
    {
        byte[] whole = _bytes;
        _first = null;
        _bytes = [];
        _held = _saved = 0;
        if (Crypto.Hash(whole).SequenceEqual(first.Hash))
            return SyncCodec.ReadData(whole).Bundle;

        // A start that was kept may have come from another peer, so this one is not blamed for it.
        Write(reader => UnfinishedBundles.Forget(reader, first.Hash));
        throw first.Offset > 0
            ? Inbox.StartAgain("The start of a bundle, as it was kept, did not match the rest.")
            : new SyncException(SyncProblemKind.Malformed, "The pieces of a bundle do not match its hash.");
    }

    private List<UnfinishedBundle> Kept(long now, bool stale) => database.Reads.Read(null, (reader, _) =>
        UnfinishedBundles.All(reader).FindAll(bundle => UnfinishedBundles.IsStale(reader, bundle, now) == stale));

    private void Write(Action<Reader> change)
    {
        try
        {
            database.Writes.Run(new WriteRequest(RunsOn.AnyThread, batch =>
            {
                using Reader reader = batch.Fork();
                change(reader);
                batch.Keep(reader.Rows, batch.State);
            }));
        }
        catch (DatabaseFileException)
        {
            // A replica whose disk is full must still be able to send what it has. Storing a bundle will report it.
        }
    }
}
