using Varve.Bundles;
using Varve.Storage;

namespace Varve;

/// <summary>An item, and the key of its row.</summary>
internal sealed record FoundItem(byte[] Key, StoredEntry Entry);

/// <summary>Finds a sequence's item by index, from the nearest of its ends and the last item found, so that a loop over indexes is linear.</summary>
internal sealed class ItemFinder(ContainerId sequence)
{
    private Finger? _last;

    public FoundItem? Find(Reader reader, View view, int index, object origin)
    {
        if (index < 0)
            return null;
        var range = new RowRange(sequence);
        if (index == 0)
            return Walk(reader, range, view, 1, origin);
        if (Header.Find(reader, sequence) is not { } header)
            return null;

        // Unless time alone can change the sequence, the clock's advance does not spoil the finger.
        var state = new State(reader.Rows.Identity, header, header.IsCurrentIn(view) && !header.Timed ? default : view);
        Finger? finger = _last is { } last && last.State == state ? last : null;
        long count = finger?.Count ?? Lookups.Count(reader, sequence, view);
        if (index >= count)
            return null;

        (RowRange Range, long Steps) way = index + 1 <= count - index ? (range, index + 1) : (range with { Backward = true }, count - index);
        if (finger is not null && Math.Abs(index - finger.Index) < way.Steps)
        {
            way = index > finger.Index
                ? (range with { After = finger.Key }, index - finger.Index)
                : (range with { After = [.. finger.Key, 0], Backward = true }, finger.Index - index + 1);
        }

        FoundItem? found = Walk(reader, way.Range, view, way.Steps, origin);
        _last = found is null ? null : new Finger(state, count, index, found.Key);
        return found;
    }

    private static FoundItem? Walk(Reader reader, RowRange range, View view, long steps, object origin)
    {
        using var rows = new VisibleRows(reader, range, view);
        while (rows.Next())
        {
            if (--steps == 0)
                return new FoundItem(rows.Key.ToArray(), rows.ToEntry(origin));
        }

        return null;
    }

    private readonly record struct State(object Overlay, Header Header, View View);

    private sealed record Finger(State State, long Count, int Index, byte[] Key);
}
