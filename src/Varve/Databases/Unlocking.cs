using Microsoft.Extensions.Logging;
using Varve.Bundles;
using Varve.Storage;

namespace Varve;

/// <summary>Indexes the encrypted bundles that were stored without their key: earlier, or by another process.</summary>
internal sealed partial class Unlocking(StoreReader reads, StoreWriter writes, KeyRing keys)
{
    private const int BytesPerCommit = 16 << 20;

    /// <summary>Gives where the log stood when nothing more was waiting.</summary>
    public LogState CatchUp()
    {
        while (true)
        {
            using (Reader reader = reads.Read(out LogState state))
            {
                if (Decryptions.Decrypt(reader, keys, mostBytes: 1).Count == 0)
                    return state;
            }

            writes.Run(new WriteRequest(RunsOn.AnyThread, batch =>
            {
                long wall = reads.Wall;
                using Reader reader = batch.Fork();
                if (Decryptions.Decrypt(reader, keys, BytesPerCommit) is [_, ..] bundles)
                    batch.Keep(reader.Rows, Indexer.AppendDecryption(reader, batch.State, bundles, wall));
            }));
        }
    }

    public async Task FollowAsync(LogState from, ILogger logger, CancellationToken closing)
    {
        try
        {
            for (LogState seen = from; ; seen = CatchUp())
                await reads.Store.WaitForChangeAsync(seen, closing).ConfigureAwait(false);
        }
        catch (Exception error) when (error is OperationCanceledException or ObjectDisposedException or VarveException)
        {
            if (!closing.IsCancellationRequested)
                Stopped(logger, error);
        }
    }

    [LoggerMessage(LogLevel.Error, "Encrypted bundles that other processes store will not be read until the database is opened again.")]
    private static partial void Stopped(ILogger logger, Exception error);
}
