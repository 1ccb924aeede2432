namespace Varve.Bundles;

internal enum ChangeKind
{
    Container,
    Entry,
    Movement,
    Clearance,
}

/// <summary>What an entry holds.</summary>
internal enum Content
{
    Nothing,
    Value,
    Pointee,
    Deletion,
}

/// <summary>One change of a bundle, with its relative addresses made absolute and its value left encoded.</summary>
internal ref struct Change
{
    public ChangeKind Kind;

    /// <summary>The container's address. A movement and a clearance do not say its behaviour.</summary>
    public Muid Target;
    public ContainerKind Behavior;

    public RawKey Key;

    /// <summary>What an entry describes, the left of its pair, or the entry that a movement moves.</summary>
    public Muid Left;
    public Muid Right;

    public Content Content;
    public ReadOnlySpan<byte> Value;
    public Muid Pointee;
    public long Expiry;

    /// <summary>An entry's effective position or a movement's destination; 0 for none.</summary>
    public long Position;

    /// <summary>The position that peers read who ignore refinements.</summary>
    public long RoughPosition;

    /// <summary>The bytes of a well-formed <see cref="PlacePath"/>, or none.</summary>
    public ReadOnlySpan<byte> Path;

    public readonly ContainerId Container => new(Behavior, Target);

    /// <summary>What an entry at this address is about. An item or an edge is its own subject.</summary>
    public readonly Subject SubjectAt(Muid own) => Behavior switch
    {
        ContainerKind.KeyMap or ContainerKind.KeySet => new Subject(Key.ToKey()),
        ContainerKind.PairMap or ContainerKind.PairSet => new Subject(new Pair(Left, Right)),
        ContainerKind.Group or ContainerKind.Property or ContainerKind.Braid => new Subject(Left),
        ContainerKind.Sequence or ContainerKind.Verb => new Subject(own),
        _ => default,
    };

    /// <summary>Decodes a change, or returns false for one that cannot be understood and so has no effect.</summary>
    public static bool TryRead(ReadOnlySpan<byte> message, Muid own, out Change change)
    {
        change = default;
        ProtoReader chosen = default, fields = new(message);
        ReadOnlySpan<byte> refinement = default;
        while (fields.Next())
        {
            if (fields.Tag is Wire.Change.Container or Wire.Change.Entry or Wire.Change.Movement or Wire.Change.Clearance)
                chosen = fields;
            else if (fields.Tag == Wire.Change.Refinement)
                refinement = fields.Bytes;
        }

        bool understood = !fields.Malformed && chosen.Tag switch
        {
            Wire.Change.Container => change.ReadContainer(chosen.Bytes, own),
            Wire.Change.Entry => change.ReadEntry(chosen.Bytes, own),
            Wire.Change.Movement => change.ReadMovementOrClearance(ChangeKind.Movement, chosen.Bytes, own),
            Wire.Change.Clearance => change.ReadMovementOrClearance(ChangeKind.Clearance, chosen.Bytes, own),
            _ => false,
        };
        change.RoughPosition = change.Position;
        if (!refinement.IsEmpty)
            change.Refine(refinement);
        return understood && change.Target.Offset > 0 && !change.Target.IsClosedTo(own.Medallion);
    }

    public static bool TryReadMuid(ReadOnlySpan<byte> message, Muid own, out Muid muid)
    {
        long timestamp = 0, medallion = 0, offset = 0;
        var fields = new ProtoReader(message);
        while (fields.Next())
        {
            if (fields.Tag == Wire.Muid.Timestamp)
                timestamp = fields.Signed;
            else if (fields.Tag == Wire.Muid.Medallion)
                medallion = fields.Signed;
            else if (fields.Tag == Wire.Muid.Offset)
                offset = fields.Signed;
        }

        offset += offset < 0 ? own.Offset : 0;
        muid = new Muid(timestamp == 0 ? own.Timestamp : timestamp, medallion == 0 ? own.Medallion : medallion, (int)offset);
        return !fields.Malformed && timestamp is >= -1 and <= Muid.TimestampMask && medallion is >= -1 and <= Muid.MedallionMask && offset is >= 0 and <= int.MaxValue;
    }

    // One that cannot be understood leaves the change as Gink reads it. None can remove an item, or hide it for good.
    private void Refine(ReadOnlySpan<byte> message)
    {
        ReadOnlySpan<byte> path = default;
        long position = 0;
        var fields = new ProtoReader(message);
        while (fields.Next())
        {
            if (fields.Tag == Wire.Refinement.Path)
                path = fields.Bytes;
            else if (fields.Tag == Wire.Refinement.Position)
                position = fields.Signed;
        }

        bool places = Kind == ChangeKind.Movement || (Kind == ChangeKind.Entry && Behavior.IsOrdered());
        if (!places || Position == 0 || fields.Malformed || position is < 0 or > Muid.TimestampMask
            || !PlacePath.IsWellFormed(path))
        {
            return;
        }

        Path = path;
        if (position > 0 && Position != -1)
            Position = position;
    }

    private bool ReadContainer(ReadOnlySpan<byte> message, Muid own)
    {
        ulong behavior = 0;
        var fields = new ProtoReader(message);
        while (fields.Next())
            behavior = fields.Tag == Wire.Change.Behavior ? fields.Number : behavior;
        (Kind, Target, Behavior) = (ChangeKind.Container, own, (ContainerKind)behavior);
        return !fields.Malformed && ContainerKinds.IsKnown(behavior);
    }

    private bool ReadMovementOrClearance(ChangeKind kind, ReadOnlySpan<byte> message, Muid own)
    {
        Kind = kind;
        bool valid = true, moves = kind == ChangeKind.Movement;
        var fields = new ProtoReader(message);
        while (fields.Next())
        {
            if (fields.Tag == Wire.Change.Target)
                valid &= TryReadMuid(fields.Bytes, own, out Target);
            else if (moves && fields.Tag == Wire.Movement.Entry)
                valid &= TryReadMuid(fields.Bytes, own, out Left);
            else if (moves && fields.Tag == Wire.Movement.Destination)
                Position = fields.Signed;
        }

        return valid && !fields.Malformed && (!moves || Left.Offset > 0);
    }

    private bool ReadEntry(ReadOnlySpan<byte> message, Muid own)
    {
        Kind = ChangeKind.Entry;
        bool valid = true;
        ulong behavior = 0;
        ProtoReader subject = default, content = default, fields = new(message);
        while (fields.Next())
        {
            switch (fields.Tag)
            {
                case Wire.Change.Target:
                    valid &= TryReadMuid(fields.Bytes, own, out Target);
                    break;
                case Wire.Entry.Behavior:
                    behavior = fields.Number;
                    break;
                case Wire.Entry.Key or Wire.Entry.Pair or Wire.Entry.Describing:
                    subject = fields;
                    break;
                case Wire.Entry.Value or Wire.Entry.Pointee or Wire.Entry.Deletion:
                    content = fields;
                    break;
                case Wire.Entry.Expiry:
                    Expiry = (long)Math.Min(fields.Number, long.MaxValue);
                    break;
                case Wire.Entry.Effective:
                    Position = fields.Signed;
                    break;
            }
        }

        Behavior = (ContainerKind)behavior;
        return valid && !fields.Malformed && ContainerKinds.IsKnown(behavior) && ReadSubject(subject, own) && ReadContent(content, own);
    }

    private bool ReadSubject(ProtoReader field, Muid own) => Behavior switch
    {
        ContainerKind.KeyMap or ContainerKind.KeySet => field.Tag == Wire.Entry.Key && RawKey.TryRead(field.Bytes, out Key) && Key.IsValid,
        ContainerKind.Group or ContainerKind.Property or ContainerKind.Braid => field.Tag == Wire.Entry.Describing && TryReadMuid(field.Bytes, own, out Left),
        ContainerKind.PairMap or ContainerKind.PairSet or ContainerKind.Verb => field.Tag == Wire.Entry.Pair && ReadPair(field.Bytes, own),
        _ => true,
    };

    private bool ReadPair(ReadOnlySpan<byte> message, Muid own)
    {
        bool left = false, right = false;
        var fields = new ProtoReader(message);
        while (fields.Next())
        {
            if (fields.Tag == Wire.Pair.Left)
                left = TryReadMuid(fields.Bytes, own, out Left);
            else if (fields.Tag == Wire.Pair.Right)
                right = TryReadMuid(fields.Bytes, own, out Right);
        }

        return left && right && !fields.Malformed;
    }

    private bool ReadContent(ProtoReader field, Muid own)
    {
        if (field.Tag == Wire.Entry.Deletion && field.Number != 0)
        {
            Content = Content.Deletion;
            return Behavior is not (ContainerKind.Sequence or ContainerKind.Verb or ContainerKind.Accumulator);
        }

        if (Behavior is ContainerKind.KeySet or ContainerKind.PairSet or ContainerKind.Group or ContainerKind.Vertex)
            return true;
        if (field.Tag == Wire.Entry.Pointee)
        {
            Content = Content.Pointee;
            return Behavior is not (ContainerKind.Accumulator or ContainerKind.Braid) && TryReadMuid(field.Bytes, own, out Pointee);
        }

        if (field.Tag != Wire.Entry.Value)
            return Behavior == ContainerKind.Verb;

        Content = Content.Value;
        Value = field.Bytes;
        return ValueReader.IsValid(Value) && Behavior switch
        {
            ContainerKind.Accumulator => ValueReader.TagOf(Value) == Wire.Value.Integer,
            ContainerKind.Braid => ValueReader.TagOf(Value) is Wire.Value.Integer or Wire.Value.Floating or Wire.Value.Timestamp,
            _ => true,
        };
    }
}
