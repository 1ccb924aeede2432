using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;

namespace Varve.Server.Nats;

/// <summary>The requests that a hub makes of one JetStream stream. Each is one attempt, for its caller to repeat.</summary>
internal sealed class JetStreamLog(Cluster cluster, string name)
{
    /// <summary>Only the leader answers this, unlike a direct get, which a replica that is behind may.</summary>
    public async Task<StoredMessage?> GetAsync(StreamMsgGetRequest request, CancellationToken cancellation)
    {
        try
        {
            StreamMsgGetResponse answer = await AskAsync<StreamMsgGetRequest, StreamMsgGetResponse>(
                "MSG.GET", request, cancellation).ConfigureAwait(false);
            return answer.Message;
        }
        catch (NatsJSApiException absent) when (absent.Error.ErrCode == Cluster.NoMessage)
        {
            return null;
        }
    }

    /// <summary>How many messages each subject has, for a page of the subjects that match a filter.</summary>
    public async Task<IDictionary<string, long>> CountAsync(string filter, int offset, CancellationToken cancellation)
    {
        var request = new StreamInfoRequest { SubjectsFilter = filter, Offset = offset };
        StreamInfoResponse info =
            await AskAsync<StreamInfoRequest, StreamInfoResponse>("INFO", request, cancellation).ConfigureAwait(false);
        return info.State.Subjects ?? new Dictionary<string, long>();
    }

    public Task<StreamPurgeResponse> PurgeAsync(string subject, CancellationToken cancellation) =>
        AskAsync<StreamPurgeRequest, StreamPurgeResponse>("PURGE", new() { Filter = subject }, cancellation);

    private Task<TAnswer> AskAsync<TRequest, TAnswer>(string verb, TRequest request, CancellationToken cancellation)
        where TRequest : class
        where TAnswer : class =>
        cluster.JetStream
            .JSRequestResponseAsync<TRequest, TAnswer>(
                $"{cluster.JetStream.Opts.Prefix}.STREAM.{verb}.{name}", request, cancellation)
            .AsTask();
}
