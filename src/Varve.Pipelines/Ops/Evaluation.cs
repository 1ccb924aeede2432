using System.Runtime.CompilerServices;
using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>Applies operators to values. Each step's result is put in the pipelines' own forms, and each failure is given its step.</summary>
internal sealed class Evaluation(PipelineContext context, Budget budget)
{
    private Graph? _latest;

    public Evaluation(PipelineContext context)
        : this(context, new Budget(context))
    {
    }

    public PipelineContext Context { get; } = context;

    public Budget Budget { get; } = budget;

    public static bool NeedsResolving(object? argument) => argument switch
    {
        Op op => op.IsClosed,
        ItemList list => list.Any(NeedsResolving),
        ItemMap map => map.Keys.Concat(map.Values).Any(NeedsResolving),
        _ => false,
    };

    /// <summary>Whether an error is one that a pipeline may get past, as <c>attempt</c> does.</summary>
    public static bool MayCatch(Exception error) => error is PipelineException and not PipelineRefusedException;

    /// <summary>The same run, with one more variable.</summary>
    public Evaluation With(string name, object? value) => new(Context.With(name, value), Budget) { _latest = _latest };

    public object? Lookup(string name) => name == "db" ? Context.Database ?? throw new Misuse("There is no database here. Set one in the pipeline's context.")
        : Context.Variables.TryGetValue(name, out object? value) ? value : throw new Misuse($"Nothing has given '{name}' a value.");

    /// <summary>What <c>now</c> means for a database. While it means the same it is one object, whose neighbours are remembered.</summary>
    public Graph Latest(Database database)
    {
        Graph latest = (database == Context.Database ? Context.Slice ?? database.Graph.At(Context.AsOf) : database.Graph).Pinned();
        return _latest = (_latest ?? Context.Slice) is { } known && known.Database == database && known.IsSameAs(latest) ? known : latest;
    }

    public object? Apply(Op op, object? input, int from = 0)
    {
        for (int i = from; i < op.Chain.Length; i++)
        {
            if (input is bool && Answers.SourceBefore(op, i) is { } test)
                input = StepOnAnswer(op, test, op.Chain[i], input);
            else if (i == 1 && Answers.TestsType(op, input))
                input = StepOnType(op.Chain[i], input);
            else
                input = Step(op.Chain[i], input, asType: false);
        }

        return input;
    }

    /// <summary>Whether a value is in a type or a set, or passes a test.</summary>
    public bool IsA(object? type, object? value) => type switch
    {
        AtomType wanted => References.TypeOf(value) == wanted,
        ItemSet set => set.Has(value),
        Op { Operator.Includes: not null } op => Step(op, value, asType: true) is true,
        Op test => Membership.Passes(this, test, value),
        _ => throw Misuse.Needs("a type", type),
    };

    /// <summary>The same type with the pipelines among its arguments worked out once, and not for each value that it tests.</summary>
    public object? Settled(object? type) => type is not Op { IsType: true } op ? type
        : op.Operator is null ? WithResolved(op)
        : new Op(op.Operator, ItemList.Of(Resolved(op).Select(part => part is Op { IsType: false } test ? WithResolved(test) : Settled(part))), op.Place);

    public bool RequireTrust(string what) => Context.Limits is null ? true : throw new Refusal($"This pipeline must be pure, so it may not {what}.") { IsOfImpurity = true };

    private object? Step(Op step, object? input, bool asType)
    {
        Operator definition = step.Operator!;
        try
        {
            RuntimeHelpers.EnsureSufficientExecutionStack();
            if ((definition.Traits & Traits.Impure) != 0)
                RequireTrust("use effects, streams or reflection");
            if (step.Bound.Count < definition.Least || step.Bound.Count > definition.Most)
                throw new Misuse($"It has {step.Bound.Count} argument{(step.Bound.Count == 1 ? "" : "s")}, and is written {definition.Usage}.");

            var call = new Call(this, step, input, Resolved(step));
            object? result = asType ? (definition.Includes!(call) ? Data.True : Data.False)
                : definition.OnStream is { } onStream && input is IObservable<object?> and not ItemList ? onStream(call, call.StreamOf(input))
                : Data.From(definition.Body(call));
            if (result is IObservable<object?> stream and not (ISized or Pushable))
                result = call.Blamed(stream);
            Budget.Admit(result);
            Context.Notes?.Saw(step, call, result);
            return result is LazyItems { IsWatched: false } items ? items.WatchedBy(call) : result;
        }
        catch (PipelineException inner) when (inner.Misfit != Misfit.None && !Membership.PassesInputOn(step))
        {
            inner.Misfit = Misfit.None;
            throw;
        }
        catch (Exception error) when (PipelineException.Wraps(error))
        {
            throw PipelineException.Of(step, input, error);
        }
    }

    // No type may take this failure for a no: it lies in how the test is written, and not in the value.
    private object? StepOnAnswer(Op chain, Op test, Op step, object answer)
    {
        if (!chain.IsClosed && Answers.AreWasted(test, step))
            throw Answers.Misused(test, step, answer, "It gives the same for true and for false.");
        try
        {
            return Step(step, answer, asType: false);
        }
        catch (PipelineException error) when (error.Misfit != Misfit.None)
        {
            throw Answers.Misused(test, step, answer, error.Problem);
        }
    }

    private object? StepOnType(Op step, object? type)
    {
        try
        {
            return Step(step, type, asType: false);
        }
        catch (PipelineException error) when (error.Misfit != Misfit.None)
        {
            throw Answers.Hinted(step, type, error.Problem);
        }
    }

    private Op WithResolved(Op test) => !test.HasClosedParts ? test : test.Operator is null ? new Op([.. test.Chain.Select(WithResolved)]) : new Op(test.Operator, Resolved(test), test.Place);

    private ItemList Resolved(Op step) => step.HasClosedParts ? (ItemList)Resolved((object)step.Bound)! : step.Bound;

    private object? Resolved(object? argument) => argument switch
    {
        Op { IsClosed: true } closed => Apply(closed, null),
        ItemSet set => new ItemSet(set.Select(Resolved)),
        Bracket bracket => new Bracket([.. bracket.Select(Resolved)]),
        ItemList list => new ItemList([.. list.Select(Resolved)]),
        ItemMap map => new ItemMap(map.Entries.Select(entry => (Resolved(entry.Key), Resolved(entry.Value)))),
        _ => argument,
    };
}
