using Varve.Bundles;

namespace Varve.Storage;

/// <summary>
/// A bundle being written. Each change is encoded and then indexed from those very bytes, into a private overlay, so
/// the transaction reads its own writes exactly as every replica will.
/// </summary>
internal sealed class Transaction
{
    private readonly Batch _batch;
    private readonly ChainWriter _writer;
    private readonly BundleDraft _draft;
    private readonly UnsavedHeaders _headers = new();
    private Overlay _rows;

    // Undoing a part starts from here and indexes again what stays. Succeeding costs nothing, and the checkpoint then moves up.
    private (Overlay Rows, (int Count, int Length) Mark) _checkpoint;
    private int _depth;
    private List<Witness>? _witnesses;

    private Transaction(Batch batch, ChainWriter writer, BundleId id)
    {
        (_batch, _writer, _draft, Before) = (batch, writer, new BundleDraft(id), batch.State);
        (_checkpoint, _rows) = ((batch.Rows, default), batch.Rows.Fork());
    }

    public Store Store => _batch.Store;

    /// <summary>The log as the transaction found it.</summary>
    public LogState Before { get; }

    public long Timestamp => _draft.Id.Timestamp;

    public int ChangeCount => _draft.Count;

    public BundleId Id => _draft.Id;

    /// <summary>The author that its commit will carry.</summary>
    public string Identity => _writer.Identity;

    /// <summary>A Bundle message of the changes so far.</summary>
    public ReadOnlySpan<byte> Changes => _draft.Changes;

    /// <summary>What a layer above has learnt about this transaction. It is dropped whenever a part is undone.</summary>
    public object? Notes { get; set; }

    /// <summary>Whether it ended without a commit.</summary>
    public bool WasAbandoned { get; private set; }

    /// <summary>Everything written so far. Until it changes something, the next commit's number is not its own.</summary>
    public View View => _draft.Count == 0
        ? View.AtCommit(Before.Commits, Timestamp)
        : View.AtCommit(Before.Commits + 1, Timestamp + 1) with { Offset = _draft.Count, Now = Timestamp };

    /// <summary>Runs a body and, if it returns having changed something, adds its bundle to the batch.</summary>
    public static void Run(Batch batch, ChainWriter writer, long wall, string? comment, Action<Transaction> body)
    {
        BundleId id;
        using (Reader reader = batch.Store.Read(batch.Rows))
            id = writer.Next(reader, batch.State, wall);

        var transaction = new Transaction(batch, writer, id);
        try
        {
            body(transaction);
            if (transaction._draft.Count == 0)
                return;
            using Reader reader = transaction.Read();
            batch.Keep(reader.Rows, writer.Append(reader, batch.State, transaction._draft, comment, wall));
        }
        catch
        {
            transaction.WasAbandoned = true;
            if (transaction._draft.Count > 0)
                writer.Abandon(id);
            throw;
        }
    }

    public Reader Read()
    {
        _headers.Save(_rows);
        return Store.Read(_rows);
    }

    /// <summary>The address that a change will have, this many after the next.</summary>
    public Muid AddressAhead(int changes) => _draft.Id.StampAt(_draft.Count + 1 + changes).Muid;

    /// <summary>Something to ask later whether the changes so far were kept.</summary>
    public Witness Witness()
    {
        (_witnesses ??= []).Add(new Witness(Id, ChangeCount));
        return _witnesses[^1];
    }

    public bool IsClosed(Muid container) => container.IsClosedTo(_draft.Id.Medallion);

    /// <summary>Runs several steps so that, if one throws, none remains.</summary>
    public T Atomically<T>(Func<Transaction, T> steps)
    {
        (int Count, int Length) mark = _draft.Mark;
        _depth++;
        try
        {
            return steps(this);
        }
        catch
        {
            _headers.Save(_rows);
            if (_draft.Count > mark.Count)
                GoBackTo(mark);
            if (_depth == 1)
                (_checkpoint, _rows) = ((_rows, _draft.Mark), _rows.Fork());
            throw;
        }
        finally
        {
            _depth--;
        }
    }

    public ContainerId Create(ContainerKind kind) => new(kind, Index(_draft.AddContainer(kind)));

    public Muid Put(in Entry entry) => Index(_draft.AddEntry(entry));

    /// <summary>Gives an item a place, where the default removes it.</summary>
    public void Move(ContainerId container, Muid item, Place place) =>
        Index(_draft.AddMovement(container.Address, item, place));

    /// <summary>Removes a subject, an item or an edge.</summary>
    public void Remove(ContainerId container, Subject subject)
    {
        // Gink's Python peer refuses a box's deletion, so a box gets an entry that has already expired.
        if (container.Kind.IsOrdered())
            Move(container, subject.Address.GetValueOrDefault(), default);
        else
            Put(container.Kind == ContainerKind.Box ? Entry.Void(container) : new Entry(container, subject) { Deletion = true });
    }

    public void Clear(ContainerId container)
    {
        Index(_draft.AddClearance(container.Address));

        // A clearance spares the entries of its own bundle, so those are removed one by one.
        var spared = new List<Subject>();
        using (Reader reader = Read())
        using (var rows = new VisibleRows(reader, new RowRange(container) { WithDelayed = true }, View))
        {
            while (rows.Next())
                spared.Add(RowKeys.SubjectIn(container.Kind, rows.Suffix, rows.Row));
        }

        spared.ForEach(subject => Remove(container, subject));
    }

    private void GoBackTo((int Count, int Length) mark)
    {
        (_rows, _draft.Mark, Notes) = (_checkpoint.Rows.Fork(), mark, null);
        _writer.Abandon(_draft.Id);
        for (; _witnesses is [.., var last] && last.Changes > mark.Count; _witnesses.RemoveAt(_witnesses.Count - 1))
            last.WasUndone = true;

        using Reader reader = Read();
        Indexer.ApplyAll(reader, _draft.Changes[_checkpoint.Mark.Length..], _draft.Id, new Arrival(Before.Commits + 1, IsLate: false), _checkpoint.Mark.Count);
    }

    private Muid Index(ReadOnlySpan<byte> message)
    {
        Stamp stamp = _draft.Id.StampAt(_draft.Count);
        if (!Change.TryRead(message, stamp.Muid, out Change change))
            throw new InvalidOperationException("Varve wrote a change that it cannot read. This is a fault in Varve.");
        using Reader reader = Store.Read(_rows);
        Indexer.Apply(reader, change, stamp, new Arrival(Before.Commits + 1, IsLate: false), _headers);
        return stamp.Muid;
    }
}
