namespace Varve.Storage;

/// <summary>Wakes whoever waits for something to happen. Take <see cref="Next"/> before looking, so that nothing is missed.</summary>
internal sealed class Signal
{
    private TaskCompletionSource? _next;

    public Task Next
    {
        get
        {
            var fresh = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            return (Interlocked.CompareExchange(ref _next, fresh, null) ?? fresh).Task;
        }
    }

    public void Raise() => Interlocked.Exchange(ref _next, null)?.SetResult();
}
