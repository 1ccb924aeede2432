using System.Globalization;
using System.Numerics;

namespace Varve.Bundles;

/// <summary>Encodes values as Gink's Value message.</summary>
internal static class ValueWriter
{
    public static void Write(ProtoWriter writer, uint tag, Value value)
    {
        int start = writer.Begin(tag);
        WriteFields(writer, value, start + Limits.ValueBytes);
        writer.End(start);
    }

    // The limit is checked along the way, since a value that shares its parts can be far larger than its memory.
    private static void WriteFields(ProtoWriter writer, Value value, int limit)
    {
        switch (value.Kind)
        {
            case ValueKind.Null or ValueKind.Boolean:
                writer.Varint(Wire.Value.Special, value.Kind == ValueKind.Null ? Wire.Value.Null : (bool)value ? Wire.Value.True : Wire.Value.False);
                break;
            case ValueKind.Integer:
                WriteInteger(writer, value);
                break;
            case ValueKind.Float:
                writer.Double(Wire.Value.Floating, (double)value);
                break;
            case ValueKind.Time:
                writer.Varint(Wire.Value.Timestamp, (ulong)((Timestamp)value).Microseconds);
                break;
            case ValueKind.Text when ((string)value).Length <= Limits.ValueBytes:
                writer.Text(Wire.Value.Characters, (string)value);
                break;
            case ValueKind.Bytes when value.Bytes.Length <= Limits.ValueBytes:
                writer.Bytes(Wire.Value.Octets, value.Bytes.Span);
                break;
            case ValueKind.List:
                int tuple = writer.Begin(Wire.Value.Tuple);
                foreach (Value item in value.ItemSpan)
                    WriteNested(writer, Wire.Value.TupleItem, item, limit);
                writer.End(tuple);
                break;
            case ValueKind.Document:
                WriteDocument(writer, value.FieldSpan, limit);
                break;
            default:
                throw Limits.ValueTooLarge();
        }

        if (writer.Length > limit)
            throw Limits.ValueTooLarge();
    }

    private static void WriteNested(ProtoWriter writer, uint tag, Value value, int limit)
    {
        int start = writer.Begin(tag);
        WriteFields(writer, value, limit);
        writer.End(start);
    }

    private static void WriteDocument(ProtoWriter writer, ReadOnlySpan<KeyValuePair<Key, Value>> fields, int limit)
    {
        int document = writer.Begin(Wire.Value.Document);
        foreach (KeyValuePair<Key, Value> field in fields)
        {
            int key = writer.Begin(Wire.Value.DocumentKey);
            RawKey.Write(writer, field.Key);
            writer.End(key);
            if (writer.Length > limit)
                throw Limits.ValueTooLarge();
        }

        foreach (KeyValuePair<Key, Value> field in fields)
            WriteNested(writer, Wire.Value.DocumentValue, field.Value, limit);
        writer.End(document);
    }

    private static void WriteInteger(ProtoWriter writer, Value value)
    {
        Span<byte> digits = stackalloc byte[20];
        if (!value.IsBigInteger && ((long)value).TryFormat(digits, out int length, provider: CultureInfo.InvariantCulture))
            writer.Bytes(Wire.Value.Integer, digits[..length]);
        else
            writer.Text(Wire.Value.Integer, ((BigInteger)value).ToString(CultureInfo.InvariantCulture));
    }
}
