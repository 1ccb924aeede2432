namespace Varve.Storage;

/// <summary>A place in one table of a file. Each move says whether it landed on a row.</summary>
internal abstract class FileCursor : IDisposable
{
    public abstract ReadOnlySpan<byte> Key { get; }

    public abstract ReadOnlySpan<byte> Value { get; }

    /// <summary>Moves to the first row at or after a key.</summary>
    public abstract bool Seek(ReadOnlySpan<byte> key);

    /// <summary>Moves to the last row before a key, or to the very last for an empty key.</summary>
    public abstract bool SeekBefore(ReadOnlySpan<byte> key);

    /// <summary>Moves on from a row.</summary>
    public abstract bool Step(bool backward);

    public virtual void Dispose()
    {
    }
}
