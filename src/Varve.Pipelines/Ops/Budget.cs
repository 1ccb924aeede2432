namespace Varve.Pipelines;

/// <summary>Holds one run to its limits, and stops it when it is cancelled. Every step and every item passes through here.</summary>
internal sealed class Budget(PipelineContext context)
{
    private readonly PipelineLimits? _limits = context.Limits;
    private readonly long _start = context.Limits is null ? 0 : context.Clock.GetTimestamp();
    private long _spent;

    public void Spend(long size)
    {
        context.Cancellation.ThrowIfCancellationRequested();
        if (_limits is null)
            return;
        if ((_spent += Math.Min(size, int.MaxValue)) > _limits.Cost)
            throw TooLarge(_limits);
        if (context.Clock.GetElapsedTime(_start) > _limits.Time)
            throw new Refusal(FormattableString.Invariant($"The pipeline ran for longer than its limit of {_limits.Time.TotalSeconds} seconds."));
    }

    /// <summary>Accounts for a value that a step has given.</summary>
    public void Admit(object? value)
    {
        Spend(_limits is null ? 0 : Sizes.Shallow(value));
        if (_limits is not null && value is ISized sized && (sized.Weight > _limits.Cost || sized.Depth > _limits.Nesting))
            throw sized.Depth > _limits.Nesting ? new Refusal($"It nests deeper than its limit of {_limits.Nesting} levels.") : TooLarge(_limits);
    }

    private static Refusal TooLarge(PipelineLimits limits) => new(FormattableString.Invariant($"The pipeline handled more than its limit of {limits.Cost:N0} items. Narrow it, or take fewer."));
}
