using System.Text.Json;
using Varve.Graphs;
using static Varve.Graphs.Types;

namespace Varve.Tests;

public sealed class RandomUpdateTests : TwoReplicas
{
    [Fact]
    public void Whatever_is_done_to_an_object_is_what_is_read_back_and_no_child_is_left_over() =>
        Seeds.Run(40, (random, _) =>
        {
            Database db = Open();
            var kept = new Binder { Id = 1 };
            Entity<Binder> entity = db.Graph.Add(kept);
            for (int step = 0; step < 25; step++)
            {
                int way = random.Next(4);
                if (way == 0)
                    entity.Update(binder => kept = Edited(binder, random));
                else if (way == 1)
                    entity.Replace(Edited(kept, random));
                else if (way == 2)
                    entity.Update(binder => kept = Edited(Copy(binder), random));
                else
                    db.Graph.Upsert(kept = Edited(Copy(kept), random));

                Assert.Equal(Json(kept), Json(entity.Read()));
                Assert.Equal(PagesIn(kept).Count(), db.Graph.Count(ET["Page"]));
                Assert.Equal(kept.Open.Count + kept.Done.Count, db.Graph.Count(ET["Job"]));
                Assert.Equal(0, ChangesBy(db, () => entity.Replace(Copy(kept))));
            }
        });

    private static string Json(Binder binder) => JsonSerializer.Serialize(binder);

    private static T Copy<T>(T source) => JsonSerializer.Deserialize<T>(JsonSerializer.Serialize(source))!;

    private static IEnumerable<Page> PagesIn(Binder binder) =>
        binder.Pages.Concat(binder.Drafts).Append(binder.Cover).OfType<Page>().SelectMany(WithThoseBelow);

    private static IEnumerable<Page> WithThoseBelow(Page page) => page.Below.SelectMany(WithThoseBelow).Prepend(page);

    // Few words, so that children are often equal.
    private static Binder Edited(Binder binder, Random random)
    {
        for (int edits = random.Next(1, 5); edits > 0; edits--)
        {
            string? word = random.Pick(["a", "b", "default", null]);
            List<Page> pages = [.. PagesIn(binder)];
            List<Page> someList = random.Pick([binder.Pages, binder.Drafts, .. pages.Select(page => page.Below).Take(2)]);
            List<Job> jobs = random.Pick([binder.Open, binder.Done]);
            int number = random.Next(5);
            Action edit = random.Next(12) switch
            {
                0 => () => binder.Note = word,
                1 => () => binder.Cover = word is null ? null : new Page { Text = word },
                2 => () => Edit(binder.Words, word, random),
                3 => () => Edit(binder.Sizes, new Size(number, word), random),
                4 => () => binder.Tags.SymmetricExceptWith([number]),
                5 when pages.Count > 0 => () => random.Pick(pages).Text = word,
                6 => () => Transfer(binder.Pages, binder.Drafts, random),
                7 => () => Transfer(binder.Open, binder.Done, random),
                8 when !binder.Open.Concat(binder.Done).Any(job => job.Id == number) =>
                    () => jobs.Add(new Job(number, word)),
                8 or 9 when jobs.Count > 0 => () => jobs[0] = jobs[0] with { Title = word },
                10 when jobs.Count > 0 => () => jobs.RemoveAt(random.Next(jobs.Count)),
                _ => () => Edit(someList, new Page { Text = word }, random),
            };
            edit();
        }

        return binder;
    }

    private static void Edit<T>(List<T> list, T item, Random random)
    {
        int roll = list.Count == 0 ? 9 : random.Next(6);
        if (roll == 0)
            list.RemoveAt(random.Next(list.Count));
        else if (roll == 1)
            list[random.Next(list.Count)] = item;
        else if (roll == 2)
            list.Reverse();
        else
            list.Insert(random.Next(list.Count + 1), item);
    }

    private static void Transfer<T>(List<T> first, List<T> second, Random random)
    {
        (List<T> from, List<T> to) = random.OneIn(2) ? (first, second) : (second, first);
        if (from.Count == 0)
            return;
        to.Insert(random.Next(to.Count + 1), from[^1]);
        from.RemoveAt(from.Count - 1);
    }

    private sealed record Job([EntityKey] int Id, string? Title = "default");

    private sealed class Page
    {
        public string? Text { get; set; } = "default";

        [Owned]
        public List<Page> Below { get; set; } = [];
    }

    private sealed class Binder
    {
        [EntityKey]
        public int Id { get; set; }

        public string? Note { get; set; } = "default";

        public List<string?> Words { get; set; } = [];

        public List<Size> Sizes { get; set; } = [];

        public SortedSet<int> Tags { get; set; } = [];

        [Owned]
        public Page? Cover { get; set; }

        [Owned]
        public List<Page> Pages { get; set; } = [];

        [Owned]
        public List<Page> Drafts { get; set; } = [];

        [Owned]
        public List<Job> Open { get; set; } = [];

        [Owned]
        public List<Job> Done { get; set; } = [];
    }

    private record struct Size(int Width, string? Unit);
}
