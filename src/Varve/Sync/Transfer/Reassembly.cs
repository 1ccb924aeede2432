using System.Runtime.CompilerServices;
using Varve.Bundles;
using Varve.Storage;

namespace Varve.Sync;

/// <summary>
/// Puts a bundle together from its pieces. It is gathered in memory, and what has come is saved in the database only
/// if the transfer lasts or is cut, so a quick one writes nothing twice.
/// </summary>
internal sealed class Reassembly(Database database)
{
    // A client is often back before its last connection is known to be dead, and then goes on from what that one holds.
    private static readonly ConditionalWeakTable<Store, List<Reassembly>> UnderWayIn = [];

    private readonly List<Reassembly> _underWay = UnderWayIn.GetOrCreateValue(database.Reads.Store);
    private volatile Gathered? _gathered;
    private Gathered? _lastSeen, _saved;

    /// <summary>Whether the next piece goes on with a bundle, and does not begin one.</summary>
    public bool IsMidBundle => _gathered is not null;

    /// <summary>How much of an unfinished bundle it holds.</summary>
    public int Held => _gathered?.Held ?? 0;

    /// <summary>What to tell a peer in the greeting. What is no longer of use is dropped first.</summary>
    public List<Begun> Unfinished()
    {
        // In this order, since a connection that ends saves its bytes before it lets go of them.
        List<Begun> begun = [.. UnderWay().Select(live => new Begun(live.First.Hash, live.Held))];
        long now = database.Reads.Wall;
        if (Kept(now, stale: true).Count > 0)
            Write(reader => UnfinishedBundles.Sweep(reader, now));
        begun.AddRange(Kept(now, stale: false).Select(bundle => new Begun(bundle.Hash, bundle.Held)));
        return
        [
            .. begun.OrderByDescending(bundle => bundle.Bytes)
                .DistinctBy(bundle => (Key)bundle.Hash)
                .Take(UnfinishedBundles.MostBundles),
        ];
    }

    /// <summary>Takes in a piece, and gives the bundle if that was its last. One thread calls this.</summary>
    public Bundle? Add(SyncMessage.Piece piece)
    {
        (SyncMessage.Piece first, byte[] bytes, int held) = _gathered ?? Begin(piece);
        if (piece.Offset != held || piece.Length != first.Length || !piece.Hash.SequenceEqual(first.Hash))
            throw new SyncException(SyncProblemKind.Malformed, "A piece of a bundle came out of turn.");

        // Memory is taken only in step with the bytes that have arrived.
        int needed = held + piece.Bytes.Length;
        if (needed > bytes.Length)
            Array.Resize(ref bytes, (int)Math.Min(Math.Max(needed, 2L * bytes.Length), first.Length));
        piece.Bytes.CopyTo(bytes, held);
        if (needed == first.Length)
            return Finish(first, bytes);

        _gathered = new Gathered(first, bytes, needed);
        return null;
    }

    /// <summary>Saves a bundle that was already under way at the last call. It may wait for the write lock.</summary>
    public void SaveIfLasting()
    {
        Gathered? gathered = _gathered;
        if (gathered is not null && ReferenceEquals(gathered.First, _lastSeen?.First))
            Save(gathered);
        _lastSeen = gathered;
        _saved = gathered is null ? null : _saved;
    }

    public void End()
    {
        try
        {
            if (_gathered is { } gathered)
                Save(gathered);
        }
        finally
        {
            LetGo();
        }
    }

    private static byte[]? StoredStart(Reader reader, SyncMessage.Piece piece)
    {
        if (ChainIndex.Find(reader, piece.Bundle) is not { } position)
            return UnfinishedBundles.ReadStart(reader, piece.Hash, piece.Offset);

        // It has come whole by another link since the greeting.
        ReadOnlySpan<byte> whole = LogRow.At(reader, position).Bundle;
        return whole.Length == piece.Length ? whole[..piece.Offset].ToArray() : null;
    }

    private Gathered Begin(SyncMessage.Piece piece)
    {
        byte[] start = piece.Offset == 0 ? [] : StartBefore(piece);
        lock (_underWay)
            _underWay.Add(this);
        return new Gathered(piece, start, piece.Offset);
    }

    private byte[] StartBefore(SyncMessage.Piece piece) =>
        UnderWay().Find(live => live.Held >= piece.Offset && live.First.Hash.SequenceEqual(piece.Hash))?.Bytes[..piece.Offset]
        ?? database.Reads.Read(null, (reader, _) => StoredStart(reader, piece))
        ?? throw Inbox.StartAgain("The start of a bundle is no longer kept.");

    private Bundle Finish(SyncMessage.Piece first, byte[] whole)
    {
        LetGo();
        if (Crypto.Hash(whole).SequenceEqual(first.Hash))
            return SyncCodec.ReadData(whole).Bundle;

        // A start that was kept may have come from another peer, so this one is not blamed for it.
        Write(reader => UnfinishedBundles.Forget(reader, first.Hash));
        throw first.Offset > 0
            ? Inbox.StartAgain("The start of a bundle, as it was kept, did not match the rest.")
            : new SyncException(SyncProblemKind.Malformed, "The pieces of a bundle do not match its hash.");
    }

    private void LetGo()
    {
        _gathered = null;
        lock (_underWay)
            _underWay.Remove(this);
    }

    private List<Gathered> UnderWay()
    {
        lock (_underWay)
            return [.. _underWay.Select(other => other._gathered).OfType<Gathered>()];
    }

    private List<UnfinishedBundle> Kept(long now, bool stale) => database.Reads.Read(null, (reader, _) =>
        UnfinishedBundles.All(reader).FindAll(bundle => UnfinishedBundles.IsStale(reader, bundle, now) == stale));

    private void Save(Gathered gathered)
    {
        if (ReferenceEquals(gathered, _saved))
            return;
        SyncMessage.Piece first = gathered.First;
        var bundle = new UnfinishedBundle(first.Hash, first.Bundle, first.Length, gathered.Held, database.Reads.Wall);
        Write(reader => UnfinishedBundles.Save(reader, bundle, gathered.Bytes));
        _saved = gathered;
    }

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

    /// <summary>The bytes that are held never change, so other threads may read them while more are added.</summary>
    private sealed record Gathered(SyncMessage.Piece First, byte[] Bytes, int Held);
}
