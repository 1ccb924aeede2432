using System.Diagnostics;

namespace Varve.Benchmarks;

/// <summary>One run of the benchmark: where its files go, how much data it uses, and how two sides are timed.</summary>
internal sealed record Run(string Folder, int Size, string[] Chosen)
{
    public bool Wants(params string[] workloads) => Chosen.Intersect(workloads).Any();

    /// <summary>A database with every default, but that its signing key stays in the run's folder.</summary>
    public Database Open(string name) => Database.Open(Path.Combine(Folder, name + ".varve"), new DatabaseOptions { Home = Folder });

    /// <summary>
    /// Times two sides in alternating rounds, so that both meet the same noise. Each round gives a checksum of its answers,
    /// and the sides must agree. Rounds before 0 warm the code up, and are not timed.
    /// </summary>
    public static Result Race(string workload, int rounds, long operationsPerRound, Func<int, long> varve, Func<int, long> peer, int warmUp = 0)
    {
        Console.Error.WriteLine($"{workload}…");
        Func<int, long>[] sides = [varve, peer];
        double[] seconds = new double[2];
        long[] answers = new long[2];
        GC.Collect();
        for (int round = -warmUp; round < rounds; round++)
        {
            foreach (int side in new[] { round & 1, 1 - (round & 1) })
            {
                long start = Stopwatch.GetTimestamp();
                answers[side] = sides[side](round);
                seconds[side] += round < 0 ? 0 : Stopwatch.GetElapsedTime(start).TotalSeconds;
            }

            if (answers[0] != answers[1])
                throw new InvalidOperationException($"{workload}: Varve answered {answers[0]}, and its peer {answers[1]}.");
        }

        return new Result(workload, rounds * operationsPerRound / seconds[0], rounds * operationsPerRound / seconds[1]);
    }

    /// <summary>Times two sides that write, and so have no answers until they are read.</summary>
    public static Result Race(string workload, int rounds, long operationsPerRound, Action<int> varve, Action<int> peer, int warmUp = 0)
    {
        return Race(workload, rounds, operationsPerRound, Silent(varve), Silent(peer), warmUp);

        static Func<int, long> Silent(Action<int> side) => round =>
        {
            side(round);
            return 0;
        };
    }
}
