using Varve.Bundles;
using Varve.Storage;

namespace Varve.Sync;

/// <summary>
/// Messages that must follow all that the log held when they were asked for, and the waits that hang on them.
/// A wait ends once the peer has stored what was here, and has sent what was there.
/// </summary>
internal sealed class Checkpoints
{
    private readonly Queue<(LogPosition After, long Number)> _toAsk = new();
    private readonly Queue<(long Number, List<BundleId> Sent)> _waiting = new();
    private (LogPosition After, long Number)? _answer;
    private LogPosition? _backlogEnd;
    private long _asked, _answered;

    /// <summary>The number of the last wait that has ended.</summary>
    public long Reached { get; private set; }

    public bool IsWaiting => Reached < _asked;

    /// <summary>Whether a question has been answered, and yet bundles that were sent before it are unacknowledged.</summary>
    public bool LacksOnlyAcks => _waiting.TryPeek(out (long Number, List<BundleId> Sent) wait) && wait.Number <= _answered;

    /// <summary>Has the peer told when all that was here at the greeting has been sent.</summary>
    public void EndBacklogAt(LogPosition position) => _backlogEnd = position;

    /// <summary>Starts a wait, and gives its number.</summary>
    public long Ask(LogPosition position)
    {
        _toAsk.Enqueue((position, ++_asked));
        return _asked;
    }

    /// <summary>Answering the latest question answers those before it, so a peer that keeps asking costs nothing.</summary>
    public void WasAsked(LogPosition position, long number) => _answer = (position, number);

    /// <summary>Notes an answer, and says whether it was news.</summary>
    public bool WasAnswered(long number)
    {
        bool isNews = number > _answered;
        _answered = Math.Max(_answered, number);
        return isNews;
    }

    /// <summary>The last question again. Any Varve answers it, and no wait is the worse for that.</summary>
    public SyncMessage Probe() => new SyncMessage.Flush(_asked - _toAsk.Count);

    /// <summary>The messages whose turn has come. A peer that is not Varve is asked nothing, and its acks must do.</summary>
    public IEnumerable<SyncMessage> Due(Outbox outbox, bool peerAnswers)
    {
        if (_backlogEnd is { } end && outbox.HasSentThrough(end))
        {
            _backlogEnd = null;
            yield return new SyncMessage.InitialBundlesSent();
        }

        while (_toAsk.TryPeek(out (LogPosition After, long Number) next) && outbox.HasSentThrough(next.After))
        {
            _waiting.Enqueue((_toAsk.Dequeue().Number, outbox.Unacknowledged()));
            if (peerAnswers)
                yield return new SyncMessage.Flush(next.Number);
            else
                WasAnswered(next.Number);
        }

        if (_answer is var (after, number) && outbox.HasSentThrough(after))
        {
            _answer = null;
            yield return new SyncMessage.Flushed(number);
        }
    }

    public void Settle(Outbox outbox)
    {
        while (_waiting.TryPeek(out (long Number, List<BundleId> Sent) wait) && wait.Number <= _answered)
        {
            wait.Sent.RemoveAll(outbox.IsSettled);
            if (wait.Sent.Count > 0)
                return;
            Reached = _waiting.Dequeue().Number;
        }
    }
}
