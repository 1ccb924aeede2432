namespace Varve.Tests;

/// <summary>Two people's replicas, which write offline, B later than A, and then sync.</summary>
public abstract class TwoReplicas : Sandbox
{
    protected TwoReplicas()
    {
        A = Open(options: Options with { Identity = "ana" });
        B = Open(options: Options with { Identity = "bo" });
    }

    internal Database A { get; }

    internal Database B { get; }

    internal void Sync()
    {
        Exchange(A, B);
        Later();
    }

    internal void Later() => Clock.Advance(TimeSpan.FromSeconds(1));

    /// <summary>Syncs, has each make its edit, and syncs again.</summary>
    internal void Apart(Action<Database> onA, Action<Database> onB)
    {
        Sync();
        onA(A);
        Later();
        onB(B);
        Sync();
    }

    /// <summary>What both read, which must be the same.</summary>
    internal string Agreed(Func<Database, string> read)
    {
        Assert.Equal(read(A), read(B));
        return read(A);
    }

    /// <summary>How many changes some work commits on a replica.</summary>
    internal static int ChangesBy(Database db, Action work)
    {
        long before = db.Snapshot().Number;
        work();
        return db.Log().Take((int)(db.Snapshot().Number - before)).Sum(commit => commit.ChangeCount);
    }
}
