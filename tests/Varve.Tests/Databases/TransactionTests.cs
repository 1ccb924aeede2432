using System.Diagnostics.Metrics;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Varve.Tests;

public sealed class TransactionTests : Sandbox
{
    [Theory, MemberData(nameof(Backings))]
    public void A_transaction_is_one_commit_that_sees_its_own_writes_and_hides_them_from_others(Backing backing)
    {
        Database db = Open(backing);
        db.Transact("both", () =>
        {
            db.Root["a"] = 1;
            db.Root["b"] = (int)db.Root["a"] + 1;
            Assert.Equal(2, db.Root.Count);

            // Another thread reads without waiting for this writer.
            Assert.Equal(0, Task.Factory.StartNew(() => db.Root.Count, TaskCreationOptions.LongRunning).WaitAsync(Patience).GetAwaiter().GetResult());
        });

        Commit commit = Assert.Single(db.Log());
        Assert.Equal(("both", "tester", 2, 2), (commit.Comment, commit.Identity, commit.ChangeCount, (int)db.Root["b"]));
    }

    [Theory, MemberData(nameof(Backings))]
    public void A_body_that_throws_or_changes_nothing_leaves_nothing(Backing backing)
    {
        Database db = Open(backing);
        KeyMap? stillborn = null;
        Assert.Throws<TimeoutException>(() => db.Transact(() =>
        {
            db.Root["a"] = stillborn = KeyMap.Create(db);
            throw new TimeoutException();
        }));
        db.Transact("nothing", () => db.Map("m").Remove("absent"));

        Assert.Empty(db.Containers());
        Assert.Equal(5, LogOf(db).Length);
        Assert.NotEqual(stillborn!.Id, KeyMap.Create(db).Id);
    }

    [Fact]
    public void A_nested_transaction_or_a_compound_write_that_fails_undoes_only_itself()
    {
        Database db = Open();
        Sequence list = db.Sequence("list");
        db.Transact(() =>
        {
            list.Add("kept");
            Assert.Throws<VarveException>(() => list.AddRange(["fine", "\ud800"]));
            Assert.Throws<TimeoutException>(() => db.Transact(() =>
            {
                list.Clear();
                throw new TimeoutException();
            }));
            db.Transact(() => list.Add("nested"));
        });

        Assert.Equal<Value>(["kept", "nested"], list);
        Assert.Single(db.Log());
        AssertSound(db);
    }

    [Theory, MemberData(nameof(Backings))]
    public async Task Concurrent_transactions_never_mix_and_one_that_throws_takes_no_other_with_it(Backing backing)
    {
        Database db = Open(backing);
        db.Root["count"] = 0;
        await Task.WhenAll(Enumerable.Range(0, 12).Select(worker => Task.Factory.StartNew(() => Work(worker), TaskCreationOptions.LongRunning)));

        int[] kept = [.. Enumerable.Range(0, 1200).Where(id => id % 5 != 0)];
        Assert.Equal(kept.Length, (int)db.Root["count"]);
        Assert.Equal(kept, db.Map("done").Keys.Select(key => (int)(long)key));
        Assert.All(db.Map("done").Blame(), entry => Assert.Equal($"{entry.Subject}", entry.Commit.Comment));
        AssertSound(db);

        void Work(int worker)
        {
            int thread = Environment.CurrentManagedThreadId;
            foreach (int id in Enumerable.Range(100 * worker, 100))
            {
                bool queued = worker % 3 == 0;
                Exception? error = Record.Exception(queued ? () => db.TransactAsync($"{id}", Body).GetAwaiter().GetResult() : () => db.Transact($"{id}", Body));
                Assert.Equal(id % 5 == 0 ? $"{id}" : null, error?.Message);

                void Body()
                {
                    Assert.Equal(!queued, thread == Environment.CurrentManagedThreadId);
                    db.Root["count"] = (int)db.Root["count"] + 1;
                    db.Map("done")[id] = true;
                    if (id % 5 == 0)
                        throw new TimeoutException($"{id}");
                }
            }
        }
    }

    [Fact]
    public async Task Queued_bodies_run_in_order_in_their_callers_context_and_share_flushes()
    {
        var context = new AsyncLocal<int>();
        int writerThread = 0, largestBatch = 0;
        using var listener = new MeterListener { InstrumentPublished = (instrument, self) => self.EnableMeasurementEvents(instrument) };
        listener.SetMeasurementEventCallback<int>((instrument, size, _, _) =>
            largestBatch = instrument.Name == "varve.write.batch_size" && Environment.CurrentManagedThreadId == writerThread ? Math.Max(largestBatch, size) : largestBatch);
        listener.Start();

        Database db = Open(Backing.File);
        await Task.WhenAll(Enumerable.Range(0, 500).Select(i =>
        {
            context.Value = i;
            return db.TransactAsync(() => (writerThread = Environment.CurrentManagedThreadId, db.Sequence("s").Add(context.Value)), Cancellation);
        }).ToList());

        Assert.Equal(Enumerable.Range(0, 500), db.Sequence("s").Select(item => (int)item));
        Assert.InRange(largestBatch, 2, 500);
    }

    [Fact]
    public async Task A_cancelled_body_does_not_run_and_disposing_finishes_those_queued()
    {
        Database db = Open("queued.varve");
        Task cancelled = db.TransactAsync(() => db.Root["never"] = 1, new CancellationToken(canceled: true));
        Task[] queued = [.. Enumerable.Range(0, 200).Select(i => db.TransactAsync(() => db.Root[i] = i, Cancellation))];
        db.Dispose();

        await Task.WhenAll(queued);
        Assert.True(cancelled.IsCanceled);
        Assert.Equal(200, Open("queued.varve").Root.Count);
    }

    [Fact]
    public async Task Cancelling_or_interrupting_a_waiting_writer_holds_up_no_one()
    {
        Database db = Open(Backing.File);
        using var release = new ManualResetEventSlim();
        using var impatience = new CancellationTokenSource();
        Task holding = db.TransactAsync(() => release.Wait(Patience), Cancellation);
        Task cancelled = db.TransactAsync(() => db.Root["cancelled"] = 1, impatience.Token);
        var interrupted = new Thread(() => Record.Exception(() => db.Transact(() => db.Root["interrupted"] = 1)));
        interrupted.Start();
        Assert.True(SpinWait.SpinUntil(() => interrupted.ThreadState == ThreadState.WaitSleepJoin, Patience));

        interrupted.Interrupt();
        await impatience.CancelAsync();
        Assert.True(cancelled.IsCanceled);
        release.Set();
        await Task.WhenAll(holding, db.TransactAsync(() => db.Root["later"] = 1, Cancellation)).WaitAsync(Patience, Cancellation);

        Assert.True(interrupted.Join(Patience));
        Assert.False(db.Root.ContainsKey("cancelled"));
    }

    [Theory]
    [InlineData("db.Transact(async () => await Task.Yield());", false)]
    [InlineData("db.Transact(\"c\", async () => { await Task.Yield(); return 1; });", false)]
    [InlineData("db.TransactAsync(async () => await Task.Yield());", false)]
    [InlineData("db.TransactAsync(\"c\", () => Task.Delay(1), CancellationToken.None);", false)]
    [InlineData("db.Transact(() => throw new Exception());", true)]
    [InlineData("db.TransactAsync(\"c\", () => db.Root[\"a\"] = 1);", true)]
    public void An_async_body_does_not_compile(string call, bool compiles)
    {
        string source = $"using System; using System.Threading; using System.Threading.Tasks; class C {{ void M(Varve.Database db) {{ {call} }} }}";
        var compilation = CSharpCompilation.Create(
            "probe",
            [CSharpSyntaxTree.ParseText(source, cancellationToken: Cancellation)],
            ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
                .Where(path => Path.GetFileName(path) is "System.Private.CoreLib.dll" or "System.Runtime.dll" or "Varve.dll").Select(path => MetadataReference.CreateFromFile(path)),
            new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary));

        Assert.Equal(compiles ? [] : ["CS0619"], compilation.GetDiagnostics(Cancellation).Where(item => item.Severity == DiagnosticSeverity.Error).Select(item => item.Id));
    }

    [Fact]
    public void An_async_body_that_the_compiler_cannot_see_is_refused_before_it_runs()
    {
        Database db = Open();
        Action hidden = async () => db.Root["a"] = await Task.FromResult(1);
        Assert.Throws<ArgumentException>(() => db.Transact(hidden));
        Assert.Throws<ArgumentException>(() => db.Transact(() => ValueTask.FromResult(db.Root["a"] = 1)).AsTask().IsCompleted);
        Assert.Empty(db.Log());
    }

    [Fact]
    public void What_would_wait_for_the_open_transaction_is_refused_inside_it()
    {
        Database db = Open(Backing.File);
        db.Transact(() => Assert.All<Action>(
            [db.Dispose, () => db.Reindex(), () => db.Verify(), () => db.Backup(PathOf("b")), () => db.ImportLog(LogOf(db)), () => _ = db.TransactAsync(() => 1, Cancellation)],
            call => Assert.Throws<InvalidOperationException>(call)));
    }

    [Fact]
    public void A_read_only_handle_follows_the_writer_and_refuses_to_write()
    {
        Database writer = Open("a.varve"), reader = Open("a.varve", Options with { ReadOnly = true });
        writer.Map("m")["k"] = 1;

        Assert.Equal(1, (int)reader.Map("m")["k"]);
        Assert.Throws<NotSupportedException>(() => reader.Root["k"] = 2);
        Assert.Throws<NotSupportedException>(() => writer.Root.At(Moment.Back(0))["k"] = 2);
    }
}
