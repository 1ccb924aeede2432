using Varve.Pipelines;

namespace Varve.GraphQL;

/// <summary>Works out a field's value: a pipeline, a function that the host has registered by name, or a C# function. Only the first two can be stored.</summary>
public sealed class Resolver
{
    private Resolver()
    {
    }

    /// <summary>Reads the parent's key, property or graph field that has the field's name.</summary>
    public static Resolver SameName { get; } = Named("same_name");

    /// <summary>As <see cref="SameName"/>, with the name in PascalCase.</summary>
    public static Resolver PascalCase { get; } = Named("pascal_case");

    /// <summary>Its pipeline, which runs pure on the parent, with each argument as <c>$name</c> and all as <c>$args</c>.</summary>
    public Op? Pipeline { get; private init; }

    /// <summary>The name of its function in <see cref="GraphQLOptions.Functions"/>.</summary>
    public string? FunctionName { get; private init; }

    internal Func<FieldCall, object?>? Function { get; private init; }

    /// <summary>For a subscription, whether its parent is all of a commit's events, and its result all that is to be sent.</summary>
    internal bool TakesWholeCommits { get; private init; }

    /// <summary>A pipeline as a resolver.</summary>
    public static implicit operator Resolver(Op pipeline) => new() { Pipeline = pipeline ?? throw new ArgumentNullException(nameof(pipeline)) };

    /// <summary>The function that the serving program registers under a name.</summary>
    public static Resolver Named(string function) => new() { FunctionName = function ?? throw new ArgumentNullException(nameof(function)) };

    /// <summary>A function. It must be synchronous, since a mutation's runs inside a transaction.</summary>
    public static Resolver Of(Func<FieldCall, object?> function) => new() { Function = function ?? throw new ArgumentNullException(nameof(function)) };

    /// <summary>Its pipeline's text, or its function's name.</summary>
    public override string ToString() => Pipeline?.ToString() ?? FunctionName ?? "a C# function";

    internal static Resolver OfCommits(Func<FieldCall, object?> function) => new() { Function = function, TakesWholeCommits = true };
}
