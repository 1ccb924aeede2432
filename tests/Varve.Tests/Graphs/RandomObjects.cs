using Varve.Graphs;

namespace Varve.Tests;

/// <summary>Random writes of keyed and owned objects, to a graph that other writers may have left in any state.</summary>
internal static class RandomObjects
{
    public static void Change(Graph graph, Random random)
    {
        string name = $"board {random.Next(2)}", text = $"{random.Next(3)}";
        List<string> words = [.. random.GetItems(["a", "b", "c", "d"], random.Next(4))];
        if (random.OneIn(6))
        {
            graph.Remove<Version1.Board>(name);
        }
        else if (random.OneIn(2))
        {
            List<Version1.Card> cards = [.. words.Distinct().Select(word => new Version1.Card(word, text))];
            graph.Upsert(
                new Version1.Board(
                    name, text, new(1), words, cards, words.ConvertAll(word => new Version1.Note(word, text, word))));
        }
        else
        {
            List<Version2.Card> cards = [.. words.Distinct().Select(word => new Version2.Card(word, text, word))];
            graph.Upsert(new Version2.Board(name, text, new(1, 2), words, cards, [], random.OneIn(2) ? null : text));
        }
    }
}
