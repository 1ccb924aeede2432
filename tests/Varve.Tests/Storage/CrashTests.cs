using System.Globalization;

namespace Varve.Tests;

public sealed class CrashTests : Sandbox
{
    [Fact]
    public void A_writer_killed_at_100_random_points_loses_no_acknowledged_commit()
    {
        string path = PathOf("crash.varve");
        Seeds.Run(100, (random, seed) =>
        {
            using var writer = new Child(Child.Helper, ["write-until-killed", path], Folder);

            // Every tenth dies while it is still starting, opening or making its first commit.
            string printed = seed % 10 == 1 ? "" : writer.ReadLine() + "\n";
            Thread.Sleep(printed == "" ? random.Next(250) : random.Next(20));
            string[] lines = (printed + writer.Kill()).Split('\n')[..^1];

            using var db = Database.Open(path, Options);
            int count = db.Sequence("numbers").Count;
            Assert.InRange(count, lines is [.., var last] ? int.Parse(last, CultureInfo.InvariantCulture) + 1 : 0, int.MaxValue);
            Assert.Equal(Enumerable.Range(0, count), db.Sequence("numbers").AsEnumerable().Select(number => (int)number));
            Assert.Equal(count - 1, db.Root.TryGetValue("last", out Value stored) ? (int)stored : -1);
            if (seed % 10 == 0)
                AssertSound(db);
        });
    }

    [Fact]
    public void A_writer_killed_while_it_holds_the_lock_does_not_block_the_next()
    {
        Database db = Open("shared.varve", Options with { Clock = TimeProvider.System });
        for (int i = 0; i < 5; i++)
        {
            Child writer = Start(Child.Helper, "write-until-killed", db.Path!);
            writer.ReadLine();
            writer.Kill();
            db.Root["mine"] = i;
        }

        Assert.Equal(5, db.Root.History("mine").Count());
        AssertSound(db);
    }

    [Fact]
    public void A_full_disk_gives_a_clear_error_and_loses_nothing()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "The limit on file size is set the Linux way.");
        string[] report = Start(Child.Helper, "fill-the-disk", PathOf("full.varve")).Succeed().Split('\n');
        int acknowledged = int.Parse(report[2], CultureInfo.InvariantCulture);

        Assert.Equal((nameof(FileProblem.DiskFull), report[2]), (report[0], report[3]));
        Assert.Contains("free some space", report[1]);
        Database db = Open("full.varve");
        Assert.InRange(acknowledged, 10, 999);
        Assert.Equal((acknowledged + 1, "after"), (db.Sequence("blobs").Count, (string)db.Sequence("blobs")[^1]));
        AssertSound(db);
    }

    [Fact]
    public void A_process_that_forgets_to_dispose_exits_cleanly_with_its_commit_stored()
    {
        Assert.Equal("collected", Start(Child.Helper, "forget-to-dispose", PathOf("dropped.varve")).Succeed().Trim());
        Assert.Equal<Value>([1, 2, 3], Open("dropped.varve").Sequence("items"));
    }
}
