using Varve.Bundles;

namespace Varve.Storage;

/// <summary>
/// Stands for the first changes of a transaction, which may yet be undone, abandoned or fail to reach the disk.
/// </summary>
internal sealed class Witness(BundleId bundle, int changes)
{
    private bool _isInLog;

    public BundleId Bundle { get; } = bundle;

    public int Changes { get; } = changes;

    public bool WasUndone { get; set; }

    /// <summary>Whether a transaction, this one or a later, has those changes.</summary>
    public bool HoldsIn(Transaction transaction)
    {
        if (WasUndone || Bundle == transaction.Id)
            return !WasUndone;
        if (_isInLog)
            return true;
        using Reader reader = transaction.Read();
        return _isInLog = ChainIndex.Find(reader, Bundle) is not null;
    }
}
