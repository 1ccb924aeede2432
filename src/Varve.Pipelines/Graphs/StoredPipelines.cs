using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>Runs the pipelines that a data model stores.</summary>
public static class StoredPipelines
{
    /// <summary>From now on, holds this handle's commits to the model's <c>holds</c> rules. Each runs pure, and one that fails or passes a limit does not hold.</summary>
    public static void CheckPipelines(this Graph graph, PipelineLimits? limits = null)
    {
        ArgumentNullException.ThrowIfNull(graph);
        var context = new PipelineContext { Limits = limits ?? new PipelineLimits() };
        graph.Keeper.PipelineCheck = (text, slice) =>
        {
            try
            {
                return (slice | Op.Parse(text)).Collect(context) is true ? null : "The graph fails a pipeline";
            }
            catch (VarveException error) when (error is PipelineException or Misuse or LimitExceededException)
            {
                return $"A pipeline cannot be run ({error.Message.TrimEnd('.')})";
            }
        };
    }
}
