namespace Varve.Bundles;

/// <summary>Says where an item sorts among those that share its position. docs/format.md gives the form.</summary>
internal sealed class PlacePath : IEquatable<PlacePath>
{
    /// <summary>A longer path is malformed. The bound lets a path be part of an index's key.</summary>
    public const int MostBytes = 400;

    private readonly byte[] _bytes;

    /// <summary>The path with these bytes, which must be well formed.</summary>
    public PlacePath(ReadOnlySpan<byte> bytes) => _bytes = bytes.ToArray();

    public ReadOnlySpan<byte> Bytes => _bytes;

    public static PlacePath Of(ReadOnlySpan<Step> steps)
    {
        Span<byte> bytes = stackalloc byte[SizeOf(steps)];
        int at = 0;
        foreach (Step step in steps)
        {
            step.Write(bytes[at..]);
            at += step.Size;
        }

        return new PlacePath(bytes);
    }

    /// <summary>Null for no bytes, which is how a plain item is stored.</summary>
    public static PlacePath? OrNone(ReadOnlySpan<byte> bytes) => bytes.IsEmpty ? null : new PlacePath(bytes);

    public static int SizeOf(ReadOnlySpan<Step> steps)
    {
        int size = 0;
        foreach (Step step in steps)
            size += step.Size;
        return size;
    }

    public static bool IsWellFormed(ReadOnlySpan<byte> bytes)
    {
        if (bytes is not [(byte)StepKind.Item, ..] || bytes.Length > MostBytes)
            return false;
        while (!bytes.IsEmpty)
        {
            if (!Step.TryRead(ref bytes, out _))
                return false;
        }

        return true;
    }

    public List<Step> Steps()
    {
        var steps = new List<Step>();
        for (ReadOnlySpan<byte> rest = _bytes; !rest.IsEmpty && Step.TryRead(ref rest, out Step step);)
            steps.Add(step);
        return steps;
    }

    public bool Equals(PlacePath? other) => other is not null && Bytes.SequenceEqual(other.Bytes);

    public override bool Equals(object? obj) => Equals(obj as PlacePath);

    public override int GetHashCode()
    {
        var hash = default(HashCode);
        hash.AddBytes(_bytes);
        return hash.ToHashCode();
    }
}
