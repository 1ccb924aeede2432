using System.Buffers;
using System.Collections;
using System.Runtime.CompilerServices;
using HotChocolate.Execution;
using HotChocolate.Execution.Processing;
using HotChocolate.Resolvers;
using HotChocolate.Transport.Formatters;
using HotChocolate.Types;
using HotChocolate.Types.Descriptors.Configurations;
using Varve.Pipelines;

namespace Varve.GraphQL;

/// <summary>Holds a response to its request's cost. Keys, <c>__typename</c> and introspection fill it too, and pass through no resolver of ours.</summary>
internal static class ResponseSize
{
    private const int BytesPerCost = 16, LeastBytes = 64 << 10, MostBytes = 1 << 30;

    /// <summary>Charges the objects that a field gave for what is selected of them, before any of that is resolved.</summary>
    public static void Charge(object? value, IResolverContext context, Budget budget)
    {
        if (context.Selection.IsLeaf || CountOf(value) is not (> 0 and var objects))
            return;
        ITypeDefinition type = context.Selection.Type.NamedType();
        budget.Spend(objects * (type is ObjectType only ? CostOf(context, only) : context.Schema.GetPossibleTypes(type).Select(each => CostOf(context, each)).DefaultIfEmpty().Max()));
    }

    /// <summary>Makes a field of one of introspection's types pay as ours do.</summary>
    public static void Meter(ObjectFieldConfiguration field)
    {
        if (field.PureResolver is { } pure)
            field.PureResolver = context => Metered(pure(context), context);
        if (field.Resolver is { } resolver)
            field.Resolver = async context => Metered(await resolver(context).ConfigureAwait(false), context);
    }

    /// <summary>A result as JSON; null if that is over the limit.</summary>
    public static ReadOnlyMemory<byte>? Written(OperationResult result, GraphQLOptions options)
    {
        var json = new CappedBuffer(LimitOf(options));
        JsonResultFormatter.Default.Format(result, json);
        return json.Content;
    }

    public static string Excess(GraphQLOptions options) => FormattableString.Invariant($"The response is over this server's limit of {LimitOf(options):N0} bytes. Ask for less.");

    /// <summary>The same events, with an error in place of each that is over the limit.</summary>
    public static IExecutionResult Capped(IResponseStream events, GraphQLOptions options)
    {
        var capped = new ResponseStream(() => ReadAsync());
        capped.RegisterForCleanup(events.DisposeAsync);
        return capped;

        async IAsyncEnumerable<OperationResult> ReadAsync([EnumeratorCancellation] CancellationToken cancellation = default)
        {
            await foreach (OperationResult next in events.ReadResultsAsync().WithCancellation(cancellation).ConfigureAwait(false))
            {
                ErrorCodes.FillIn(next);
                bool fits = Written(next, options) is not null;
                if (!fits)
                    await next.DisposeAsync().ConfigureAwait(false);
                yield return fits ? next : Outcome.Error(ErrorCodes.LimitExceeded, Excess(options));
            }
        }
    }

    private static long LimitOf(GraphQLOptions options) => Math.Clamp(options.MostCost, LeastBytes / BytesPerCost, MostBytes / BytesPerCost) * BytesPerCost;

    private static long CountOf(object? value)
    {
        if (value is not IEnumerable items)
            return value is null ? 0 : 1;
        long count = 0;
        foreach (object? item in items)
            count += CountOf(item);
        return count;
    }

    private static long CostOf(IResolverContext context, ObjectType type)
    {
        long cost = 0;
        foreach (Selection selection in context.Operation.GetSelectionSet(context.Selection, type).Selections)
            cost += 1 + (selection.ResponseName.Length / 8);
        return cost;
    }

    private static object? Metered(object? value, IResolverContext context)
    {
        var frame = (Frame)context.ContextData[FieldBinding.FrameKey]!;
        try
        {
            if (frame.Operation.Refusal is null && value is string text)
                frame.Budget.Spend(text.Length / 8);
            else if (frame.Operation.Refusal is null)
                Charge(value, context, frame.Budget);
        }
        catch (Refusal refusal)
        {
            Resolution.Tell(refusal, frame.Operation, "Introspection");
        }

        // What has been paid for is let through, since a null in its place would cost an error each.
        return frame.Operation.Refusal is null || context.Selection.IsLeaf ? value : value is IEnumerable ? Array.Empty<object>() : null;
    }

    /// <summary>Keeps nothing once it has been given too much.</summary>
    private sealed class CappedBuffer(long most) : IBufferWriter<byte>
    {
        private readonly ArrayBufferWriter<byte> _bytes = new(1024);
        private long _count;

        public ReadOnlyMemory<byte>? Content => _count > most ? default(ReadOnlyMemory<byte>?) : _bytes.WrittenMemory;

        public void Advance(int count) => _bytes.Advance((_count += count) > most ? 0 : count);

        public Memory<byte> GetMemory(int sizeHint = 0) => _bytes.GetMemory(sizeHint);

        public Span<byte> GetSpan(int sizeHint = 0) => _bytes.GetSpan(sizeHint);
    }
}
