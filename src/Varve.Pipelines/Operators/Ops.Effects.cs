using System.Reactive.Linq;
using Varve.Graphs;
using static Varve.Pipelines.Operator;

namespace Varve.Pipelines;

// Performing effects, and starting streams.
public static partial class Ops
{
    /// <summary>Performs the effect that comes to it, and gives that effect's result. With a function, it applies that instead.</summary>
    /// <example>new_stream | run | is_a[Stream] → true</example>
    /// <example>new_stream | run[execute] | is_a[Stream] → true</example>
    /// <example>nm | value | run[to_upper_case] → "ANNA"</example>
    /// <example>5 | run → error</example>
    public static Op Run { get; } = Define("run|execute[function?]", Traits.Impure, c => c.Has(0) ? c.Function(0)(Data.Collected(c.Input)) : c.In<Effect>("an effect").Run(c.Context));

    /// <summary>Applies a function to the whole input, for what it does, and passes the input on.</summary>
    /// <example>[1, 2] | tap[print] → [1, 2]</example>
    public static Op Tap { get; } = Define("tap[function]", c =>
    {
        object? input = Data.Collected(c.Input);
        Data.Collected(c.Function(0)(input));
        return input;
    });

    /// <summary>Applies a function to each item at once, for what it does.</summary>
    /// <example>[ET.Wine | db, ET.Wine | db] | for_each[run] | always[db | now | all[ET.Wine] | length] → 2</example>
    public static Op ForEach { get; } = Define("for_each[function]", c =>
    {
        foreach (object? result in c.Items.Select(c.Function(0)))
            Data.Collected(result);
        return null;
    });

    /// <summary>Writes the input as a line of the context's output.</summary>
    /// <example>"hello" | print → null</example>
    public static Op Print { get; } = Define("print", Traits.Impure, c =>
    {
        string text = Words.Of(c.Input);
        (c.Context.Output ?? Console.Out).WriteLine(c.Context.Output is null ? Graphs.TerminalGuard.Lines(text) : text);
        return null;
    });

    /// <summary>A stream of a database's events from now on: all, or those of a type such as <c>Instantiated[ET.Film]</c>.</summary>
    /// <example>db | on[Terminated[ET.Dish]] | is_a[Stream] → true</example>
    /// <example>db | on[ET.Dish] → error</example>
    public static Op On { get; } = Define("on[kind?]", Traits.Impure, c => c.In<Database>("a database").Graph.Events() is var events && c[0] is null or Op
        ? c.StreamOf(events).SelectMany(happened => c.Guarded(happened, each => c[0] is null || c.Evaluation.IsA(c[0], each) ? [each] : []))
        : throw Misuse.Needs("a kind of event, as in Instantiated[ET.Film]", c[0]));

    /// <summary>A stream of a database's commits from now on, whatever they change.</summary>
    /// <example>db | on_commit | is_a[Stream] → true</example>
    public static Op OnCommit { get; } = Define("on_commit", Traits.Impure, c => new Feed<Commit>(c.In<Database>("a database"), commit => [commit]));

    /// <summary>Starts a stream, and applies a function to each item; <c>run</c> performs each as an effect. It gives the subscription, which <c>stop</c> ends.</summary>
    /// <example>new_stream | run | ($s => $s | map[add[1]] | subscribe[$n => db | put["n", $n] | run] | always[4 | push[$s] | run]) | always[db | get["n"]] → 5</example>
    /// <example>[1] | subscribe[print] → error</example>
    public static Op Subscribe { get; } = Define("subscribe[function]", Traits.Impure, c =>
    {
        Func<object?, object?> handle = c.Function(0);
        IDisposable running = c.StreamOf(c.In<IObservable<object?>>("a stream"))
            .Subscribe(item => c.Guarded(item, each => [handle(each)]), c.Context.OnStreamError);
        return new StreamSubscription((Op)c[0]!, running);
    });

    /// <summary>The effect of making a stream that can be pushed into.</summary>
    /// <example>new_stream | is_a[Effect] → true</example>
    public static Op NewStream { get; } = Define("new_stream", Traits.Impure | Traits.Source, _ => new NewStreamEffect());

    /// <summary>The effect of sending the input into a pushable stream.</summary>
    /// <example>5 | push[new_stream | run] | run → null</example>
    /// <example>5 | push[db | on] → error</example>
    public static Op Push { get; } = Define("push[stream]", Traits.Impure, c => new PushEffect(c.Argument<Pushable>(0, "a pushable stream"), Data.Collected(c.Input)));

    /// <summary>The effect of ending a subscription, a server, a WebSocket or a pushable stream.</summary>
    /// <example>db | on | subscribe[print] | stop | run → null</example>
    /// <example>5 | stop | run → error</example>
    public static Op Stop { get; } = Define("stop|unsubscribe|stop_server|close", Traits.Impure, c => new StopEffect(c.In<object>("something that is running")));
}
