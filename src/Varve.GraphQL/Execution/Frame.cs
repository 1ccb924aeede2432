using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.GraphQL;

/// <summary>A resolved object, with the moment that its own fields are read at.</summary>
internal sealed record Resolved(object Value, Frame Frame);

/// <summary>One request, or one event of a subscription: what it has spent, and for a mutation the thread of its transaction.</summary>
internal sealed class Operation(GraphQLOptions options, Database database, CancellationToken cancellation)
{
    public GraphQLOptions Options { get; } = options;

    public Evaluation Evaluation { get; } = new(new PipelineContext
    {
        Database = database,
        Clock = database.Options.Clock,
        Cancellation = cancellation,
        Limits = new PipelineLimits { Cost = options.MostCost, Time = options.MostTime, Nesting = Sizes.Deepest },
    });

    public TransactionLane? Lane { get; set; }

    /// <summary>The limit that it has passed, after which nothing more is resolved.</summary>
    public string? Refusal { get; set; }
}

/// <summary>A request's view of the graph.</summary>
internal sealed class Frame(Operation operation, Graph graph)
{
    public Operation Operation { get; } = operation;

    public Graph Graph { get; } = graph;

    public Budget Budget => Operation.Evaluation.Budget;

    /// <summary>Whether <c>asOf</c> chose it, so that what it shows is not to be taken for the present.</summary>
    public bool IsPast { get; private init; }

    /// <summary>What to pass as <c>asOf</c> to read the same state again.</summary>
    public string Token
    {
        get
        {
            Storage.View view = Graph.Database.Reads.Pin(Graph.Past);
            return view.IsWhole
                ? Graph.Database.Reads.Read(null, (reader, _) => Storage.LogRow.SnapshotAt(reader, view.Commit)).ToString()
                : new Timestamp(view.Before).ToString();
        }
    }

    /// <summary>Its token, or null for the present.</summary>
    public string? PastMoment => IsPast ? field ??= Token : null;

    public Evaluation Evaluation => field ??= new Evaluation(Operation.Evaluation.Context with { Slice = Graph }, Budget);

    /// <summary>A moment is counted from this frame, so that a commit made meanwhile changes nothing.</summary>
    public Frame AsOf(string text)
    {
        try
        {
            (Moment moment, long commits) = (Moment.Parse(text, Graph.Database.Options.Clock), Graph.Past!.Value.Commit);
            return new Frame(Operation, moment.Kind switch
            {
                MomentKind.Now => Graph,
                MomentKind.Back => Frames.Numbered(Graph.Database, commits + 1 - moment.Number) ?? throw new ApiException($"There are only {commits} commits to go back."),
                MomentKind.Time => Graph.At(Storage.View.AtTime(commits, moment.Number)),
                _ => Graph.At(moment),
            })
            { IsPast = moment.Kind != MomentKind.Now };
        }
        catch (Exception error) when (error is FormatException || error.GetType() == typeof(VarveException))
        {
            throw new ApiException(error.Message);
        }
    }
}
