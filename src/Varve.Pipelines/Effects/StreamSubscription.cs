namespace Varve.Pipelines;

/// <summary>What <c>subscribe</c> gives. Disposing it ends the subscription.</summary>
internal sealed class StreamSubscription(Op handler, IDisposable running) : IDisposable, IRecord
{
    private volatile bool _isStopped;

    public void Dispose()
    {
        _isStopped = true;
        running.Dispose();
    }

    public ItemMap Parts() => ItemMap.Of(("subscription", handler.ToString()), ("stopped", _isStopped));

    public override string ToString() => $"a subscription that applies {OpText.Brief(handler)}";
}
