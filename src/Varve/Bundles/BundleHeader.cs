namespace Varve.Bundles;

/// <summary>Everything in a signed bundle but its changes, read in place.</summary>
internal ref struct BundleHeader
{
    public BundleId Id;
    public long Previous;
    public int ChangeCount;
    public ulong KeyId;
    public ReadOnlySpan<byte> Identity;
    public ReadOnlySpan<byte> VerifyKey;
    public ReadOnlySpan<byte> PriorHash;
    public ReadOnlySpan<byte> Encrypted;
    public ReadOnlySpan<byte> Comment;

    /// <summary>The hash of the stranded bundle that a repair wrote this one in place of.</summary>
    public ReadOnlySpan<byte> Restates;

    /// <summary>A bundle with no changes counts as no commit.</summary>
    public readonly bool IsCommit => ChangeCount > 0 || !Encrypted.IsEmpty;

    /// <summary>One that also has changes in the clear is read for those alone, so that having its key alters nothing.</summary>
    public readonly bool IsEncrypted => ChangeCount == 0 && !Encrypted.IsEmpty;

    public static BundleHeader Read(ReadOnlySpan<byte> bundle)
    {
        if (bundle.Length > Limits.CommitBytes)
            throw BundleRefusedException.TooLarge();
        if (bundle.Length <= Crypto.SignatureSize)
            throw Malformed("it is too short to hold a signature and a message");

        BundleHeader header = default;
        var fields = new ProtoReader(bundle[Crypto.SignatureSize..]);
        while (fields.Next())
            header.Take(fields);

        if (fields.Malformed)
            throw Malformed("it is not a protobuf message");
        if (header.Id is not { Timestamp: > 0 and <= Muid.TimestampMask, Medallion: > 0 and <= Muid.MedallionMask, ChainStart: > 0 }
            || header.Id.ChainStart > header.Id.Timestamp)
        {
            throw Malformed("its timestamp, medallion or chain start is out of range");
        }

        if (header.Id.StartsChain)
            return header is { VerifyKey.Length: Crypto.KeySize, Previous: 0 } ? header : throw Malformed("it starts a chain, but lacks a key or names an earlier bundle");
        return header.PriorHash.Length == Crypto.HashSize && header.Previous >= header.Id.ChainStart && header.Previous < header.Id.Timestamp && header.VerifyKey.IsEmpty
            ? header
            : throw Malformed("it does not name the bundle before it, or brings a second key");
    }

    private static BundleRefusedException Malformed(string why) => new(SyncProblemKind.Malformed, null, $"A bundle is malformed: {why}.");

    private void Take(ProtoReader field)
    {
        switch (field.Tag)
        {
            case Wire.Bundle.Change: ChangeCount++; break;
            case Wire.Bundle.Timestamp: Id = Id with { Timestamp = (long)field.Number }; break;
            case Wire.Bundle.Medallion: Id = Id with { Medallion = (long)field.Number }; break;
            case Wire.Bundle.ChainStart: Id = Id with { ChainStart = (long)field.Number }; break;
            case Wire.Bundle.Previous: Previous = (long)field.Number; break;
            case Wire.Bundle.KeyId: KeyId = field.Number; break;
            case Wire.Bundle.Identity: Identity = field.Bytes; break;
            case Wire.Bundle.VerifyKey: VerifyKey = field.Bytes; break;
            case Wire.Bundle.PriorHash: PriorHash = field.Bytes; break;
            case Wire.Bundle.Encrypted: Encrypted = field.Bytes; break;
            case Wire.Bundle.Comment: Comment = field.Bytes; break;
            case Wire.Bundle.Restates: Restates = field.Bytes; break;
        }
    }
}
