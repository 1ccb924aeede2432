namespace Varve.Tests;

public sealed class MergedOrderTests : TwoReplicas
{
    public static TheoryData<ListKind> Kinds => [.. Enum.GetValues<ListKind>()];

    [Theory, MemberData(nameof(Kinds))]
    public void Insertions_among_items_added_together_land_where_each_was_put(ListKind kind) =>
        Assert.Equal("aYbXcd", Merged(kind, "abcd", list => list.Insert(2, "X"), list => list.Insert(1, "Y")));

    [Theory, MemberData(nameof(Kinds))]
    public void An_insertion_does_not_undo_anothers_move(ListKind kind) =>
        Assert.Equal("Ybcda", Merged(kind, "abcd", list => list.Move(0, 3), list => list.Insert(1, "Y")));

    [Theory, MemberData(nameof(Kinds))]
    public void Runs_typed_between_the_same_two_items_stay_whole(ListKind kind) =>
        Assert.Matches(@"^<(abXY|XYab)>$", Merged(kind, "<>", list => Type(list, 1, "ab"), list => Type(list, 1, "XY")));

    [Theory, MemberData(nameof(Kinds))]
    public void Runs_typed_backwards_stay_whole(ListKind kind) => Assert.Matches(@"^<(cbaZYX|ZYXcba)>$", Merged(
        kind, "<>", list => Assert.All("abc", word => list.Insert(1, $"{word}")), list =>
            Assert.All("XYZ", word => list.Insert(1, $"{word}"))));

    [Theory, MemberData(nameof(Kinds))]
    public void Two_prepends_both_come_first(ListKind kind) =>
        Assert.Matches("^(XY|YX)ab$", Merged(kind, "ab", list => list.Insert(0, "X"), list => list.Insert(0, "Y")));

    [Theory, MemberData(nameof(Kinds))]
    public void An_append_and_a_prepend_keep_their_ends(ListKind kind) =>
        Assert.Equal("bxya", Merged(kind, "xy", list => list.Insert(2, "a"), list => list.Insert(0, "b")));

    [Theory, MemberData(nameof(Kinds))]
    public void Two_moves_of_one_item_leave_it_once_where_the_later_put_it(ListKind kind) =>
        Assert.Equal("bcdae", Merged(kind, "abcde", list => list.Move(0, 4), list => list.Move(0, 3)));

    [Theory, MemberData(nameof(Kinds))]
    public void Runs_put_at_the_end_in_turns_stay_whole(ListKind kind)
    {
        (EditedList ours, EditedList theirs) = (EditedList.Start(A, kind, ["."]), new EditedList(B, kind));
        Sync();
        foreach ((int at, (char our, char their)) in "abc".Zip("XYZ").Index())
        {
            ours.Insert(at + 1, $"{our}");
            Later();
            theirs.Insert(at + 1, $"{their}");
            Later();
        }

        Sync();
        Assert.Matches(@"^\.(abcXYZ|XYZabc)$", Agreed(db => new EditedList(db, kind).ToString()));
    }

    [Theory, InlineData(ListKind.OrderedField), InlineData(ListKind.TypedValues), InlineData(ListKind.KeyedChildren)]
    public void Appends_to_a_field_sort_by_when_each_run_began_whoever_made_the_list(ListKind kind)
    {
        EditedList.Start(B, kind, ["."]);
        Apart(db => Type(new EditedList(db, kind), 1, "ab"), db => Type(new EditedList(db, kind), 1, "XY"));
        Assert.Equal(".abXY", Agreed(db => new EditedList(db, kind).ToString()));
    }

    [Fact]
    public void What_is_added_to_a_sequence_sorts_by_time_and_a_batch_stays_whole()
    {
        A.Sequence("log").Add("a");
        Later();
        B.Sequence("log").Add("b");
        Clock.Advance(TimeSpan.FromMicroseconds(100));
        A.Sequence("log").AddRange(Enumerable.Repeat<Value>("c", 40));
        Sync();
        Assert.Equal("ab" + new string('c', 40), Agreed(db => string.Concat(db.Sequence("log"))));
    }

    [Fact]
    public void A_run_goes_on_in_the_chain_that_its_author_starts_after_a_crash() => Seeds.Run(20, (_, _) =>
    {
        Database[] replicas =
            [.. new[] { "maker", "ana", "ana", "bo" }.Select(name => Open(options: Options with { Identity = name }))];
        replicas[0].Sequence("list").AddRange(["<", ">"]);
        Exchange(replicas);
        replicas[1].Sequence("list").Insert(1, "a");
        Exchange(replicas[1], replicas[2]);
        replicas[2].Sequence("list").Insert(2, "b");
        replicas[2].Sequence("list").Insert(1, "0");
        replicas[3].Sequence("list").Insert(1, "X");
        Exchange(replicas);
        Assert.Matches("^<(0abX|X0ab)>$", string.Concat(replicas[0].Sequence("list")));
    });

    [Fact]
    public void There_is_room_between_two_replacements_of_one_item_and_nothing_moves()
    {
        A.Sequence("list").AddRange(["<", "old", ">"]);
        Apart(db => db.Sequence("list")[1] = "a", db => db.Sequence("list")[1] = "b");
        Sequence list = A.Sequence("list");
        Assert.Equal(1, ChangesBy(A, () => list.Insert(2, "-")));
        Snapshot between = A.Snapshot();
        (list[1], list[3]) = ("A", "B");
        Assert.Equal("<A-B>", string.Concat(list));
        list.Reset(between);
        Assert.Equal("<a-b>", string.Concat(list));
    }

    [Fact]
    public void What_was_put_beside_an_item_stays_beside_its_replacement()
    {
        A.Sequence("list").AddRange(["a", "b", "c"]);
        Apart(
            db => Array.ForEach([(2, ")"), (1, "(")], edit => db.Sequence("list").Insert(edit.Item1, edit.Item2)),
            db => db.Sequence("list")[1] = "B");
        Assert.Equal("a(B)c", Agreed(db => string.Concat(db.Sequence("list"))));
    }

    [Theory]
    [InlineData("abc", "axbc", "axbc"), InlineData("axbc", "abc", "axbc"), InlineData("xab", "aby", "xaby")]
    [InlineData("abx", "yab", "yabx")]
    [InlineData("axb", "ayb", "axyb")]
    public void Two_replicas_that_make_one_keyed_entity_share_the_items_that_both_gave_it(
        string ours, string theirs, string merged)
    {
        EditedList.Start(A, ListKind.KeyedChildren, ours.Select(word => $"{word}"));
        Later();
        EditedList list = EditedList.Start(B, ListKind.KeyedChildren, theirs.Select(word => $"{word}"));
        Sync();
        Assert.Equal(merged, Agreed(db => new EditedList(db, ListKind.KeyedChildren).ToString()));

        // The merged list can be edited like any other.
        Seeds.Run(1, (random, _) => ListScript.Run(random, list, steps: 12, "w"));
    }

    [Fact]
    public void What_a_third_adds_to_the_earlier_copy_of_a_list_keeps_its_place()
    {
        Database third = Open(options: Options with { Identity = "cy" });
        EditedList.Start(A, ListKind.KeyedChildren, ["a", "b"]);
        Exchange(A, third);
        Later();
        new EditedList(third, ListKind.KeyedChildren).Insert(2, "z");
        Later();
        EditedList.Start(B, ListKind.KeyedChildren, ["a", "b"]);
        Exchange(A, B, third);
        Assert.Equal("abz", new EditedList(B, ListKind.KeyedChildren).ToString());
    }

    [Fact]
    public void A_keyed_child_that_both_insert_is_there_once() => Seeds.Run(12, (_, _) =>
    {
        Database[] replicas =
            [.. new[] { "maker", "ana", "bo" }.Select(name => Open(options: Options with { Identity = name }))];
        EditedList.Start(replicas[0], ListKind.KeyedChildren, ["a", "b", "c"]);
        Exchange(replicas);
        Type(new EditedList(replicas[1], ListKind.KeyedChildren), 1, "wxy");
        Type(new EditedList(replicas[2], ListKind.KeyedChildren), 1, "x");
        Exchange(replicas);
        Assert.Equal("awxybc", new EditedList(replicas[0], ListKind.KeyedChildren).ToString());
    });

    [Theory, MemberData(nameof(Kinds))]
    public void Random_offline_edits_merge_as_each_author_meant(ListKind kind) =>
        Seeds.Run(kind == ListKind.Sequence ? 200 : 40, (random, _) =>
        {
            Database[] replicas = [.. Enumerable.Range(0, 3).Select(i => Database.InMemory(
                Options with { Identity = random.OneIn(2) ? "shared" : $"author {i}", SeededRandom = random }))];
            EditedList.Start(replicas[0], kind, Enumerable.Range(0, random.Next(6)).Select(i => $"start{i}"));
            for (int round = 0; round < 3; round++)
            {
                Exchange(replicas);
                List<string> start = new EditedList(replicas[0], kind).Read();
                List<ListScript> scripts =
                    [.. replicas.Select((db, i) => new ListScript(new EditedList(db, kind), $"r{round}a{i}-"))];
                for (int step = random.Next(4, 16); step > 0; step--)
                {
                    random.Pick(scripts).Step(random);
                    Clock.Advance(TimeSpan.FromMicroseconds(random.Pick([0, 1, 50_000])));
                }

                Exchange(replicas);
                List<string> merged = new EditedList(replicas[0], kind).Read();
                Assert.All(replicas, db => Assert.Equal(merged, new EditedList(db, kind).Read()));
                ListScript.AssertIntent(start, scripts, merged);
            }

            Array.ForEach(replicas, db => db.Dispose());
        });

    private static void Type(EditedList list, int at, string words)
    {
        foreach (char word in words)
            list.Insert(at++, $"{word}");
    }

    private string Merged(ListKind kind, string start, Action<EditedList> onA, Action<EditedList> onB)
    {
        EditedList.Start(A, kind, start.Select(word => $"{word}"));
        Apart(db => onA(new EditedList(db, kind)), db => onB(new EditedList(db, kind)));
        return Agreed(db => new EditedList(db, kind).ToString());
    }
}
