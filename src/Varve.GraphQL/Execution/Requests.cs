using System.Text.Json;
using HotChocolate;
using HotChocolate.Execution;
using HotChocolate.Language;
using Microsoft.Extensions.DependencyInjection;

namespace Varve.GraphQL;

internal enum Verdict
{
    Answered,

    /// <summary>It ran and failed as a whole, so it has errors and no data.</summary>
    Failed,

    /// <summary>It is a GraphQL request, but one that could not be run.</summary>
    Invalid,
    Malformed,
    NotAllowed,
    Unavailable,
}

internal sealed record Outcome(IExecutionResult Result, Verdict Verdict)
{
    public static OperationResult Error(string code, string message) =>
        OperationResult.FromError(ErrorCodes.Error(code, message));

    /// <summary>The result as JSON, if it has been written already.</summary>
    public ReadOnlyMemory<byte>? Written { get; init; }

    public static ReadOnlyMemory<byte> BytesOf(OperationResult result)
    {
        var json = new System.Buffers.ArrayBufferWriter<byte>();
        HotChocolate.Transport.Formatters.JsonResultFormatter.Default.Format(result, json);
        return json.WrittenMemory;
    }

    public static string Json(OperationResult result) => System.Text.Encoding.UTF8.GetString(BytesOf(result).Span);

    public static Outcome Refused(Verdict verdict, string code, string message) => new(Error(code, message), verdict);

    public ReadOnlyMemory<byte> Bytes() => Written ?? BytesOf((OperationResult)Result);

    public string Json() => System.Text.Encoding.UTF8.GetString(Bytes().Span);
}

/// <summary>Reads requests, and refuses those that are not to be run.</summary>
internal static class Requests
{
    private static readonly IDocumentHashProvider Hashes = new Sha256DocumentHashProvider();

    public static GraphQLRequest[] Parse(ReadOnlySpan<byte> body, IRequestExecutor executor, GraphQLOptions options) => Utf8GraphQLRequestParser.Parse(
        body, new ParserOptions(maxAllowedFields: options.MostFields, maxAllowedNodes: int.MaxValue, maxAllowedTokens: int.MaxValue), executor.Schema.Services.GetRequiredService<IDocumentCache>(), Hashes);

    public static bool IsCached(GraphQLRequest request, IRequestExecutor executor) =>
        request.DocumentHash is { } hash && executor.Schema.Services.GetRequiredService<IDocumentCache>().TryGetDocument(hash.Value, out _);

    public static Outcome Refusal(Exception error) => error is SyntaxException syntax
        ? new Outcome(OperationResult.FromError(ErrorOf(syntax)), Verdict.Invalid)
        : Outcome.Refused(Verdict.Malformed, ErrorCodes.BadRequest, "The request must be a JSON object with a 'query', and may have 'variables', 'operationName' and 'extensions'.");

    /// <summary>Null for a request that may run.</summary>
    public static Outcome? Check(GraphQLRequest request, RequestFlags allowed, string whyNoMutation, GraphQLOptions options, out OperationType operation)
    {
        operation = OperationType.Query;

        // Clients know this answer by its very words, and then send the query itself.
        if (!request.HasDocumentBody && NamesPersistedQuery(request))
            return Outcome.Refused(Verdict.Answered, ErrorCodes.NoPersistedQueries, "PersistedQueryNotSupported");

        // A document is cached under its id, so an id of the caller's choosing could put one query in place of another's.
        if (request.Document is null || request.DocumentId?.Value != request.DocumentHash?.Value || request.Variables?.RootElement.ValueKind is not (null or JsonValueKind.Object or JsonValueKind.Null))
            return Refusal(new FormatException());
        if (QuerySize.Excess(request.Document, options) is { } excess)
            return Outcome.Refused(Verdict.Invalid, ErrorCodes.LimitExceeded, excess);

        OperationDefinitionNode[] named = [.. request.Document.Definitions.OfType<OperationDefinitionNode>().Where(each => string.IsNullOrEmpty(request.OperationName) || each.Name?.Value == request.OperationName)];
        if (named is not [var chosen])
            return Outcome.Refused(Verdict.Invalid, ErrorCodes.BadRequest, "The document must have one operation, or 'operationName' must name one of them.");
        operation = chosen.Operation;
        return operation == OperationType.Mutation && !allowed.HasFlag(RequestFlags.AllowMutation) ? Outcome.Refused(Verdict.NotAllowed, ErrorCodes.Forbidden, whyNoMutation)
            : operation == OperationType.Subscription && !allowed.HasFlag(RequestFlags.AllowSubscription) ? Outcome.Refused(Verdict.Invalid, ErrorCodes.BadRequest, "A subscription needs a WebSocket, or the header 'Accept: text/event-stream'.")
            : null;
    }

    private static bool NamesPersistedQuery(GraphQLRequest request) =>
        request.Extensions?.RootElement is { ValueKind: JsonValueKind.Object } extensions
        && extensions.TryGetProperty("persistedQuery", out _);

    private static IError ErrorOf(SyntaxException syntax) => ErrorCodes.Error(ErrorCodes.ParseFailed, syntax.Message)
        .WithLocations([new HotChocolate.Location(syntax.Line, syntax.Column)]);
}
