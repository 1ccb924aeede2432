using Varve.Bundles;

namespace Varve.Storage;

/// <summary>Finds a property's subjects by value. The index gives candidates, and each is checked against what the view reads.</summary>
internal sealed class ValueSearch(ContainerId property, byte[] prefix, byte[] from, byte[]? through, Func<Value, bool> matches)
{
    private byte[] _next = from;

    public static ValueSearch Equal(ContainerId property, Value value)
    {
        byte[] prefix = SecondaryKeys.SubjectsWith(property.Address, value);
        return new ValueSearch(property, prefix, prefix, null, held => held == value);
    }

    /// <summary>Equal by amount where values have an order, so that 1 finds 1.0.</summary>
    public static ValueSearch Like(ContainerId property, Value value) =>
        value.Kind != ValueKind.Text && ValueOrder.PlaceOf(value) is not null ? Between(property, value, value) : Equal(property, value);

    public static ValueSearch Between(ContainerId property, Value? least, Value? most)
    {
        Value sample = least ?? most ?? throw new ArgumentException("A range needs at least one end.");
        if (ValueOrder.Compare(sample, most ?? sample) is null)
            throw new ArgumentException($"A range's ends must be two numbers, times, dates, texts or quantities of one unit, and these are {least?.ToJson()} and {most?.ToJson()}.");

        (byte[] comparable, byte[] near) = SecondaryKeys.Around(property.Address, sample);
        return new ValueSearch(
            property, comparable, least is null ? comparable : near, most is { } end ? SecondaryKeys.Around(property.Address, end).Near : null,
            held => (least is not { } low || ValueOrder.Compare(held, low) >= 0) && (most is not { } high || ValueOrder.Compare(held, high) <= 0));
    }

    /// <summary>Adds up to some number more, and says whether any may remain.</summary>
    public bool Fill(Reader reader, View view, int most, List<Muid> found)
    {
        using var rows = new BothTables(reader, prefix, Header.Find(reader, property)?.IsCurrentIn(view) == false ? reader : null);
        for (bool more = rows.Seek(_next); more && (through is null || rows.Key.SequenceCompareTo(through) < 0 || rows.Key.StartsWith(through)); more = rows.Next())
        {
            // A row in both tables comes twice, and a subject comes once for each value that it has had.
            if (rows.Key.SequenceCompareTo(_next) < 0)
                continue;
            _next = [.. rows.Key, 0];
            var subject = Muid.Read(rows.Key[^Muid.Size..]);
            if (Lookups.Find(reader, property, new Subject(subject), view, null)?.Value is { } held && matches(held) && rows.Key.StartsWith(SecondaryKeys.SubjectsWith(property.Address, held)))
                found.Add(subject);
            if (found.Count >= most)
                return true;
        }

        return false;
    }
}
