using System.Buffers.Text;
using System.Globalization;
using System.Numerics;
using System.Text;
using System.Text.Unicode;

namespace Varve.Bundles;

/// <summary>Decodes Gink's Value message. <see cref="IsValid(ReadOnlySpan{byte})"/> guards the indexes, so that <see cref="Read"/> can trust them.</summary>
internal static class ValueReader
{
    public static bool IsValid(ReadOnlySpan<byte> message) => message.Length <= Limits.ValueBytes && IsValid(message, Limits.Nesting);

    /// <summary>The tag of the field that decides the message's kind, or 0.</summary>
    public static uint TagOf(ReadOnlySpan<byte> message) => Chosen(message).Tag;

    public static Value Read(ReadOnlySpan<byte> message)
    {
        // Short text and bytes are most of what is stored, and are a tag, a length and the content.
        if (message.Length is >= 2 and < 130 && message[1] == message.Length - 2 && (uint)message[0] is Wire.Value.Characters or Wire.Value.Octets)
            return message[0] == Wire.Value.Octets ? Value.OwningBytes(message[2..].ToArray()) : Encoding.UTF8.GetString(message[2..]);

        ProtoReader field = Chosen(message);
        return field.Tag switch
        {
            Wire.Value.Characters => (Value)Encoding.UTF8.GetString(field.Bytes),
            Wire.Value.Octets => Value.OwningBytes(field.Bytes.ToArray()),
            Wire.Value.Integer => ReadInteger(field.Bytes),
            Wire.Value.Floating => (Value)BitConverter.UInt64BitsToDouble(field.Number),
            Wire.Value.Special => field.Number == Wire.Value.Null ? Value.Null : field.Number == Wire.Value.True,
            Wire.Value.Timestamp => (Value)new Timestamp((long)field.Number),
            Wire.Value.Tuple => ReadTuple(field.Bytes),
            Wire.Value.Document => ReadDocument(field.Bytes),
            _ => throw new VarveException("A stored value is damaged. Run 'varve verify' on the database."),
        };
    }

    // Of the fields of a oneof, the last stands.
    private static ProtoReader Chosen(ReadOnlySpan<byte> message)
    {
        var fields = new ProtoReader(message);
        ProtoReader chosen = default;
        while (fields.Next())
        {
            if (fields.Tag is Wire.Value.Integer or Wire.Value.Floating or Wire.Value.Characters or Wire.Value.Special
                or Wire.Value.Timestamp or Wire.Value.Document or Wire.Value.Tuple or Wire.Value.Octets)
            {
                if (fields.Remaining == 0)
                    return fields;
                chosen = fields;
            }
        }

        return fields.Malformed ? default : chosen;
    }

    private static bool IsValid(ReadOnlySpan<byte> message, int levelsLeft)
    {
        ProtoReader field = Chosen(message);
        return field.Tag switch
        {
            Wire.Value.Characters => Utf8.IsValid(field.Bytes),
            Wire.Value.Integer => IsInteger(field.Bytes is [(byte)'-', .. var digits] ? digits : field.Bytes),
            Wire.Value.Special => field.Number is Wire.Value.True or Wire.Value.False or Wire.Value.Null,
            Wire.Value.Tuple => levelsLeft > 0 && AreValid(field.Bytes, Wire.Value.TupleItem, levelsLeft - 1),
            Wire.Value.Document => levelsLeft > 0 && AreValid(field.Bytes, Wire.Value.DocumentValue, levelsLeft - 1) && HasValidKeys(field.Bytes),
            _ => field.Tag != 0,
        };

        static bool IsInteger(ReadOnlySpan<byte> digits) =>
            digits.Length is > 0 and <= Limits.IntegerDigits && !digits.ContainsAnyExceptInRange((byte)'0', (byte)'9');
    }

    private static bool AreValid(ReadOnlySpan<byte> message, uint tag, int levelsLeft)
    {
        var fields = new ProtoReader(message);
        while (fields.Next())
        {
            if (fields.Tag == tag && !IsValid(fields.Bytes, levelsLeft))
                return false;
        }

        return !fields.Malformed;
    }

    private static bool HasValidKeys(ReadOnlySpan<byte> document)
    {
        for (var fields = new ProtoReader(document); fields.Next();)
        {
            if (fields.Tag == Wire.Value.DocumentKey && !(RawKey.TryRead(fields.Bytes, out RawKey key) && key.IsValid))
                return false;
        }

        return ProtoReader.Count(document, Wire.Value.DocumentKey) == ProtoReader.Count(document, Wire.Value.DocumentValue);
    }

    private static Value ReadInteger(ReadOnlySpan<byte> digits) => digits.Length < 19 && Utf8Parser.TryParse(digits, out long number, out _)
        ? (Value)number
        : BigInteger.Parse(Encoding.ASCII.GetString(digits), CultureInfo.InvariantCulture);

    private static Value ReadTuple(ReadOnlySpan<byte> message)
    {
        var items = new Value[ProtoReader.Count(message, Wire.Value.TupleItem)];
        int next = 0;
        for (var fields = new ProtoReader(message); fields.Next();)
        {
            if (fields.Tag == Wire.Value.TupleItem)
                items[next++] = Read(fields.Bytes);
        }

        return Value.OwningList(items);
    }

    private static Value ReadDocument(ReadOnlySpan<byte> message)
    {
        var pairs = new KeyValuePair<Key, Value>[ProtoReader.Count(message, Wire.Value.DocumentKey)];
        int keys = 0, values = 0;
        for (var fields = new ProtoReader(message); fields.Next();)
        {
            if (fields.Tag == Wire.Value.DocumentKey && RawKey.TryRead(fields.Bytes, out RawKey key))
                pairs[keys] = new(key.ToKey(), pairs[keys++].Value);
            else if (fields.Tag == Wire.Value.DocumentValue)
                pairs[values] = new(pairs[values++].Key, Read(fields.Bytes));
        }

        return Value.OwningDocument(pairs);
    }
}
