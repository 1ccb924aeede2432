using System.Security.Cryptography;
using System.Text;

namespace Varve.Storage;

/// <summary>The few facts about a database that are not in its log.</summary>
internal static class Meta
{
    /// <summary>Raised for any change to what is stored. Opening an older format migrates it; a newer one is refused.</summary>
    public const long CurrentFormat = 2;

    public static ReadOnlySpan<byte> FormatKey => "varve-format"u8;

    private static ReadOnlySpan<byte> UidKey => "uid"u8;

    private static ReadOnlySpan<byte> SeedKey => "seed"u8;

    private static ReadOnlySpan<byte> IndexedKey => "indexed/2"u8;

    private static ReadOnlySpan<byte> FirstIndexedKey => "indexed"u8;

    private static ReadOnlySpan<byte> ViewOnlyKey => "view-only"u8;

    private static ReadOnlySpan<byte> FollowedKey => "followed"u8;

    public static void Initialize(Overlay rows)
    {
        SetFormat(rows);
        rows.Put(Table.Meta, [.. SeedKey], RandomNumberGenerator.GetBytes(sizeof(long)));
        SetUid(rows, Guid.NewGuid());
        SetIndexed(rows, default);
    }

    /// <summary>
    /// Marks a file of format 1 as upgraded. A process of that release which still has it open looks for its own key
    /// before each read and write, and so stops where it would have indexed paths wrongly.
    /// </summary>
    public static void Upgrade(Overlay rows, LogPosition indexed)
    {
        SetFormat(rows);
        SetIndexed(rows, indexed);
        rows.Delete(Table.Meta, [.. FirstIndexedKey]);
    }

    public static long? Format(Reader reader) => reader.TryGet(Table.Meta, FormatKey, out ReadOnlySpan<byte> row) ? new RowParser(row).Number() : null;

    /// <summary>What all replicas of one database share.</summary>
    public static Guid Uid(Reader reader) => new(Get(reader, UidKey).Bytes(16), bigEndian: true);

    public static void SetUid(Overlay rows, Guid uid) => rows.Put(Table.Meta, [.. UidKey], uid.ToByteArray(bigEndian: true));

    /// <summary>The fingerprint of this replica's empty log.</summary>
    public static ulong Seed(Reader reader) => (ulong)Get(reader, SeedKey).Number();

    /// <summary>The last row of the log that the file's index tables take in.</summary>
    public static LogPosition Indexed(Reader reader) =>
        LogPosition.Read(
            reader.TryGet(Table.Meta, IndexedKey, out ReadOnlySpan<byte> row) ? row : Get(reader, FirstIndexedKey).Rest);

    public static void SetIndexed(Overlay rows, LogPosition position) => rows.Put(Table.Meta, [.. IndexedKey], position.ToKey());

    /// <summary>The address of the hub that last said this replica may only view; null if none did.</summary>
    public static string? ViewOnlyAt(Reader reader) => reader.TryGet(Table.Meta, ViewOnlyKey, out ReadOnlySpan<byte> row) && !row.IsEmpty ? Encoding.UTF8.GetString(row) : null;

    public static void SetViewOnlyAt(Overlay rows, string? hub) => rows.Put(Table.Meta, [.. ViewOnlyKey], Encoding.UTF8.GetBytes(hub ?? ""));

    /// <summary>For a cache of a cluster's stream, the last message that it has taken in.</summary>
    public static StreamPlace Followed(Reader reader)
    {
        if (!reader.TryGet(Table.Meta, FollowedKey, out ReadOnlySpan<byte> row))
            return new StreamPlace(0, 0);
        var numbers = new RowParser(row);
        return new StreamPlace((ulong)numbers.Number(), numbers.Number());
    }

    public static void SetFollowed(Overlay rows, StreamPlace place) => rows.Put(Table.Meta, [.. FollowedKey], new RowBuilder().Number((long)place.Sequence).Number(place.Milliseconds).ToArray());

    private static void SetFormat(Overlay rows) =>
        rows.Put(Table.Meta, [.. FormatKey], new RowBuilder().Number(CurrentFormat).ToArray());

    private static RowParser Get(Reader reader, scoped ReadOnlySpan<byte> key) =>
        reader.TryGet(Table.Meta, key, out ReadOnlySpan<byte> row) ? new RowParser(row) : throw RowParser.Damaged();
}

/// <summary>A message of a cluster's stream. Its time tells it from another that was given the same sequence after a loss.</summary>
internal sealed record StreamPlace(ulong Sequence, long Milliseconds);
