using System.Globalization;

namespace Varve.Tests;

/// <summary>Runs a randomised test from fixed seeds. <c>VARVE_SEEDS=first-last</c> chooses others, to replay a failure or to search further.</summary>
internal static class Seeds
{
    public static void Run(int count, Action<Random, int> test)
    {
        int[] range = Environment.GetEnvironmentVariable("VARVE_SEEDS")?.Split('-').Select(text => int.Parse(text, CultureInfo.InvariantCulture)).ToArray() ?? [1, count];
        for (int seed = range[0]; seed <= range[^1]; seed++)
        {
            try
            {
                test(new Random(seed), seed);
            }
            catch (Exception error)
            {
                throw new InvalidOperationException($"Failed with VARVE_SEEDS={seed}", error);
            }
        }
    }

    public static T Pick<T>(this Random random, IReadOnlyList<T> choices) => choices[random.Next(choices.Count)];

    public static bool OneIn(this Random random, int odds) => random.Next(odds) == 0;

    /// <summary>Mixes lists at random, keeping the order within each.</summary>
    public static List<T> Interleave<T>(this Random random, IEnumerable<IEnumerable<T>> lists)
    {
        List<Queue<T>> queues = [.. lists.Select(list => new Queue<T>(list))];
        var mixed = new List<T>();
        while (queues.RemoveAll(queue => queue.Count == 0) >= 0 && queues.Count > 0)
        {
            Queue<T> queue = random.Pick(queues);
            for (int run = random.OneIn(4) ? random.Next(queue.Count) : 0; run >= 0; run--)
                mixed.Add(queue.Dequeue());
        }

        return mixed;
    }

    /// <summary>A copy with a few bytes flipped, dropped, repeated or made extreme.</summary>
    public static byte[] Mutate(this Random random, ReadOnlySpan<byte> original)
    {
        List<byte> bytes = [.. original];
        for (int edits = random.Next(1, 4); edits > 0 && bytes.Count > 0; edits--)
        {
            int at = random.Next(bytes.Count), length = random.Next(1, Math.Min(16, bytes.Count - at) + 1);
            switch (random.Next(6))
            {
                case 0: bytes[at] ^= (byte)(1 << random.Next(8)); break;
                case 1: bytes[at] = (byte)random.Next(256); break;
                case 2: bytes.RemoveRange(at, length); break;
                case 3: bytes.InsertRange(random.Next(bytes.Count), bytes.GetRange(at, length)); break;
                case 4: bytes.InsertRange(at, [0xFF, 0xFF, 0xFF, 0xFF, 0x07]); break;
                default: bytes[at] = bytes[random.Next(bytes.Count)]; break;
            }
        }

        return [.. bytes];
    }
}
