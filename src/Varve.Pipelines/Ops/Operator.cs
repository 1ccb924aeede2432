using System.Collections.Concurrent;

namespace Varve.Pipelines;

[Flags]
internal enum Traits
{
    None = 0,

    /// <summary>It reads no more of its input than it needs, so that may be endless.</summary>
    Lazy = 1,

    /// <summary>Given text, it gives text back.</summary>
    Text = 2,

    /// <summary>It answers yes or no, so a chain from Z that ends with it is a type.</summary>
    Test = 4,

    /// <summary>It builds or performs an effect, opens a stream, or uses reflection.</summary>
    Impure = 8,

    /// <summary>Its arguments are passed as they are, even those that are whole pipelines.</summary>
    Quotes = 16,

    /// <summary>It needs no input, so a chain that begins with it stands for a value.</summary>
    Source = 32,
}

/// <summary>What a step does. Its signature, such as <c>skip|drop[count]</c>, gives its names and its parameters; <c>?</c> marks an optional one, and <c>...</c> any number.</summary>
internal sealed class Operator
{
    private static readonly ConcurrentDictionary<string, Operator> Defined = new();

    private Operator(string signature, Traits traits, Func<Call, object?> body)
    {
        string[] parts = signature.TrimEnd(']').Split('[');
        (Signature, Traits, Body, Names, Parameters) = (signature, traits, body, parts[0].Split('|'), parts is [_, var listed] ? listed.Split(", ") : []);
        Least = Parameters.Count(parameter => parameter[^1] is not ('?' or '.'));
        Most = signature.Contains("...") ? int.MaxValue : Parameters.Length;
        Bare = new Op(this, ItemList.None, null);
    }

    /// <summary>The value that a pipeline starts from.</summary>
    public static Operator Given { get; } = new("given[value]", Traits.None, call => call[0]);

    /// <summary>A value from the context: <c>db</c> or <c>$name</c>.</summary>
    public static Operator Variable { get; } = new("variable[name]", Traits.None, call => call.Evaluation.Lookup(call.Text(0)));

    public string Signature { get; }

    public string[] Names { get; }

    public string[] Parameters { get; }

    public int Least { get; }

    public int Most { get; }

    public Traits Traits { get; }

    public Func<Call, object?> Body { get; }

    public Func<Call, IObservable<object?>, IObservable<object?>>? OnStream { get; private init; }

    /// <summary>For a type, whether the input belongs to it.</summary>
    public Func<Call, bool>? Includes { get; private init; }

    /// <summary>Whether it is a type that does something else when a value is piped into it, as <c>ET</c> does.</summary>
    public bool IsAlsoFunction { get; private init; }

    public Op Bare { get; }

    public string Usage => Parameters.Length == 0 ? Names[0] : $"{Names[0]}[{string.Join(", ", Parameters)}]";

    /// <summary>Those of the classes that have been initialised, by each of their names.</summary>
    public static IReadOnlyDictionary<string, Operator> ByName => Defined;

    public static Op Define(string signature, Func<Call, object?> body) => Define(signature, Traits.None, body);

    public static Op Define(string signature, Traits traits, Func<Call, object?> body, Func<Call, IObservable<object?>, IObservable<object?>>? onStream = null) =>
        Listed(new Operator(signature, traits, body) { OnStream = onStream });

    public static Op DefineType(string signature, Func<Call, bool> includes, Func<Call, object?>? body = null) =>
        Listed(new Operator(signature, Traits.None, body ?? (call => includes(call))) { Includes = includes, IsAlsoFunction = body is not null });

    private static Op Listed(Operator definition)
    {
        return Array.TrueForAll(definition.Names, name => Defined.TryAdd(name, definition)) ? definition.Bare : throw new InvalidOperationException($"{definition.Signature} is defined twice.");
    }
}
