using Varve.Storage;

namespace Varve.Sync;

/// <summary>Messages that have arrived and are not yet stored. When it is full the socket goes unread, which slows the peer.</summary>
internal sealed class Backlog
{
    private const int MostBytes = 4 << 20, PerMessage = 1024;

    private readonly Signal _changed = new();
    private readonly Lock _gate = new();
    private List<byte[]> _messages = [];
    private long _bytes;
    private bool _ended;

    public async ValueTask AddAsync(byte[] message, CancellationToken cancellation)
    {
        lock (_gate)
        {
            _messages.Add(message);
            _bytes += message.Length + PerMessage;
        }

        _changed.Raise();
        while (Volatile.Read(ref _bytes) > MostBytes && _changed.Next is var change && Volatile.Read(ref _bytes) > MostBytes)
            await change.WaitAsync(cancellation).ConfigureAwait(false);
    }

    public void End()
    {
        lock (_gate)
            _ended = true;
        _changed.Raise();
    }

    /// <summary>All that has gathered, which is the next batch; empty once it has ended.</summary>
    public async ValueTask<List<byte[]>> TakeAsync(CancellationToken cancellation)
    {
        while (true)
        {
            Task change = _changed.Next;
            List<byte[]>? taken = null;
            lock (_gate)
            {
                if (_messages.Count > 0 || _ended)
                    (taken, _messages, _bytes) = (_messages, [], 0);
            }

            if (taken is not null)
            {
                _changed.Raise();
                return taken;
            }

            await change.WaitAsync(cancellation).ConfigureAwait(false);
        }
    }
}
