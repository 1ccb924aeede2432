using Varve.Pipelines;

namespace Varve.Cli.Shell;

/// <summary>What a pipeline's text shows that it may do, which decides how its database is opened.</summary>
internal static class Intent
{
    public static bool IsImpure(Op pipeline) => MayWrite(pipeline) || pipeline.Mentions(step => step.Operator!.Traits.HasFlag(Traits.Impure));

    public static bool MayWrite(Op pipeline) => pipeline.Mentions(step => step.Name is "delegate_of" or "to_delegate" && step.Bound.Count > 1)
        || (pipeline.Mentions(step => step.Name is "transact" or "into" or "put" or "delete" or "add_to" or "sync" or "tag" or "start_graphql_server" or "start_graphql_playground") && pipeline.Mentions(step => step.Is(Ops.Run)));
}
