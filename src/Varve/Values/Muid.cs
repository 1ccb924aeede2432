using System.Buffers.Binary;
using System.Globalization;
using System.Text.Json.Serialization;

namespace Varve;

/// <summary>
/// The address of a container, an edge or a change: when it was written, by which writer, and where in its bundle.
/// It means the same on every replica. Muids order by timestamp, then medallion, then offset.
/// </summary>
[JsonConverter(typeof(JsonNotationConverter<Muid>))]
public readonly record struct Muid : IComparable<Muid>
{
    internal const int Size = 16;
    internal const long TimestampMask = (1L << 52) - 1;
    internal const long MedallionMask = (1L << 44) - 1;

    private readonly ulong _high;
    private readonly ulong _low;

    internal Muid(long timestamp, long medallion, int offset)
        : this(
            ((ulong)timestamp << 12) | ((ulong)(medallion & MedallionMask) >> 32),
            ((ulong)medallion << 32) | (uint)offset)
    {
    }

    private Muid(ulong high, ulong low) => (_high, _low) = (high, low);

    /// <summary>Microseconds since 1970, or all ones.</summary>
    internal long Timestamp => (long)(_high >> 12);

    internal long Medallion => (long)(((_high & 0xFFF) << 32) | (_low >> 32));

    internal int Offset => (int)_low;

    internal bool IsGlobal => Timestamp == TimestampMask && Medallion == MedallionMask;

    /// <summary>Inside a bundle, zeros and negative offsets are relative, so such a muid cannot be written.</summary>
    internal bool IsWritable => Timestamp != 0 && Medallion != 0 && Offset >= 0;

    /// <summary>Whether only another writer may change the container at this address.</summary>
    internal bool IsClosedTo(long medallion) => Timestamp == TimestampMask && !IsGlobal && Medallion != medallion;

    internal static Muid Global(ContainerKind kind) => new(-1, -1, (int)kind);

    /// <summary>The muid that parts the changes written before a time from the rest.</summary>
    internal static Muid FirstAt(long time) => time > TimestampMask ? new Muid(-1, -1, -1) : new Muid(Math.Max(time, 0), 0, 0);

    internal static Muid Read(ReadOnlySpan<byte> bytes) =>
        new(BinaryPrimitives.ReadUInt64BigEndian(bytes), BinaryPrimitives.ReadUInt64BigEndian(bytes[8..]));

    internal void Write(Span<byte> bytes)
    {
        BinaryPrimitives.WriteUInt64BigEndian(bytes, _high);
        BinaryPrimitives.WriteUInt64BigEndian(bytes[8..], _low);
    }

    /// <summary>Reads the form that <see cref="ToString"/> gives.</summary>
    /// <exception cref="FormatException">The text is no muid.</exception>
    public static Muid Parse(string text) => TryParse(text, out Muid muid)
        ? muid
        : throw new FormatException($"'{text}' is not a muid, which has 13, 11 and 8 hex digits joined by hyphens.");

    /// <summary>Reads the form that <see cref="ToString"/> gives, and says whether it could.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, out Muid muid)
    {
        muid = default;
        if (text.Length != 34 || text[13] != '-' || text[25] != '-'
            || !TryHex(text[..13], out long timestamp) || !TryHex(text[14..25], out long medallion) || !TryHex(text[26..], out long offset))
        {
            return false;
        }

        muid = new Muid(timestamp, medallion, (int)offset);
        return true;

        static bool TryHex(ReadOnlySpan<char> digits, out long number) =>
            long.TryParse(digits, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out number);
    }

    /// <summary>Upper-case hex of 13, 11 and 8 digits, joined by hyphens.</summary>
    public override string ToString() => $"{Timestamp:X13}-{Medallion:X11}-{Offset:X8}";

    /// <inheritdoc/>
    public int CompareTo(Muid other) => _high != other._high ? _high.CompareTo(other._high) : _low.CompareTo(other._low);

    /// <summary>Whether the left muid sorts first.</summary>
    public static bool operator <(Muid left, Muid right) => left.CompareTo(right) < 0;

    /// <summary>Whether the left muid sorts last.</summary>
    public static bool operator >(Muid left, Muid right) => left.CompareTo(right) > 0;

    /// <summary>Whether the left muid sorts first, or they are equal.</summary>
    public static bool operator <=(Muid left, Muid right) => left.CompareTo(right) <= 0;

    /// <summary>Whether the left muid sorts last, or they are equal.</summary>
    public static bool operator >=(Muid left, Muid right) => left.CompareTo(right) >= 0;
}
