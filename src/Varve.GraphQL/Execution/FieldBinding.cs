using System.Runtime.CompilerServices;
using HotChocolate;
using HotChocolate.Execution;
using HotChocolate.Language;
using HotChocolate.Resolvers;
using HotChocolate.Types;
using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.GraphQL;

/// <summary>One field as Hot Chocolate calls it.</summary>
internal sealed class FieldBinding(ApiSchema schema, ApiType type, ApiField field, Func<FieldCall, object?> resolve, Coercion coercion)
{
    public const string FrameKey = "Varve.Frame", AsOf = "asOf";

    // Every subscriber hears of the same commits, so the events of the last are worked out once.
    private static readonly ConditionalWeakTable<Database, Tuple<Snapshot, IReadOnlyList<GraphEvent>>> LastEvents = [];

    public object? Resolve(IResolverContext context)
    {
        var parent = context.Parent<object?>() as Resolved;
        if (parent is null && type.Name == schema.Subscription)
            return context.GetEventMessage<object>() is var message && message is IError error ? throw new GraphQLException(error) : Guarded(((Resolved)message).Frame, frame => Out(((Resolved)message).Value, context, frame));
        return Guarded(parent?.Frame ?? (Frame)context.ContextData[FrameKey]!, frame =>
        {
            ItemMap arguments = ArgumentsOf(context, frame);
            if (type.Name == schema.Query && arguments.GetValueOrDefault(AsOf) is string moment)
                frame = frame.Operation.Lane is null ? frame.AsOf(moment) : throw new ApiException("A mutation reads its own transaction, so it cannot take 'asOf'. Send that as a query.");
            bool mutates = type.Name == schema.Mutation;
            object? result = resolve(new FieldCall(frame, parent?.Value ?? frame.Graph, type.Name, field.Name, arguments) { Declared = field.Arguments, Unset = mutates ? UnsetIn(context) : [] });
            return Out(parent is null && mutates ? Granted(result, frame) : result, context, frame);
        });
    }

    public ValueTask<ISourceStream> SubscribeAsync(IResolverContext context)
    {
        var start = (Frame)context.ContextData[FrameKey]!;
        var arguments = (ItemMap)Guarded(start, frame => ArgumentsOf(context, frame))!;
        return new(new Source(this, start.Graph.Database.Snapshot(), start.Operation, arguments));
    }

    private static object? Granted(object? result, Frame frame) => result is not Held && Data.Collected(Data.From(result)) is var wishes && IsWish(wishes)
        ? new TransactEffect(frame.Graph.Database, wishes) { Mirrors = true }.Run()
        : result;

    private static bool IsWish(object? value) => value is Wish or WishStep or EntityType or NamedType || WishReader.IsTriple(value) || WishReader.IsFan(value) || (value is ItemList list && list.Any(IsWish));

    private static List<(string Path, string Variable)> UnsetIn(IResolverContext context)
    {
        return [.. context.Selection.SyntaxNodes[0].Node.Arguments.SelectMany(argument => Under(argument.Name.Value, argument.Value))];

        IEnumerable<(string, string)> Under(string path, IValueNode literal) => literal switch
        {
            VariableNode variable when Substituted(variable, context) is null => [(path, variable.Name.Value)],
            ListValueNode list => list.Items.SelectMany(item => Under(path, item)),
            ObjectValueNode fields => fields.Fields.SelectMany(each => Under($"{path}.{each.Name.Value}", each.Value)),
            _ => [],
        };
    }

    private object? Out(object? value, IResolverContext context, Frame frame)
    {
        object? sent = coercion.Out(value, context.Selection.Type, frame);
        ResponseSize.Charge(sent, context, frame.Budget);
        return sent;
    }

    private object? Guarded(Frame frame, Func<Frame, object?> work) => Resolution.Guarded(frame, type.Name, field.Name, work);

    private ItemMap ArgumentsOf(IResolverContext context, Frame frame) => field.Arguments.Count == 0 ? ItemMap.None : new ItemMap(
        from argument in context.Selection.Field.Arguments
        let written = context.Selection.SyntaxNodes[0].Node.Arguments.FirstOrDefault(each => each.Name.Value == argument.Name)?.Value
        let literal = (written is null ? null : Substituted(written, context)) ?? argument.DefaultValue
        where literal is not null
        select ((object?)argument.Name, coercion.In(literal, argument.Type, frame)));

    // A variable that was not given leaves its field out, which a patch must be able to tell from null.
    private static IValueNode? Substituted(IValueNode literal, IResolverContext context) => literal switch
    {
        VariableNode variable => context.Variables.TryGetValue(variable.Name.Value, out IValueNode? value) ? value : null,
        ListValueNode list => new ListValueNode([.. list.Items.Select(item => Substituted(item, context) ?? NullValueNode.Default)]),
        ObjectValueNode fields => new ObjectValueNode([.. from each in fields.Fields let value = Substituted(each.Value, context) where value is not null select each.WithValue(value)]),
        _ => literal,
    };

    private IEnumerable<object> MessagesOf(Commit commit, Operation subscription, ItemMap arguments)
    {
        Database database = subscription.Evaluation.Context.Database!;
        if (!LastEvents.TryGetValue(database, out Tuple<Snapshot, IReadOnlyList<GraphEvent>>? last) || last.Item1 != commit.After)
            LastEvents.AddOrUpdate(database, last = Tuple.Create(commit.After, database.Graph.EventsOf(commit)));
        Graph after = database.Graph.At(commit.After);
        foreach (object parent in field.Resolver is { TakesWholeCommits: true } ? [last.Item2] : (IEnumerable<object>)last.Item2)
        {
            foreach (object message in Heard(new FieldCall(Fresh(), parent, type.Name, field.Name, arguments) { Declared = field.Arguments }))
                yield return message as IError ?? (object)new Resolved(message, Fresh());
        }

        Frame Fresh() => new(new Operation(subscription.Options, database, subscription.Evaluation.Context.Cancellation), after);
    }

    private List<object> Heard(FieldCall call)
    {
        try
        {
            object? result = field.On is null || Resolution.WithArguments(call).IsA(field.On, call.Parent) ? resolve(call) : null;
            return result is null ? [] : field.Resolver is { TakesWholeCommits: true } ? [.. (IEnumerable<object>)result] : [result];
        }
        catch (Exception error) when (error is not (OperationCanceledException or ObjectDisposedException))
        {
            return [Resolution.Tell(error, call.Frame.Operation, $"{type.Name}.{field.Name}")];
        }
    }

    /// <summary>It holds only its place in the log, so a slow subscriber costs no memory and misses nothing.</summary>
    private sealed class Source(FieldBinding binding, Snapshot after, Operation subscription, ItemMap arguments) : ISourceStream
    {
        public IAsyncEnumerable<object?> ReadEventsAsync() => ReadAsync();

        public ValueTask DisposeAsync() => default;

        private async IAsyncEnumerable<object?> ReadAsync([EnumeratorCancellation] CancellationToken cancellation = default)
        {
            PipelineContext context = subscription.Evaluation.Context;
            using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, context.Cancellation);
            await foreach (Commit commit in context.Database!.WatchAsync(after, either.Token).ConfigureAwait(false))
            {
                foreach (object message in binding.MessagesOf(commit, subscription, arguments))
                    yield return message;
            }
        }
    }
}
