using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;

namespace Varve.Server.Nats;

/// <summary>Sends one object's chunks, several at once. Each has an id, so one that is sent again is stored once.</summary>
internal sealed class ChunkUpload(Cluster cluster, byte[] log, int chunkBytes)
{
    private readonly Window _window = new();
    private int _stored;
    private ulong _lastSequence;

    public string Id { get; } = $"{Guid.NewGuid():N}";

    public string Subject => LargeLogs.ChunkPrefix + Id;

    public int ChunkBytes => chunkBytes;

    public int Chunks => ((log.Length - 1) / chunkBytes) + 1;

    /// <summary>Goes on for as long as chunks are stored. False if one overtook another that was lost.</summary>
    public async Task<bool> TrySendAsync(Action progressed)
    {
        while (_stored < Chunks)
        {
            if (!await cluster.PatientlyAsync(TrySendRoundAsync).ConfigureAwait(false))
                return false;
            progressed();
        }

        return true;
    }

    private async Task<bool> TrySendRoundAsync(CancellationToken cancellation)
    {
        int end = Math.Min(Chunks, _stored + _window.Begin());
        var sent = new List<NatsJSPublishConcurrentFuture>();
        try
        {
            for (int index = _stored; index < end; index++)
                sent.Add(await SendAsync(index, cancellation).ConfigureAwait(false));
            foreach (NatsJSPublishConcurrentFuture chunk in sent)
            {
                PubAckResponse answer = await chunk.GetResponseAsync(cancellation).ConfigureAwait(false);
                if (Cluster.SequenceIn(answer) is not { } sequence || sequence <= _lastSequence)
                    return false;
                _lastSequence = sequence;
                _stored++;
            }

            _window.Complete(sent.Count);
            return true;
        }
        finally
        {
            foreach (NatsJSPublishConcurrentFuture chunk in sent)
                await chunk.DisposeAsync().ConfigureAwait(false);
        }
    }

    private ValueTask<NatsJSPublishConcurrentFuture> SendAsync(int index, CancellationToken cancellation)
    {
        int start = index * chunkBytes;
        ReadOnlyMemory<byte> chunk = log.AsMemory(start, Math.Min(chunkBytes, log.Length - start));
        var once = new NatsJSPubOpts { MsgId = FormattableString.Invariant($"{Id}-{index}") };
        return cluster.JetStream.PublishConcurrentAsync(Subject, chunk, opts: once, cancellationToken: cancellation);
    }
}
