using System.Security.Cryptography;
using Microsoft.Extensions.Logging;
using Varve.Bundles;

namespace Varve.Storage;

/// <summary>One handle's chain: dates its bundles, signs them and appends them. Used only under the write lock.</summary>
internal sealed partial class ChainWriter(string identity, EncryptionKey? encryption, WriterRecords? records, Random? seeded, ILogger logger) : IDisposable
{
    private SigningKey? _key;
    private ChainTip? _tip;
    private bool _lookedForRecord, _warnedOfClearText;
    private long _abandonedUpTo;

    public string Identity => identity;

    /// <summary>The id that the next bundle will have.</summary>
    public BundleId Next(Reader reader, LogState state, long wall)
    {
        if (!_lookedForRecord)
        {
            _lookedForRecord = true;
            UseRecords(records => (_tip, _key) = records.Take(reader) ?? default);
        }

        ForgetChainUnlessOurs(reader);
        long timestamp = Math.Max(state.Clock(wall), Math.Max(_abandonedUpTo, DerivedAddress.TimestampBound) + 1);
        if (timestamp >= Muid.TimestampMask)
            throw new VarveException($"The clock reads {new Timestamp(timestamp)}, past the last time that a bundle can carry. Correct the clock.");
        return _tip is not null ? BundleId.In(_tip.Chain, timestamp) : new BundleId(timestamp, NewMedallion(), timestamp - 1);
    }

    /// <summary>Keeps a bundle's timestamp from being used again, since addresses made from it may have got out.</summary>
    public void Abandon(BundleId id) => _abandonedUpTo = id.Timestamp;

    /// <summary>Signs a draft whose changes are already indexed, and adds it to the log.</summary>
    public LogState Append(Reader reader, LogState state, BundleDraft draft, string? comment, long wall)
    {
        if (encryption is null && Decryptions.Any(reader))
            throw new VarveException("This database's changes are encrypted, and it was opened without a key, so this one would travel in the clear. Open it with its key.");
        if (encryption is null && !_warnedOfClearText && (_warnedOfClearText = Decryptions.AnyWaiting(reader)))
            WroteInTheClear(logger);
        if (_tip is null || _key is null)
        {
            _key = SigningKey.Create();
            Bundle start = _key.StartChain(draft.Id.Chain, identity);
            state = Indexer.Append(reader, state, start, wall);
            _tip = ChainTip.After(null, start);
        }

        Bundle bundle = _key.Extend(_tip, draft.Id.Timestamp, draft.Changes, comment, encryption);
        _tip = ChainTip.After(_tip, bundle);
        return Indexer.Append(reader, state, bundle, wall, encryption is null ? null : draft.Changes.ToArray(), changesApplied: true);
    }

    /// <summary>Leaves the chain for the next run to continue. Nothing may be signed after this.</summary>
    public void HandOver(Reader reader)
    {
        ForgetChainUnlessOurs(reader);
        if (_tip is not null && _key is not null)
            UseRecords(records => records.Save(_tip, _key));
        Dispose();
    }

    public void Dispose()
    {
        _key?.Dispose();
        (_key, _tip) = (null, null);
    }

    // Strictly between 16^10 and twice that, as Gink draws them.
    private long NewMedallion() => (1L << 40) + Math.Max(1, (seeded?.NextInt64() ?? BitConverter.ToInt64(RandomNumberGenerator.GetBytes(sizeof(long)))) & ((1L << 40) - 1));

    [LoggerMessage(LogLevel.Warning, "The writer's record could not be used, so each run will start a chain of its own.")]
    private static partial void RecordFailed(ILogger logger, Exception error);

    // It is no refusal, since a relay keeps its braid in commits of its own.
    [LoggerMessage(LogLevel.Warning, "This database holds encrypted commits and was opened without a key, so this commit is not encrypted, and will travel in the clear if it is synced.")]
    private static partial void WroteInTheClear(ILogger logger);

    // The log ends elsewhere if a flush failed, or if a clone of this machine has extended the chain.
    private void ForgetChainUnlessOurs(Reader reader)
    {
        if (_tip is not null && ChainIndex.TipTimestamp(reader, _tip.Chain) != _tip.Timestamp)
            Dispose();
    }

    private void UseRecords(Action<WriterRecords> use)
    {
        try
        {
            if (records is not null)
                use(records);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            RecordFailed(logger, error);
        }
    }
}
