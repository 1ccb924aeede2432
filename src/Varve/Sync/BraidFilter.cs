using Varve.Storage;

namespace Varve.Sync;

/// <summary>Follows a braid that names the chains to serve.</summary>
internal sealed class BraidFilter(Braid braid)
{
    private Header? _read;
    private bool _everRead;

    /// <summary>Whether the limits last given are those of the log that a reader sees.</summary>
    public bool IsCurrentIn(Reader reader) => Header.Find(reader, braid.Binding.Id) == _read;

    /// <summary>Its chains and their limits, or null if they are as they were when last asked.</summary>
    public Dictionary<ChainId, Timestamp>? IfChanged()
    {
        Header? header = braid.Read((reader, _) => Header.Find(reader, braid.Binding.Id));
        if (_everRead && header == _read)
            return null;
        (_read, _everRead) = (header, true);
        return braid.DistinctBy(chain => chain.Key).ToDictionary();
    }
}
