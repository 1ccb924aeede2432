using Varve.Bundles;
using Varve.Graphs;

namespace Varve.Tests;

public sealed class OrderCostTests : TwoReplicas
{
    [Theory]
    [InlineData("front"), InlineData("one index"), InlineData("typing")]
    [InlineData("typing with slips"), InlineData("middle"), InlineData("stack")]
    public void Ten_thousand_insertions_at_one_place_are_one_small_change_each(string pattern)
    {
        List<Value> plain = [.. Enumerable.Range(1, 10).Select(i => (Value)(-i))];
        var list = Sequence.Create(A, plain);
        int removals = 0;
        int changes = ChangesBy(A, () => Assert.All(Enumerable.Range(0, 10_000).Chunk(100), batch => A.Transact(() =>
        {
            foreach (int i in batch)
            {
                int index = pattern switch
                {
                    "front" =>
                    0,
                    "one index" => 3,
                    "middle" => plain.Count / 2,
                    "stack" => plain.Count,
                    _ =>
                    plain.Count - 3
                };
                plain.Insert(index, i);
                list.Insert(index, i);
                int undone = pattern == "typing with slips" && i % 3 == 2
                    ? 1
                    : pattern == "stack" && i % 25 == 24 ? 20 : 0;
                for (int back = 0; back < undone; back++, removals++)
                {
                    plain.RemoveAt(index - back);
                    list.RemoveAt(index - back);
                }
            }
        })));

        Assert.Equal(plain, list.ToList());
        Assert.Equal(10_000, changes - removals);
        Assert.InRange(LongestPath(A), 1, 48);
    }

    [Fact]
    public void An_insertion_reads_no_more_for_the_insertions_before_it()
    {
        var list = Sequence.Create(A, ["<", ">"]);
        long[] rows = [.. Enumerable.Range(0, 2000).Select(i => RowsVisited(() => list.Insert(1, i)))];
        Assert.InRange(rows[^1], 1, rows[10] + 5);
    }

    [Theory, InlineData(0), InlineData(1)]
    public void Two_authors_who_take_turns_at_one_place_keep_paths_short(int stride)
    {
        A.Sequence("list").AddRange(["<", ">"]);
        for (int turn = 0; turn < 120; turn++)
        {
            Sync();
            (turn % 2 == 0 ? B : A).Sequence("list").Insert(1 + (stride * turn), turn);
        }

        Assert.InRange(LongestPath(A), 1, 48);
    }

    [Fact]
    public void Insertions_that_leave_a_path_no_room_still_land_and_move_few_items()
    {
        List<Value> plain = ["<", ">"];
        var list = Sequence.Create(A, plain);
        var random = new Random(1);
        int changes = ChangesBy(A, () => A.Transact(() =>
        {
            for (int i = 0, index = 1; i < 4000; i++, index += random.Next(2))
            {
                plain.Insert(index, i);
                list.Insert(index, i);
            }
        }));

        Assert.Equal(plain, list.ToList());
        Assert.InRange(changes, 4001, 3 * 4000);
        AssertSound(A);
    }

    [Theory]
    [InlineData(ListKind.Sequence, 1), InlineData(ListKind.OrderedField, 5), InlineData(ListKind.TypedValues, 5)]
    [InlineData(ListKind.OwnedObjects, 6), InlineData(ListKind.KeyedChildren, 7)]
    public void An_edit_anywhere_in_a_long_list_writes_a_few_changes(ListKind kind, int most)
    {
        EditedList list = EditedList.Start(A, kind, Enumerable.Range(0, 500).Select(i => $"{i}"));
        Assert.All([0, 250, 502], at => Assert.InRange(ChangesBy(A, () => list.Insert(at, $"at {at}")), 1, most));
        Assert.Equal((1, 1), (ChangesBy(A, () => list.Move(0, 400)), ChangesBy(A, () => list.Move(499, 3))));
        Assert.InRange(ChangesBy(A, () => list.RemoveAt(100)), 1, most);
    }

    [Fact]
    public void Prepending_to_a_typed_list_takes_about_the_space_that_appending_does()
    {
        (EditedList front, EditedList back) =
            (EditedList.Start(A, ListKind.TypedValues, []), EditedList.Start(B, ListKind.TypedValues, []));
        for (int i = 0; i < 400; i++)
        {
            front.Insert(0, $"{i}");
            back.Insert(i, $"{i}");
        }

        Assert.InRange(LogOf(A).Length, 1, 1.1 * LogOf(B).Length);
        Assert.InRange(LogOf(B).Length, 1, 260_000);
    }

    [Fact]
    public void Paths_have_the_bytes_that_the_format_gives()
    {
        Step[] steps = [Step.To(Muid.Parse("6650000000000-10000000002-00000003")), new(StepKind.After, 0, 1), Step.To(0)];
        Assert.Equal(
            "03" + "66500000000001000000000200000003" + "048000000001" + "80",
            Convert.ToHexString(PlacePath.Of(steps).Bytes));
        (long Number, string Hex)[] vectors =
            [(-257, "0EFEFF"), (-113, "0F8F"), (-112, "10"), (111, "EF"), (112, "F070"), (1 << 24, "F301000000")];
        Assert.All(vectors, vector =>
        {
            Assert.Equal(vector.Hex, Convert.ToHexString(PlacePath.Of([Step.To(vector.Number)]).Bytes));
            Assert.Equal([Step.To(vector.Number)], new PlacePath(Convert.FromHexString(vector.Hex)).Steps());
        });
    }

    [Fact]
    public void An_alignment_keeps_as_many_items_as_any_could() => Seeds.Run(300, (random, _) =>
    {
        (int[] before, int[] after) =
            (random.GetItems([1, 2, 3, 4], random.Next(12)), random.GetItems([1, 2, 3, 4], random.Next(12)));
        (int At, int Source)[] stayed = [.. Alignment.Stayed(before, after).Index().Where(each => each.Item >= 0)];
        Assert.All(stayed, each => Assert.Equal(before[each.Source], after[each.At]));
        Assert.Equal(stayed.Select(each => each.Source).Distinct().Order(), stayed.Select(each => each.Source));

        int[,] longest = new int[before.Length + 1, after.Length + 1];
        foreach ((int i, int j) in from i in Enumerable.Range(
            1, before.Length)
                                   from j in Enumerable.Range(1, after.Length)
                                   select (i, j))
        {
            longest[i, j] = before[i - 1] == after[j - 1]
                ? longest[i - 1, j - 1] + 1
                : Math.Max(longest[i - 1, j], longest[i, j - 1]);
        }

        Assert.Equal(longest[before.Length, after.Length], stayed.Length);
    });

    [Fact]
    public void A_long_list_can_be_shuffled_whole()
    {
        Value[] words = [.. Enumerable.Range(0, 1500).Select(i => (Value)i)];
        Graph graph = A.Graph;
        graph.Root.Set("list", Wish.List(words.Select(word => (Wish)word)));
        new Random(1).Shuffle(words);
        Assert.InRange(ChangesBy(A, () => graph.Root.Set("list", Wish.List(words.Select(word => (Wish)word)))), 1, 1499);
        Assert.Equal(words, graph.Root.Values("list"));
    }

    private static int LongestPath(Database db) =>
        BundlesOf(db)
            .SelectMany(bundle => PlainModel.Parse(bundle).Changes)
            .Max(change => change.Refinement?.Path.Length ?? 0);
}
