using System.Collections.Concurrent;
using Varve.Bundles;
using Varve.Storage;

namespace Varve.Server.Nats;

/// <summary>Appends bundles to a stream so that each chain stays whole, whoever else is appending. Anything may be published twice, and is stored once.</summary>
/// <param name="stream">Where to append.</param>
/// <param name="source">What the bundles come from, and where any are found that the stream turns out to lack.</param>
internal sealed class ChainPublisher(BundleStream stream, Database source)
{
    private const int Framing = 16;

    // Only a guess, since the stream checks it.
    private readonly ConcurrentDictionary<ChainId, (ulong Sequence, long Timestamp)> _tips = new();

    public void Saw(ulong sequence, Bundle last) => _tips.AddOrUpdate(last.Id.Chain, (sequence, last.Id.Timestamp), (_, known) => known.Sequence > sequence ? known : (sequence, last.Id.Timestamp));

    /// <summary>Publishes whatever the source has beyond the stream's end of each chain, and says whether there was any.</summary>
    public async Task<bool> PublishMissingAsync()
    {
        _tips.Clear();
        var behind = new Dictionary<ChainId, (ulong Sequence, long Timestamp)>();
        foreach (ChainTip held in source.Reads.Read(null, (reader, _) => ChainIndex.Tips(reader).ToList()))
        {
            if ((_tips[held.Chain] = await stream.TipAsync(held.Chain).ConfigureAwait(false)) is var tip && tip.Timestamp < held.Timestamp)
                behind[held.Chain] = tip;
        }

        if (behind.Count > 0)
            await PublishAsync(Held().Where(bundle => behind.TryGetValue(bundle.Id.Chain, out var tip) && bundle.Id.Timestamp > tip.Timestamp), 0).ConfigureAwait(false);
        return behind.Count > 0;
    }

    /// <summary>Publishes bundles in their order, given a sequence that none of them can be at or before.</summary>
    /// <exception cref="HubException">The stream has another bundle in the place of one, or cannot be reached.</exception>
    public async Task PublishAsync(IEnumerable<Bundle> bundles, ulong after)
    {
        (List<Bundle> run, long bytes, var compared) = ([], Framing, new Dictionary<ChainId, ulong>());
        foreach (Bundle bundle in bundles)
        {
            if (run.Count > 0 && (bundle.Id.Chain != run[0].Id.Chain || bytes + bundle.Bytes.Length + Framing > stream.MessageBytes))
                await FlushAsync().ConfigureAwait(false);
            run.Add(bundle);
            bytes += bundle.Bytes.Length + Framing;
        }

        if (run.Count > 0)
            await FlushAsync().ConfigureAwait(false);

        async Task FlushAsync()
        {
            compared[run[0].Id.Chain] = await AppendAsync(run, compared.GetValueOrDefault(run[0].Id.Chain, after)).ConfigureAwait(false);
            (run, bytes) = ([], Framing);
        }
    }

    private static long PreviousOf(Bundle bundle) => bundle.Id.StartsChain ? 0 : bundle.Previous;

    private IEnumerable<Bundle> Held() => LogExchange.Bundles(source.Reads, null).Select(bytes => new Bundle(bytes));

    /// <summary>Gives the sequence that the chain's later bundles can only be after.</summary>
    private async Task<ulong> AppendAsync(List<Bundle> run, ulong after)
    {
        ChainId chain = run[0].Id.Chain;
        for (bool isFresh = false; run.Count > 0; isFresh = true)
        {
            (ulong sequence, long timestamp) = isFresh ? _tips[chain] = await stream.TipAsync(chain).ConfigureAwait(false) : _tips.GetValueOrDefault(chain);
            long previous = PreviousOf(run[0]);
            if (timestamp == previous && await stream.TryAppendAsync(run, sequence).ConfigureAwait(false) is { } appended)
            {
                Saw(appended, run[^1]);
                return appended;
            }

            if (isFresh && timestamp > previous)
                after = await DropPublishedAsync(run, after).ConfigureAwait(false);
            else if (isFresh && timestamp < previous)
                await RestoreAsync(chain, timestamp, previous, sequence).ConfigureAwait(false);
        }

        return after;
    }

    /// <summary>Another node got there first. What it published must be these same bundles.</summary>
    private async Task<ulong> DropPublishedAsync(List<Bundle> run, ulong after)
    {
        (ChainId chain, int dropped) = (run[0].Id.Chain, 0);
        while (dropped < run.Count && await stream.NextAsync(chain, after).ConfigureAwait(false) is { } published)
        {
            foreach (Bundle theirs in published.Bundles)
            {
                if (dropped == run.Count)
                    return Dropping();
                if (theirs.Id.Timestamp > PreviousOf(run[dropped]) && !theirs.Bytes.AsSpan().SequenceEqual(run[dropped++].Bytes))
                    throw Forked(chain);
            }

            after = published.Place.Sequence;
        }

        return dropped > 0 ? Dropping() : throw Forked(chain);

        ulong Dropping()
        {
            run.RemoveRange(0, dropped);
            return after;
        }
    }

    /// <summary>The cluster has lost what it acknowledged, as it can when its servers all lose power.</summary>
    private Task RestoreAsync(ChainId chain, long from, long to, ulong after)
    {
        return PublishAsync(Lost(), after);

        IEnumerable<Bundle> Lost()
        {
            foreach (Bundle bundle in Held().Where(bundle => bundle.Id.Chain == chain && bundle.Id.Timestamp > from && bundle.Id.Timestamp <= to))
            {
                yield return PreviousOf(bundle) == from ? bundle : throw Forked(chain);
                if ((from = bundle.Id.Timestamp) == to)
                    yield break;
            }

            throw Forked(chain);
        }
    }

    private static HubException Forked(ChainId chain) => new(409, $"Another node has taken other bundles of chain {chain}.");
}
