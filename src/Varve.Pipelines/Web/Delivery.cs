using System.Reactive.Linq;
using System.Threading.Channels;

namespace Varve.Pipelines;

/// <summary>Hands what arrives from the network to a stream, in order, on a thread of its own, so that a slow handler holds up no socket but by back-pressure.</summary>
internal sealed class Delivery(PipelineContext context)
{
    private const int MostWaiting = 64;

    private readonly Channel<object> _waiting = Channel.CreateBounded<object>(new BoundedChannelOptions(MostWaiting) { SingleReader = true });
    private readonly Pushable _stream = new();

    public IObservable<object> Items => _stream.Select(item => item!);

    /// <summary>Attaches a pipeline before the first item can arrive. One that gives a stream has its effects run.</summary>
    public void Start(Op? pipeInto)
    {
        if (pipeInto is not null && PipelineResults.Evaluate(Items | pipeInto, context) is IObservable<object?> results)
            (results | Ops.Identity).Subscribe(Ops.Run, context);
        new Thread(Deliver) { IsBackground = true, Name = "Varve stream" }.Start();
    }

    public async Task AddAsync(object item, CancellationToken cancellation)
    {
        while (await _waiting.Writer.WaitToWriteAsync(cancellation).ConfigureAwait(false) && !_waiting.Writer.TryWrite(item))
            cancellation.ThrowIfCancellationRequested();
    }

    public void Complete() => _waiting.Writer.TryComplete();

    private void Deliver()
    {
        foreach (object item in _waiting.Reader.ReadAllAsync().ToBlockingEnumerable())
            Guarded(() => _stream.Push(item));
        Guarded(_stream.Complete);
    }

    private void Guarded(Action step)
    {
        try
        {
            step();
        }
        catch (Exception error)
        {
            context.OnStreamError(error);
        }
    }
}
