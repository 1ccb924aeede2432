using System.Reactive.Subjects;

namespace Varve.Pipelines;

/// <summary>A stream that the program sends items into. Each reaches the subscribers of that moment at once, on the sender's thread; none is kept.</summary>
public class Pushable : IObservable<object?>
{
    private readonly ISubject<object?> _subject = System.Reactive.Subjects.Subject.Synchronize(new Subject<object?>());

    /// <summary>Sends an item. Senders on several threads take turns.</summary>
    public virtual void Push(object? item) => _subject.OnNext(item);

    /// <summary>Ends the stream. Later items are dropped.</summary>
    public void Complete() => _subject.OnCompleted();

    /// <inheritdoc/>
    public IDisposable Subscribe(IObserver<object?> observer) => _subject.Subscribe(observer);
}

/// <summary>Makes a <see cref="Pushable"/>.</summary>
public sealed record NewStreamEffect : Effect
{
    /// <inheritdoc/>
    protected override object? Perform(PipelineContext context) => new Pushable();
}

/// <summary>Sends an item into a stream.</summary>
public sealed record PushEffect(Pushable Stream, object? Item) : Effect
{
    /// <summary>Its name and values.</summary>
    public override string ToString() => EffectText.Of(this);

    /// <inheritdoc/>
    protected override object? Perform(PipelineContext context)
    {
        Stream.Push(Item);
        return null;
    }
}

/// <summary>Ends something that goes on: a subscription, a server, a WebSocket or a <see cref="Pushable"/>. A server's port is closed when this returns.</summary>
public sealed record StopEffect(object Running) : Effect
{
    /// <summary>Its name and values.</summary>
    public override string ToString() => EffectText.Of(this);

    /// <inheritdoc/>
    protected override object? Perform(PipelineContext context)
    {
        if (Running is Pushable stream and not IDisposable)
            stream.Complete();
        else
            Call.As<IDisposable>(Running is Database ? null : Running, "a subscription, server, socket or pushable stream").Dispose();
        return null;
    }
}
