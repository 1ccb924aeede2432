using Varve.Pipelines;

namespace Varve.Cli.Shell;

/// <summary>What a pipeline's text shows that it may do, which decides how its database is opened.</summary>
internal static class Intent
{
    public static bool IsImpure(Op pipeline) => MayWrite(pipeline) || Mentions(pipeline, step => step.Operator!.Traits.HasFlag(Traits.Impure));

    public static bool MayWrite(Op pipeline) => Mentions(pipeline, step => step.Name is "delegate_of" or "to_delegate" && step.Bound.Count > 1)
        || (Mentions(pipeline, step => step.Name is "transact" or "into" or "put" or "delete" or "add_to") && Mentions(pipeline, step => step.Is(Ops.Run)));

    private static bool Mentions(object? value, Func<Op, bool> test) => value switch
    {
        Op op => op.Chain.Any(step => test(step) || Mentions(step.Bound, test)),
        ItemList list => list.Any(item => Mentions(item, test)),
        ItemMap map => map.Values.Any(item => Mentions(item, test)),
        _ => false,
    };
}
