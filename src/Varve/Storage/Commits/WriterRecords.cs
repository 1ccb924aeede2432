using System.Text;
using Varve.Bundles;

namespace Varve.Storage;

/// <summary>
/// Keeps a chain's signing key between runs, outside the database. A record is written at a clean close and consumed by
/// the next writer, who continues the chain only if the file ends exactly where the record says. So a copy, a restored
/// backup or a crash leads to a new chain, never to a fork.
/// </summary>
internal sealed class WriterRecords(string home, string databasePath, string identity)
{
    private const string Extension = ".writer";
    private const int RecordSize = (2 * sizeof(long)) + Crypto.HashSize + Crypto.KeySize;

    private readonly string _folder = Path.Combine(home, Convert.ToHexStringLower(Crypto.Hash(Encoding.UTF8.GetBytes($"{databasePath}\n{identity}")), 0, 16));

    /// <summary>Consumes records until one matches the file.</summary>
    public (ChainTip Tip, SigningKey Key)? Take(Reader reader)
    {
        foreach (string path in Directory.Exists(_folder) ? Directory.GetFiles(_folder, "*" + Extension) : [])
        {
            if (TryConsume(path) is not { Length: RecordSize } record)
                continue;
            var fields = new RowParser(record);
            if (ChainIndex.Tip(reader, new ChainId(fields.Number(), new Timestamp(fields.Number()))) is not { } tip || !fields.Bytes(Crypto.HashSize).SequenceEqual(tip.Hash))
                continue;
            var key = new SigningKey(fields.Rest.ToArray());
            if (key.VerifyKey.SequenceEqual(tip.VerifyKey))
                return (tip, key);
            key.Dispose();
        }

        return null;
    }

    public void Save(ChainTip tip, SigningKey key)
    {
        var options = new FileStreamOptions { Mode = FileMode.Create, Access = FileAccess.Write };
        if (OperatingSystem.IsWindows())
        {
            Directory.CreateDirectory(_folder);
        }
        else
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
            Directory.CreateDirectory(_folder, options.UnixCreateMode.Value | UnixFileMode.UserExecute);
        }

        string path = Path.Combine(_folder, $"{tip.Chain.Medallion:x}");
        using (var file = new FileStream(path + ".new", options))
            file.Write(new RowBuilder().Number(tip.Chain.Medallion).Number(tip.Chain.Start.Microseconds).Bytes(tip.Hash).Bytes(key.Seed).Span);
        File.Move(path + ".new", path + Extension, overwrite: true);
    }

    // Only one process can win the rename, and the removal is on disk before the key signs anything.
    private static byte[]? TryConsume(string path)
    {
        string taken = $"{path}.{Guid.NewGuid():N}";
        try
        {
            File.Move(path, taken, overwrite: true);
        }
        catch (FileNotFoundException)
        {
            return null;
        }

        byte[] record = File.ReadAllBytes(taken);
        File.Delete(taken);
        FileSystem.FlushFolderOf(path);
        return record;
    }
}
