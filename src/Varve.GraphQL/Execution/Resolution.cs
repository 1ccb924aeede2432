using System.Reflection;
using Microsoft.Extensions.Logging;
using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.GraphQL;

/// <summary>The four kinds of resolver, and what their failures may say to a caller.</summary>
internal static partial class Resolution
{
    /// <summary>Null if nothing resolves the field.</summary>
    public static Func<FieldCall, object?>? For(ApiSchema schema, ApiType type, ApiField field) =>
        type.ReadsParent ? call => Read(call.Parent, field.Name)
        : field.Relation is { } relation ? call => Follow(call.Parent is Graph graph ? graph.Root : References.Framed(call.Parent), relation, field.IsIncoming)
        : (field.Resolver ?? (field.On is null ? schema.Fallback : Ops.F["target"])) is { } resolver ? call => Apply(resolver, call)
        : null;

    public static object? Apply(Resolver resolver, FieldCall call) => resolver switch
    {
        { Function: { } function } => function(call),
        { FunctionName: { } name } when call.Frame.Operation.Options.Functions.TryGetValue(name, out Func<FieldCall, object?>? function) => function(call),
        _ when resolver.FunctionName == Resolver.SameName.FunctionName => Read(call.Parent, call.FieldName),
        _ when resolver.FunctionName == Resolver.PascalCase.FunctionName => Read(call.Parent, char.ToUpperInvariant(call.FieldName[0]) + call.FieldName[1..]),
        { FunctionName: "as_of" } => call.Frame.PastMoment,
        { FunctionName: { } name } => throw new InvalidOperationException($"The schema names the function '{name}', which this program has not registered."),

        // To GraphQL a field that is absent is null, where to a pipeline it is an error.
        { Pipeline: { Bound: [string field] } read } when read.Is(Ops.F) && call.Parent is Atom atom => Follow(atom, field, incoming: false),
        _ => WithArguments(call).Apply(resolver.Pipeline!, Data.From(call.Parent)),
    };

    public static Evaluation WithArguments(FieldCall call) => call.Declared.Aggregate(
        call.Frame.Evaluation.With("args", call.Arguments).With("type", call.TypeName).With("field", call.FieldName),
        (evaluation, argument) => evaluation.With(argument.Name, call.Arguments.GetValueOrDefault(argument.Name)));

    /// <summary>Runs a resolver where its request runs, and turns a failure into what a caller may be told.</summary>
    public static object? Guarded(Frame frame, string type, string field, Func<Frame, object?> work)
    {
        try
        {
            return frame.Operation.Refusal is not null ? null : frame.Operation.Lane is { } lane ? lane.Run(() => work(frame)) : work(frame);
        }
        catch (Exception error)
        {
            throw new HotChocolate.GraphQLException(Tell(error, frame.Operation, $"{type}.{field}"));
        }
    }

    /// <summary>What a caller is told of a failure. One that is not meant for callers is logged.</summary>
    public static HotChocolate.IError Tell(Exception error, Operation operation, string where)
    {
        if (error is Refusal { IsOfImpurity: false } or PipelineRefusedException { IsOfImpurity: false })
        {
            operation.Refusal = "The request passed this server's limit on cost or time. Ask for less.";
            return ErrorCodes.Error(ErrorCodes.LimitExceeded, operation.Refusal);
        }

        if (CodeOf(error) is { } code)
            return ErrorCodes.Error(code, error.Message);
        if (error is PipelineException { Step: { Bound.Count: 2 } step } failed && step.Is(Ops.Ensure))
            return ErrorCodes.Error(ErrorCodes.BadInput, failed.Problem);
        if (error is PipelineException { InnerException: ApiException inner })
            return ErrorCodes.Error(inner.Code, inner.Message);
        Failed(operation.Options.LoggerFor(operation.Evaluation.Context.Database!), where, error);
        return ErrorCodes.Error(ErrorCodes.Internal, "The server could not resolve this.");
    }

    [LoggerMessage(LogLevel.Error, "GraphQL: {Where} failed.")]
    public static partial void Failed(ILogger logger, string where, Exception error);

    /// <summary>Null for a failure whose message is not meant for callers.</summary>
    private static string? CodeOf(Exception error) => error switch
    {
        ApiException told => told.Code,
        DataModelException => ErrorCodes.ModelViolated,
        GraphException => ErrorCodes.BadInput,
        LimitExceededException => ErrorCodes.LimitExceeded,
        HubException or SyncException or OperationCanceledException => ErrorCodes.Unavailable,
        _ => null,
    };

    private static Held Follow(Atom atom, RelationType relation, bool incoming) => new(incoming ? [.. atom.Ins(relation)] : Traversal.FieldOf(atom, relation));

    // Varve's own objects are read only by their listed parts, so that a stored schema reaches nothing by reflection.
    private static object? Read(object? parent, string name) => parent switch
    {
        Atom atom => Follow(atom, name, incoming: false) is var held && held.Values is [] && name == "id" ? atom.Uid : held,
        Graph graph => Follow(graph.Root, name, incoming: false),
        _ when Records.TryGet(parent, name, out object? value) is not null => value,
        _ when parent is null || parent.GetType().Assembly == typeof(object).Assembly || parent.GetType().Assembly.GetName().Name is "Varve" or "Varve.Graphs" or "Varve.Pipelines" => null,
        _ => parent.GetType().GetProperty(name, BindingFlags.Public | BindingFlags.Instance | BindingFlags.IgnoreCase)?.GetValue(parent, BindingFlags.DoNotWrapExceptions, null, null, null),
    };
}

/// <summary>What a relation leads to: all of it for a list, and otherwise the one there is, or null.</summary>
internal sealed record Held(List<object?> Values);
