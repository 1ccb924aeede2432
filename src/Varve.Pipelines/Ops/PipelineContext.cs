using System.Collections.Immutable;

namespace Varve.Pipelines;

/// <summary>What a pipeline runs with. The default trusts it, and gives it no database.</summary>
public sealed record PipelineContext
{
    internal static readonly PipelineContext Plain = new();

    /// <summary>What <c>db</c> stands for, and the input of a pipeline that has none of its own.</summary>
    public Database? Database { get; init; }

    /// <summary>What <c>now</c> means for that database, and where its containers are read.</summary>
    public Moment AsOf { get; init; }

    /// <summary>If set, the pipeline runs pure: with no effects, streams or reflection, and within these limits. Set it for any pipeline that the program did not write.</summary>
    public PipelineLimits? Limits { get; init; }

    /// <summary>The hub that <c>sync</c>, <c>tag</c> and <c>grant</c> talk to.</summary>
    public HubClient? Hub { get; init; }

    /// <summary>Stops the pipeline, wherever it is.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>The wall clock, which also times the limits and time-outs. The default is the system's.</summary>
    public TimeProvider Clock { get; init; } = TimeProvider.System;

    /// <summary>Where <c>print</c> writes. The default is the console.</summary>
    public TextWriter? Output { get; init; }

    /// <summary>Hears of each item that fails in a stream, which drops it and goes on. The default writes to standard error.</summary>
    public Action<Exception> OnStreamError { get; init; } = error =>
        Console.Error.WriteLine(Graphs.TerminalGuard.Line(error.Message));

    /// <summary>What <c>now</c> means, where that is a view that no moment names.</summary>
    internal Graphs.Graph? Slice { get; init; }

    /// <summary>Gathers what a person should be told beside the result.</summary>
    internal QueryNotes? Notes { get; init; }

    internal ImmutableDictionary<string, object?> Variables { get; init; } = [];

    internal ImmutableDictionary<Type, Func<Effect, object?>> Handlers { get; init; } = [];

    /// <summary>The same, with a value for <c>$name</c>. A delegate is also what <c>func["name"]</c> calls, which is how stored text refers to code.</summary>
    public PipelineContext With(string name, object? value) => this with { Variables = Variables.SetItem(name, Data.From(value)) };

    /// <summary>The same, with a handler for one type of effect, in place of whatever that effect would do.</summary>
    public PipelineContext Handle<TEffect>(Func<TEffect, object?> handler)
        where TEffect : Effect
    {
        ArgumentNullException.ThrowIfNull(handler);
        return this with { Handlers = Handlers.SetItem(typeof(TEffect), effect => handler((TEffect)effect)) };
    }
}

/// <summary>How much a pure pipeline may take.</summary>
public sealed record PipelineLimits
{
    /// <summary>How long it may run. The default is five seconds.</summary>
    public TimeSpan Time { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>How many items all its steps may give between them, with eight characters counting as one. The default is four million.</summary>
    public long Cost { get; init; } = 4_000_000;

    /// <summary>How deep it, and any value that it builds, may nest. The default is 64.</summary>
    public int Nesting { get; init; } = 64;
}
