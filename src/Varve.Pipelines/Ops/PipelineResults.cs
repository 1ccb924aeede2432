using System.Reactive.Linq;

namespace Varve.Pipelines;

/// <summary>
/// The ways to evaluate a pipeline. Integers come as <see cref="long"/>, floats as <see cref="double"/>, lists and tuples as
/// read-only lists, and dictionaries as <see cref="ItemMap"/>, unless a type is asked for. A step that fails throws <see cref="PipelineException"/>.
/// </summary>
public static class PipelineResults
{
    extension(Op pipeline)
    {
        /// <summary>Its result, with every lazy sequence read to its end. An effect comes back as data, and is not performed.</summary>
        public object? Collect(PipelineContext? context = null) => Evaluate(pipeline, context, Ops.Collect);

        /// <summary>Its result, as a type of the program's: a number, list, tuple, dictionary or record.</summary>
        /// <exception cref="InvalidCastException">The result does not fit the type.</exception>
        public T Collect<T>(PipelineContext? context = null) => Conversion.To<T>(pipeline.Collect(context));

        /// <summary>Performs the effect that it gives, and gives that effect's result.</summary>
        public object? Run(PipelineContext? context = null) => Evaluate(pipeline, context, Ops.Run);

        /// <summary>Performs the effect that it gives, and gives that effect's result as a type of the program's.</summary>
        public T Run<T>(PipelineContext? context = null) => Conversion.To<T>(pipeline.Run(context));

        /// <summary>The items that it gives, worked out as they are read, for LINQ. Each enumeration evaluates it anew.</summary>
        public IEnumerable<T> AsEnumerable<T>(PipelineContext? context = null)
        {
            foreach (object? item in (IEnumerable<object?>)Evaluate(pipeline, context, asItems: true)!)
                yield return Conversion.To<T>(item);
        }

        /// <summary>The stream that it gives, for Rx. Each subscriber evaluates it anew.</summary>
        public IObservable<T> AsObservable<T>(PipelineContext? context = null) =>
            Observable.Defer(() => Call.As<IObservable<object?>>(Evaluate(pipeline, context), "a stream")).Select(item => Conversion.To<T>(Data.From(item)));

        /// <summary>Starts the stream that it gives, and applies a function to each item: <see cref="Ops.Run"/> performs each as an effect.</summary>
        public IDisposable Subscribe(Op handler, PipelineContext? context = null) => (IDisposable)Evaluate(pipeline, context, Ops.Subscribe[handler])!;

        /// <summary>Starts the stream that it gives, and calls a handler for each item. If that throws, the context hears of it and the stream goes on.</summary>
        public IDisposable Subscribe<T>(Action<T> handler, PipelineContext? context = null) => pipeline.Subscribe(Functions.ToOp(handler, null), context);
    }

    /// <summary>Gives a result that may still be lazy.</summary>
    internal static object? Evaluate(Op pipeline, PipelineContext? context, Op? last = null, bool asItems = false)
    {
        ArgumentNullException.ThrowIfNull(pipeline);
        var evaluation = new Evaluation(context ?? PipelineContext.Plain);

        // A type alone is the result, and not a test of the database.
        object? result = evaluation.Apply(Ops.Identity, pipeline);
        result = pipeline.IsType ? result : evaluation.Apply(pipeline, evaluation.Context.Database);
        return asItems ? new Call(evaluation, pipeline.Chain[^1], result, ItemList.None).Items : last is null ? result : evaluation.Apply(last, result);
    }
}
