using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;

namespace Varve.Server.Nats;

/// <summary>
/// Sends one object's chunks, several at once. Each has an id, so one that is sent again is stored once. After a cut, a
/// chunk may overtake one that was lost; it is then deleted, and sent again under a new id.
/// </summary>
internal sealed class ChunkUpload(Cluster cluster, byte[] log, int chunkBytes)
{
    private readonly Window _window = new();
    private readonly Dictionary<int, int> _resends = [];
    private readonly Queue<ulong> _misplaced = new();
    private int _stored;
    private ulong _lastSequence;

    public string Id { get; } = $"{Guid.NewGuid():N}";

    public string Subject => LargeLogs.ChunkPrefix + Id;

    public int ChunkBytes => chunkBytes;

    public int Chunks => ((log.Length - 1) / chunkBytes) + 1;

    /// <summary>Goes on for as long as chunks are stored. False if one is refused.</summary>
    public async Task<bool> TrySendAsync(Action progressed)
    {
        while (_stored < Chunks)
        {
            if (!await cluster.PatientlyAsync(TrySendRoundAsync).ConfigureAwait(false))
                return false;
            progressed();
            while (_misplaced.TryDequeue(out ulong sequence))
                await cluster.PatientlyAsync(patience => DeleteAsync(sequence, patience)).ConfigureAwait(false);
        }

        return true;
    }

    private async Task<bool> TrySendRoundAsync(CancellationToken cancellation)
    {
        int first = _stored, end = Math.Min(Chunks, _stored + _window.Begin());
        var sent = new List<NatsJSPublishConcurrentFuture>();
        try
        {
            for (int index = _stored; index < end; index++)
                sent.Add(await SendAsync(index, cancellation).ConfigureAwait(false));
            foreach ((int offset, NatsJSPublishConcurrentFuture chunk) in sent.Index())
            {
                PubAckResponse answer = await chunk.GetResponseAsync(cancellation).ConfigureAwait(false);
                if (Cluster.SequenceIn(answer) is not { } sequence)
                    return false;
                Place(first + offset, sequence);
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

    private void Place(int index, ulong sequence)
    {
        if (index == _stored && sequence > _lastSequence)
        {
            _lastSequence = sequence;
            _stored++;
            return;
        }

        _misplaced.Enqueue(sequence);
        _resends[index] = _resends.GetValueOrDefault(index) + 1;
    }

    private async Task<bool> DeleteAsync(ulong sequence, CancellationToken cancellation)
    {
        try
        {
            var request = new StreamMsgDeleteRequest { Seq = sequence, NoErase = true };
            await cluster.JetStream.DeleteMessageAsync(LargeLogs.StreamName, request, cancellation).ConfigureAwait(false);
            return true;
        }
        catch (NatsJSApiException refusal) when (refusal.Error.Code != 503)
        {
            // An earlier try may have deleted it. The chunks are counted before they are named.
            return false;
        }
    }

    private ValueTask<NatsJSPublishConcurrentFuture> SendAsync(int index, CancellationToken cancellation)
    {
        int start = index * chunkBytes;
        ReadOnlyMemory<byte> chunk = log.AsMemory(start, Math.Min(chunkBytes, log.Length - start));
        string id = FormattableString.Invariant($"{Id}-{index}-{_resends.GetValueOrDefault(index)}");
        var once = new NatsJSPubOpts { MsgId = id };
        return cluster.JetStream.PublishConcurrentAsync(Subject, chunk, opts: once, cancellationToken: cancellation);
    }
}
