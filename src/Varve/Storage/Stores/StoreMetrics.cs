using System.Diagnostics.Metrics;

namespace Varve.Storage;

/// <summary>What the <c>Varve</c> meter reports.</summary>
internal static class StoreMetrics
{
    private static readonly Meter Meter = new("Varve");
    private static readonly Histogram<int> BatchSize = Meter.CreateHistogram<int>("varve.write.batch_size", "{write}", "Writes that shared one flush.");
    private static readonly Histogram<double> BatchDuration = Meter.CreateHistogram<double>("varve.write.duration", "s", "Time from asking for the write lock to the flush.");

    public static void RecordBatch(int writes, TimeSpan duration)
    {
        BatchSize.Record(writes);
        BatchDuration.Record(duration.TotalSeconds);
    }
}
