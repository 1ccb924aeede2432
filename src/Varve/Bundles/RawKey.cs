using System.Text;
using System.Text.Unicode;

namespace Varve.Bundles;

/// <summary>A key as it lies in a bundle or an index: a number, or bytes that are not yet copied.</summary>
internal readonly ref struct RawKey(KeyKind kind, long number, ReadOnlySpan<byte> bytes)
{
    public KeyKind Kind { get; } = kind;

    public long Number { get; } = number;

    public ReadOnlySpan<byte> Bytes { get; } = bytes;

    public bool IsValid => Kind == KeyKind.Integer
        ? Number is > -Key.IntegerBound and < Key.IntegerBound
        : Bytes.Length <= Limits.KeyBytes && (Kind == KeyKind.Bytes || Utf8.IsValid(Bytes));

    public static bool TryRead(ReadOnlySpan<byte> message, out RawKey key)
    {
        key = default;
        bool found = false;
        var fields = new ProtoReader(message);
        while (fields.Next())
        {
            if (fields.Tag == Wire.Key.Number)
                key = new RawKey(KeyKind.Integer, fields.Signed, default);
            else if (fields.Tag is Wire.Key.Characters or Wire.Key.Octets)
                key = new RawKey(fields.Tag == Wire.Key.Octets ? KeyKind.Bytes : KeyKind.Text, 0, fields.Bytes);
            else
                continue;
            found = true;
        }

        return found && !fields.Malformed;
    }

    /// <summary>Writes the fields of a Key message.</summary>
    public static void Write(ProtoWriter writer, Key key)
    {
        if (key.Kind == KeyKind.Integer)
            writer.Signed(Wire.Key.Number, (long)key);
        else if ((key.Kind == KeyKind.Text ? Utf8Text.ByteCount((string)key) : key.Bytes.Length) > Limits.KeyBytes)
            throw Limits.KeyTooLong();
        else if (key.Kind == KeyKind.Text)
            writer.Text(Wire.Key.Characters, (string)key);
        else
            writer.Bytes(Wire.Key.Octets, key.Bytes);
    }

    public Key ToKey() => Kind switch
    {
        KeyKind.Text => (Key)Encoding.UTF8.GetString(Bytes),
        KeyKind.Integer => (Key)Number,
        _ => Key.Owning(Bytes.ToArray()),
    };
}
