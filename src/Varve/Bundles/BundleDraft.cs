namespace Varve.Bundles;

/// <summary>The changes of a bundle that is not yet signed. A change that passes a limit is refused and leaves no trace.</summary>
internal sealed class BundleDraft(BundleId id)
{
    // Leaves room for the signature, the links, a comment and encryption.
    private const int MostChangeBytes = Limits.CommitBytes - Limits.CommentBytes - 1024;

    private readonly ProtoWriter _changes = new();

    public BundleId Id { get; } = id;

    public int Count { get; private set; }

    public (int Count, int Length) Mark
    {
        get => (Count, _changes.Length);
        set => (Count, _changes.Length) = value;
    }

    /// <summary>A Bundle message that holds only the changes.</summary>
    public ReadOnlySpan<byte> Changes => _changes.Written;

    // Each Add gives the Change message it wrote, valid until the next.
    public ReadOnlySpan<byte> AddContainer(ContainerKind kind) =>
        Add(Wire.Change.Container, kind, static (draft, kind) => draft._changes.Varint(Wire.Change.Behavior, (ulong)kind));

    public ReadOnlySpan<byte> AddEntry(in Entry entry) =>
        Add(Wire.Change.Entry, entry, static (draft, entry) => draft.WriteEntry(entry), entry.Place);

    public ReadOnlySpan<byte> AddClearance(Muid container) =>
        Add(Wire.Change.Clearance, container, static (draft, container) => draft.WriteTarget(container));

    public ReadOnlySpan<byte> AddMovement(Muid container, Muid entry, Place destination) =>
        Add(Wire.Change.Movement, (container, entry, destination), WriteMovement, destination);

    private static void WriteMovement(BundleDraft draft, (Muid Container, Muid Entry, Place Destination) movement)
    {
        draft.WriteTarget(movement.Container);
        draft.WriteMuid(Wire.Movement.Entry, movement.Entry);
        draft.WritePosition(Wire.Movement.Destination, movement.Destination);
    }

    private ReadOnlySpan<byte> Add<T>(uint tag, T content, Action<BundleDraft, T> write, Place place = default)
    {
        int before = _changes.Length;
        try
        {
            int change = _changes.Begin(Wire.Bundle.Change);
            int body = _changes.Begin(tag);
            write(this, content);
            _changes.End(body);
            WriteRefinement(place);
            int size = _changes.Length - change;
            _changes.End(change);
            if (_changes.Length > MostChangeBytes)
                throw Limits.BundleTooLarge();
            Count++;
            return _changes.Written[^size..];
        }
        catch
        {
            _changes.Length = before;
            throw;
        }
    }

    private void WriteEntry(in Entry entry)
    {
        WriteTarget(entry.Container.Address);
        _changes.Varint(Wire.Entry.Behavior, (ulong)entry.Container.Kind);
        WriteSubject(entry.Subject);

        // A vertex is revived by a deletion that is false.
        if (entry.Deletion || entry.Container.Kind == ContainerKind.Vertex)
            _changes.Varint(Wire.Entry.Deletion, entry.Deletion ? 1u : 0u);
        else if (entry.Value is { Kind: ValueKind.Reference } reference)
            WriteMuid(Wire.Entry.Pointee, (Muid)reference);
        else if (entry.Value is { } value)
            ValueWriter.Write(_changes, Wire.Entry.Value, value);

        if (entry.Expiry != 0)
            _changes.Varint(Wire.Entry.Expiry, (ulong)entry.Expiry);
        if (entry.Place != new Place(Id.Timestamp))
            WritePosition(Wire.Entry.Effective, entry.Place);
    }

    // Gink writes −1 for a position that never comes.
    private void WritePosition(uint tag, Place place)
    {
        if (place.Position != 0)
            _changes.Signed(tag, place.Position == long.MaxValue ? -1 : place.Position - place.Lead);
    }

    private void WriteRefinement(Place place)
    {
        if (place.Path is not { } path)
            return;
        int start = _changes.Begin(Wire.Change.Refinement);
        _changes.Bytes(Wire.Refinement.Path, path.Bytes);
        if (place.Lead != 0)
            _changes.Signed(Wire.Refinement.Position, place.Position);
        _changes.End(start);
    }

    private void WriteSubject(in Subject subject)
    {
        if (subject.Key is { } key)
        {
            int start = _changes.Begin(Wire.Entry.Key);
            RawKey.Write(_changes, key);
            _changes.End(start);
        }
        else if (subject.Pair is { } pair)
        {
            int start = _changes.Begin(Wire.Entry.Pair);
            WriteMuid(Wire.Pair.Left, pair.Left, isSubject: true);
            WriteMuid(Wire.Pair.Right, pair.Right, isSubject: true);
            _changes.End(start);
        }
        else if (subject.Address is { } address)
        {
            WriteMuid(Wire.Entry.Describing, address, isSubject: true);
        }
    }

    private void WriteTarget(Muid container)
    {
        if (container.Offset == 0 || container.IsClosedTo(Id.Medallion))
            throw new VarveException($"The container {container} cannot be written: its address is reserved for another writer, or is no container's.");
        WriteMuid(Wire.Change.Target, container);
    }

    private void WriteMuid(uint tag, Muid muid, bool isSubject = false)
    {
        if (!muid.IsWritable)
            throw new VarveException($"{muid} is not the address of anything, so it cannot be stored.");

        // Gink's Python peer takes a subject's address as it is written, without filling in the bundle's own parts.
        int start = _changes.Begin(tag);
        if (isSubject || muid.Timestamp != Id.Timestamp)
            _changes.Signed(Wire.Muid.Timestamp, muid.Timestamp == Muid.TimestampMask ? -1 : muid.Timestamp);
        if (isSubject || muid.Medallion != Id.Medallion)
            _changes.Signed(Wire.Muid.Medallion, muid.Medallion == Muid.MedallionMask ? -1 : muid.Medallion);
        _changes.Signed(Wire.Muid.Offset, muid.Offset);
        _changes.End(start);
    }
}
