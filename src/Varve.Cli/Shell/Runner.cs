using System.Reactive.Linq;
using System.Runtime.InteropServices;
using System.Text;
using Varve.Pipelines;

namespace Varve.Cli.Shell;

/// <summary>Runs pipelines for a person: Ctrl-C stops the one that is running, and a stream is followed until it ends.</summary>
internal sealed class Runner : IDisposable
{
    private readonly Terminal _terminal;
    private readonly PipelineContext _context;
    private readonly PosixSignalRegistration _interrupts;
    private volatile CancellationTokenSource? _running;

    public Runner(Terminal terminal, PipelineContext context)
    {
        _terminal = terminal;
        _context = context with { Clock = terminal.Options.Clock, Output = new Lines(terminal), OnStreamError = Report };

        // A second Ctrl-C ends the process, for a step that cannot be stopped.
        _interrupts = PosixSignalRegistration.Create(PosixSignal.SIGINT, signal =>
        {
            signal.Cancel = _running is { IsCancellationRequested: false };
            _running?.Cancel();
        });
    }

    public bool StreamFailed { get; private set; }

    /// <summary>Gives the result, and prints it if there is a printer.</summary>
    /// <param name="pipeline">What to run.</param>
    /// <param name="printer">Null for a result that is only to be kept.</param>
    /// <param name="staysForServers">Whether to wait for Ctrl-C if the result is a server or a subscription.</param>
    public object? Run(Op pipeline, ResultPrinter? printer, bool staysForServers = false)
    {
        // It is never disposed, since a subscription may go on using its token.
        CancellationToken stop = (_running = new CancellationTokenSource()).Token;
        var notes = new QueryNotes(pipeline, _context.Database!);
        HashSet<string> told = [];
        try
        {
            var evaluation = new Evaluation(_context with { Cancellation = stop, Notes = notes });
            object? result = PipelineResults.Evaluate(pipeline, evaluation.Context);
            if (printer is not null && result is IObservable<object?> stream and not Pushable)
            {
                TellNotes();
                return Follow(stream, printer, evaluation, stop);
            }

            // A table shows the first rows of what may be endless, but every effect must happen.
            if (printer is not { AsTables: true } || Intent.IsImpure(pipeline))
                result = Data.Collected(result);
            printer?.Print(result, evaluation.Budget);
            TellNotes();
            if (staysForServers && result is IDisposable running and not Database)
            {
                _terminal.Note("Press Ctrl-C to stop.");
                using (running)
                    stop.WaitHandle.WaitOne();
            }

            return result;
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            throw new CommandException("Stopped.");
        }
        catch (PipelineException)
        {
            TellNotes();
            throw;
        }
        finally
        {
            _running = null;
        }

        void TellNotes()
        {
            foreach (string note in notes.All().Where(told.Add))
                _terminal.Note($"Note: {note}");
        }
    }

    public void Dispose() => _interrupts.Dispose();

    private object? Follow(IObservable<object?> stream, ResultPrinter printer, Evaluation evaluation, CancellationToken stop)
    {
        Task following = stream.ForEachAsync(item => printer.PrintItem(Data.Collected(Data.From(item)), evaluation.Budget), stop);
        _terminal.Note("Following the stream. Press Ctrl-C to stop.");
        following.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        return following.Exception is { } failure && !stop.IsCancellationRequested ? throw failure.InnerException! : null;
    }

    private void Report(Exception error)
    {
        StreamFailed = true;
        _terminal.Fail(error.Message);
    }

    /// <summary>What <c>print</c> writes, which may come from any thread.</summary>
    private sealed class Lines(Terminal terminal) : TextWriter
    {
        public override Encoding Encoding => Encoding.UTF8;

        public override void WriteLine(string? value) => ResultPrinter.WriteLines(terminal, value ?? "");
    }
}
