namespace Varve.Tests;

public sealed class ReaderTests : Sandbox
{
    [Theory, MemberData(nameof(Backings))]
    public async Task A_thousand_tasks_each_hold_a_snapshot_and_a_half_read_enumerator_across_an_await(Backing backing)
    {
        Database db = Open(backing);
        var list = Sequence.Create(db, Enumerable.Range(0, 100).Select(i => (Value)i));
        var resume = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Task[] readers = [.. Enumerable.Range(0, 1000).Select(_ => ReadAsync())];
        list.Clear();
        resume.SetResult();
        await Task.WhenAll(readers);

        async Task ReadAsync()
        {
            Snapshot snapshot = db.Snapshot();
            int next = 0;
            foreach (Value item in list)
            {
                Assert.Equal(next++, (int)item);
                if (next == 50)
                    await resume.Task;
            }

            Assert.Equal((100, 100), (next, list.At(snapshot).Count));
        }
    }

    [Theory, MemberData(nameof(Backings))]
    public async Task Disposing_under_sixteen_readers_gives_them_only_ObjectDisposedException(Backing backing)
    {
        for (int round = 0; round < 10; round++)
        {
            Database db = Open(backing);
            var map = KeyMap.Create(db, Enumerable.Range(0, 500).Select(i => KeyValuePair.Create((Key)i, (Value)i)));
            using IEnumerator<KeyValuePair<Key, Value>> halfRead = map.GetEnumerator();
            Assert.True(halfRead.MoveNext() && halfRead.MoveNext());
            using var started = new CountdownEvent(18);
            Task[] users = [.. Enumerable.Range(0, 18).Select(user => Task.Factory.StartNew(() => UseUntilDisposed(user), TaskCreationOptions.LongRunning))];

            Assert.True(started.Wait(Patience, Cancellation));
            db.Dispose();
            await Task.WhenAll(users);
            Assert.Throws<ObjectDisposedException>(() => halfRead.MoveNext());

            void UseUntilDisposed(int user) => Assert.Throws<ObjectDisposedException>(void () =>
            {
                for (started.Signal(); ; Thread.Yield())
                    Assert.Equal(user < 8 ? 500 : user, user < 8 ? map.Count(_ => true) : user < 16 ? (int)map[user] : (int)(map[user] = user));
            });
        }
    }

    [Theory, MemberData(nameof(Backings))]
    public void An_enumeration_reads_one_state_whatever_its_loop_writes(Backing backing)
    {
        Database db = Open(backing);
        var list = Sequence.Create(db, Enumerable.Range(0, 50).Select(i => (Value)i));
        Rewrite();
        db.Transact(() =>
        {
            Rewrite();
            Rewrite();
        });
        Assert.Equal(Enumerable.Range(150, 50), list.Select(item => (int)item));

        void Rewrite()
        {
            foreach (SequenceItem item in list.Items())
            {
                Assert.True(list.RemoveItem(item.Id));
                list.Add((int)item.Value + 50);
            }
        }
    }

    [Fact]
    public void A_snapshot_never_changes_but_a_time_takes_in_late_bundles()
    {
        (Database here, Database elsewhere) = (Open(), Open());
        elsewhere.Root["late"] = 1;
        Clock.Advance(TimeSpan.FromSeconds(1));
        here.Root["own"] = 1;
        Snapshot snapshot = here.Snapshot();
        KeyMap atTheTime = here.Root.At(snapshot.Time);

        Exchange(here, elsewhere);

        Assert.Equal(["own"], here.Root.At(snapshot).Keys);
        Assert.Equal(["own"], here.Root.At(Moment.Back(1)).Keys);
        Assert.Equal(["late", "own"], atTheTime.Keys);
        Assert.Empty(here.Root.At(Moment.Back(2)));
        Assert.Contains("only 2", Assert.Throws<VarveException>(() => here.Root.At(Moment.Back(3))).Message);
        Assert.Contains("not taken of this replica", Assert.Throws<VarveException>(() => elsewhere.Root.At(snapshot)).Message);
    }
}
