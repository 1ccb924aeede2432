using Varve.Bundles;

namespace Varve.Storage;

/// <summary>The changes of an encrypted bundle, in the clear.</summary>
internal sealed record Decrypted(LogPosition Position, BundleId Id, ulong KeyId, byte[] Changes);

/// <summary>
/// What each commit decrypted, and which bundles still wait for their key. Keys are never stored, so the clear text is
/// kept beside the log: that lets any process work out the indexes, which hold the same text anyway.
/// </summary>
internal static class Decryptions
{
    public static void Add(Reader reader, long commit, Decrypted bundle) => reader.Rows.Put(
        Table.Decrypted,
        KeyOf(commit, bundle.Position),
        [.. new RowBuilder().Number(bundle.Id.Timestamp).Number(bundle.Id.Medallion).Number(bundle.Id.ChainStart).Number((long)bundle.KeyId).Span, .. bundle.Changes]);

    public static byte[] KeyOf(long commit, LogPosition bundle) => new RowBuilder().Number(commit).Bytes(bundle.ToKey()).ToArray();

    public static List<Decrypted> By(Reader reader, long commit)
    {
        var found = new List<Decrypted>();
        using Cursor rows = reader.Open(Table.Decrypted, new RowBuilder().Number(commit).ToArray());
        for (bool more = rows.First(); more; more = rows.Next())
        {
            var row = new RowParser(rows.Value);
            found.Add(new Decrypted(LogPosition.Read(rows.Key[sizeof(long)..]), new BundleId(row.Number(), row.Number(), row.Number()), (ulong)row.Number(), row.Rest.ToArray()));
        }

        return found;
    }

    /// <summary>Whether this replica has ever held a key.</summary>
    public static bool Any(Reader reader) => !reader.IsEmpty(Table.Decrypted);

    /// <summary>Whether it holds bundles that it cannot read.</summary>
    public static bool AnyWaiting(Reader reader) => !reader.IsEmpty(Table.Encrypted);

    public static byte[] WaitingKey(ulong keyId, LogPosition position) => new RowBuilder().Number((long)keyId).Bytes(position.ToKey()).ToArray();

    /// <summary>Decrypts the earliest of the bundles that wait for any of these keys, up to about some number of bytes.</summary>
    public static List<Decrypted> Decrypt(Reader reader, KeyRing ring, long mostBytes)
    {
        var found = new List<Decrypted>();
        foreach (EncryptionKey key in ring.Keys.DistinctBy(key => key.Id))
        {
            using Cursor waiting = reader.Open(Table.Encrypted, new RowBuilder().Number((long)key.Id).ToArray());
            for (bool more = waiting.First(); more && mostBytes > 0; more = waiting.Next())
            {
                var position = LogPosition.Read(waiting.Key[sizeof(long)..]);
                var header = BundleHeader.Read(LogRow.At(reader, position).Bundle);
                found.Add(new Decrypted(position, header.Id, key.Id, key.Decrypt(header.Encrypted)));
                mostBytes -= header.Encrypted.Length;
            }
        }

        return found;
    }
}
