using System.Text;
using System.Text.Json;
using HotChocolate.Execution;
using HotChocolate.Language;
using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.GraphQL;

/// <summary>A database's GraphQL API. It is safe to use from any number of threads, and holds nothing to dispose.</summary>
public sealed class GraphQLApi
{
    private const int LargeDocument = 16 << 10, MostCachedCharacters = 4 << 20;

    private readonly Lock _refreshing = new();
    private volatile Served? _served;
    private long _cachedCharacters;

    /// <summary>An API for a database.</summary>
    /// <exception cref="VarveException">The schema that was given is not valid, or a field of it has no resolver.</exception>
    public GraphQLApi(Database database, GraphQLOptions? options = null)
    {
        (Database, Options) = (database ?? throw new ArgumentNullException(nameof(database)), options ?? new GraphQLOptions());
        if (database.Graph.Keeper.PipelineCheck is null)
            database.Graph.CheckPipelines();
        if (Options.Schema is not null)
            Current().Executor.GetAwaiter().GetResult();
    }

    internal Database Database { get; }

    internal GraphQLOptions Options { get; }

    /// <summary>Runs a query or a mutation, and gives the response as JSON.</summary>
    /// <param name="query">The document.</param>
    /// <param name="variables">Its variables, as a dictionary or an object.</param>
    /// <param name="cancellation">Stops it.</param>
    public async Task<string> ExecuteAsync(string query, object? variables = null, CancellationToken cancellation = default)
    {
        byte[] body = Encoding.UTF8.GetBytes(Json.Write(ItemMap.Of(("query", query), ("variables", variables))));
        Outcome outcome = (await ExecuteAsync(body, RequestFlags.AllowQuery | RequestFlags.AllowMutation, "", mostRequests: 1, comment => comment, begun: null, cancellation).ConfigureAwait(false))[0];
        await using (outcome.Result.ConfigureAwait(false))
            return outcome.Json();
    }

    /// <summary>The SDL that callers see now, which has no resolvers.</summary>
    public async Task<string> GetSchemaAsync() => (await Current().Executor.ConfigureAwait(false)).Schema.ToString()!;

    /// <summary>Logs why the schema cannot be served, and gives what a caller is told.</summary>
    internal string Unavailable(VarveException error)
    {
        Resolution.Failed(Options.LoggerFor(Database), "Building the schema", error);
        return "The database's GraphQL schema is not valid. The server's log says why.";
    }

    /// <summary>
    /// Runs each request of a body, in order. What is not allowed gets the status that <paramref name="allowed"/> implies, and the reason given.
    /// <paramref name="begun"/> hears of each just before it runs, when a query already has its snapshot.
    /// </summary>
    internal async Task<Outcome[]> ExecuteAsync(ReadOnlyMemory<byte> body, RequestFlags allowed, string whyNoMutation, int mostRequests, Func<string, string> signed, Action<OperationType>? begun, CancellationToken cancellation)
    {
        IRequestExecutor executor;
        GraphQLRequest[] requests;
        try
        {
            executor = await Current().Executor.ConfigureAwait(false);
            requests = Requests.Parse(body.Span, executor, Options);
        }
        catch (VarveException error) when (error is not DatabaseFileException)
        {
            return [Outcome.Refused(Verdict.Unavailable, ErrorCodes.Unavailable, Unavailable(error))];
        }
        catch (Exception error) when (error is SyntaxException or InvalidGraphQLRequestException or JsonException or ArgumentException or InvalidOperationException or FormatException or Utf8EncodingException)
        {
            return [Requests.Refusal(error)];
        }

        if (requests.Length == 0 || requests.Length > mostRequests)
            return [Outcome.Refused(Verdict.Malformed, ErrorCodes.BadRequest, $"A batch must have from 1 to {mostRequests} requests.")];
        var outcomes = new Outcome[requests.Length];
        for (int i = 0; i < requests.Length; i++)
        {
            int length = requests[i].Document?.Location?.End ?? 0;
            bool isLargeAndNew = length > LargeDocument && !Requests.IsCached(requests[i], executor);
            outcomes[i] = Requests.Check(requests[i], allowed, whyNoMutation, Options, out OperationType operation) ?? await RunAsync(executor, requests[i], operation, signed, begun, cancellation).ConfigureAwait(false);
            outcomes[i].Result.RegisterForCleanup(requests[i].Dispose);
            if (isLargeAndNew && Requests.IsCached(requests[i], executor))
                Cached(length);
        }

        return outcomes;
    }

    private async Task<Outcome> RunAsync(IRequestExecutor executor, GraphQLRequest request, OperationType kind, Func<string, string> signed, Action<OperationType>? begun, CancellationToken cancellation)
    {
        IExecutionResult? result = null;
        Operation? operation = null;
        ReadOnlyMemory<byte>? written = null;
        try
        {
            Graph? snapshot = kind == OperationType.Mutation ? null : Current().Graph;
            begun?.Invoke(kind);
            if (snapshot is not null)
                Finish(await Start(snapshot, null).ConfigureAwait(false));
            else
                await Database.TransactAsync(signed("A GraphQL mutation"), Mutate, cancellation).ConfigureAwait(false);
            return result is IResponseStream events ? new Outcome(ResponseSize.Capped(events, Options), Verdict.Answered)
                : new Outcome(result!, result is OperationResult { Data: null } ? Verdict.Invalid : Verdict.Answered) { Written = written };
        }
        catch (Exception error) when (error is Abandoned or VarveException)
        {
            // What was resolved tells of writes that were undone, or is cut short, so only the errors are sent.
            bool neverRan = result is OperationResult { Data: null };
            OperationResult failure = operation?.Refusal is null && error is Abandoned ? OperationResult.FromError(((OperationResult)result!).Errors)
                : operation?.Refusal is { } refusal ? Outcome.Error(ErrorCodes.LimitExceeded, refusal)
                : OperationResult.FromError(
                    Resolution.Tell(error, operation ?? new Operation(Options, Database, cancellation), "A mutation"));
            if (result is not null)
                await result.DisposeAsync().ConfigureAwait(false);
            return new Outcome(failure, neverRan ? Verdict.Invalid : Verdict.Failed);
        }

        Task<IExecutionResult> Start(Graph graph, TransactionLane? lane)
        {
            operation = new Operation(Options, Database, cancellation) { Lane = lane };
            return executor.ExecuteAsync(OperationRequestBuilder.From(request).SetGlobalState(FieldBinding.FrameKey, new Frame(operation, graph)).Build(), cancellation);
        }

        void Mutate()
        {
            using var lane = new TransactionLane();
            Finish(lane.Serve(Start(Database.Graph, lane)));
            if (result is not OperationResult { Errors: null or [] })
                throw new Abandoned();
        }

        // A mutation's response is written before it commits, so one that is too large stores nothing.
        void Finish(IExecutionResult finished)
        {
            result = finished;
            if (finished is OperationResult answer)
                ErrorCodes.FillIn(answer);
            if (operation!.Refusal is null && finished is OperationResult whole && (written = ResponseSize.Written(whole, Options)) is null)
                operation.Refusal = ResponseSize.Excess(Options);
            if (operation.Refusal is not null)
                throw new Abandoned();
        }
    }

    // Hot Chocolate keeps its last 256 documents whatever their size, and cannot be told to forget one. So enough large ones cost it its executor.
    private void Cached(long characters)
    {
        lock (_refreshing)
        {
            if ((_cachedCharacters += characters) > MostCachedCharacters)
                (_served, _cachedCharacters) = (null, 0);
        }
    }

    // One graph serves every request until the next commit, so that they share its remembered neighbours.
    private Served Current()
    {
        Graph now = Database.Graph.Pinned();
        if (_served is { } known && known.Graph.IsSameAs(now))
            return known;
        lock (_refreshing)
        {
            string? stored = Options.Schema is null ? StoredSchemas.TextIn(now) : null;
            object source = (object?)Options.Schema ?? (object?)stored ?? GraphShape.Of(now);
            return _served = _served is { } last && last.Source.Equals(source) ? last with { Graph = now } : new Served(now, source, Task.Run(() =>
                Executors.BuildAsync(Options.Schema ?? (stored is null ? SchemaGenerator.Generate((GraphShape)source) : StoredSchemas.Served(ApiSchema.Parse(stored))))));
        }
    }

    private sealed record Served(Graph Graph, object Source, Task<IRequestExecutor> Executor);

    private sealed class Abandoned : Exception;
}
