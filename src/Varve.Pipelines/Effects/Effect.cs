namespace Varve.Pipelines;

/// <summary>
/// An action, as data. Making one does nothing; <see cref="Run"/> performs it. A program adds its own by deriving from this, and
/// replaces what any of them does with <see cref="PipelineContext.Handle"/>.
/// </summary>
public abstract record Effect
{
    /// <summary>Performs it, through the context's handler for its type if there is one, and gives its result.</summary>
    /// <exception cref="VarveException">The context is pure.</exception>
    public object? Run(PipelineContext? context = null)
    {
        context ??= PipelineContext.Plain;
        new Evaluation(context).RequireTrust("perform an effect");
        return context.Handlers.TryGetValue(GetType(), out Func<Effect, object?>? handler) ? handler(this) : Perform(context);
    }

    /// <summary>What it does when the context has no handler for it.</summary>
    protected virtual object? Perform(PipelineContext context) => throw new Misuse($"Nothing handles a {GetType().Name}. Give the context a handler for it.");
}
