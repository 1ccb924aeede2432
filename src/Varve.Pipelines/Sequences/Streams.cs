using System.Reactive;
using System.Reactive.Linq;

namespace Varve.Pipelines;

/// <summary>The operations on streams that Rx lacks. Each subscriber has its own state.</summary>
internal static class Streams
{
    /// <summary>The sources of an operator that joins sequences, as streams, if any of them is one.</summary>
    public static IList<IObservable<object?>>? Among(Call call) =>
        (call.Has(0) || call.Input is ItemList) && call.Sources.Any(source => source is IObservable<object?> and not ItemList) ? [.. call.Sources.Select(call.StreamOf)] : null;

    /// <summary>Joins a stream with the arguments; or with none, its own items, once it has given them all.</summary>
    public static IObservable<object?> Joined(Call call, IObservable<object?> stream, Func<IList<IObservable<object?>>, IObservable<object?>> join) =>
        call.Has(0) ? join(Among(call)!) : stream.Select(call.StreamOf).ToList().Where(sources => sources.Count > 0).SelectMany(join);

    public static IObservable<object?> At(IObservable<object?> stream, int position) =>
        (position >= 0 ? stream.Skip(position).Take(1) : stream.TakeLast(-position)).ToList()
        .Select(found => found.Count == Math.Max(1, -position) ? found[0] : throw new Misuse($"The stream ended with no item at position {position}."));

    public static IObservable<object?> IsDistinct(IObservable<object?> stream) => Observable.Defer(() => stream.All(new HashSet<object?>(Equality.Comparer).Add)).Select(answer => (object)answer);

    /// <summary>Puts an item in front. Rx would give it before it listens, and so miss what a live stream does in answer.</summary>
    public static IObservable<object?> Led(IObservable<object?> stream, object? first) =>
        stream.Select(item => new[] { item }).Merge(Observable.Return<object?[]>([])).SelectMany((items, index) => index == 0 ? items.Prepend(first) : items);

    public static IObservable<object?> Inserted(IObservable<object?> stream, int position, object? item) => position == 0 ? Led(stream, item) : Observable.Defer(() =>
    {
        // For a negative position, the items that are to follow the new one are held back.
        (long count, Queue<object?> held, int following) = (0, [], Math.Max(0, -position - 1));
        return stream.SelectMany(next =>
        {
            held.Enqueue(next);
            return ++count == position ? [held.Dequeue(), item] : held.Count > following ? new[] { held.Dequeue() } : [];
        }).Concat(Observable.Defer(() => (count < Math.Max(position, following) ? throw Sequences.OutOfRange(position, count) : position < 0 ? held.Prepend(item) : []).ToObservable()));
    });

    /// <summary>One item from each source in turn, waiting for each unless it has ended.</summary>
    public static IObservable<object?> InTurn(IList<IObservable<object?>> sources) => Observable.Defer(() =>
    {
        (Queue<Notification<object?>>[] waiting, Queue<int> turns) = ([.. sources.Select(_ => new Queue<Notification<object?>>())], new(Enumerable.Range(0, sources.Count)));
        return sources.Select((source, i) => source.Materialize().Select(heard => (Source: i, Heard: heard))).Merge().SelectMany(next =>
        {
            waiting[next.Source].Enqueue(next.Heard.Exception is { } error ? throw error : next.Heard);
            var due = new List<object?>();
            while (turns.TryPeek(out int turn) && waiting[turn].TryDequeue(out Notification<object?>? heard))
            {
                turns.Dequeue();
                if (!heard.HasValue)
                    continue;
                due.Add(heard.Value);
                turns.Enqueue(turn);
            }

            return due;
        });
    });
}
