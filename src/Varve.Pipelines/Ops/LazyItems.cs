using System.Collections;
using System.Runtime.CompilerServices;

namespace Varve.Pipelines;

/// <summary>A sequence that is worked out as it is read. It fails long after its step has returned, so it keeps that step to blame.</summary>
internal sealed class LazyItems(IEnumerable<object?> items, Call? call) : IEnumerable<object?>
{
    public bool IsWatched => call is not null;

    public LazyItems WatchedBy(Call watcher) => new(items, watcher);

    public IEnumerator<object?> GetEnumerator() => call is null ? items.Select(Data.From).GetEnumerator() : new Reading(items, call);

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    public override string ToString() => OpText.Write(this);

    private sealed class Reading(IEnumerable<object?> items, Call call) : IEnumerator<object?>
    {
        private IEnumerator<object?>? _items;

        public object? Current { get; private set; }

        public bool MoveNext()
        {
            try
            {
                RuntimeHelpers.EnsureSufficientExecutionStack();
                bool more = (_items ??= items.GetEnumerator()).MoveNext();
                Current = more ? Data.From(_items.Current) : null;
                Current = Current is LazyItems { IsWatched: false } inner ? inner.WatchedBy(call) : Current;
                call.Evaluation.Budget.Admit(Current);
                return more;
            }
            catch (Exception error) when (PipelineException.Wraps(error))
            {
                throw call.Failure(error);
            }
        }

        public void Reset() => throw new NotSupportedException();

        // Nothing of the database is held between items, so where the stack is spent this can be left out.
        public void Dispose()
        {
            if (RuntimeHelpers.TryEnsureSufficientExecutionStack())
                _items?.Dispose();
        }
    }
}
