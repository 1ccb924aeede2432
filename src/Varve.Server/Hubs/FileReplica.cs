using Microsoft.Extensions.Logging;

namespace Varve.Server;

/// <summary>An embedded hub's replica. If its file is taken away it stores nothing more, and saves a copy of what it has.</summary>
internal sealed partial class FileReplica : HostedReplica
{
    private readonly DatabaseRecord _record;
    private readonly DatabaseOptions _options;
    private readonly string _path;
    private readonly HeldFile _file;
    private readonly CancellationTokenSource _lost = new();

    public FileReplica(Database database, DatabaseRecord record, DatabaseOptions options)
        : base(database)
    {
        _record = record;
        _options = options;
        _path = database.Path!;
        _file = new HeldFile(_path);
        Serving = _lost.Token;
        database.Reads.Store.BeforeStoring = bundles =>
        {
            if (bundles.Count > 0 && IsLost())
                throw Sync.Inbox.StartAgain(DatabaseFiles.Refusal(record).Message);
        };
    }

    public override CancellationToken Serving { get; }

    public override bool IsSpent => Serving.IsCancellationRequested;

    public override Task CatchUpAsync(CancellationToken cancellation) =>
        IsLost() ? throw DatabaseFiles.Refusal(_record) : Task.CompletedTask;

    public override async ValueTask DisposeAsync()
    {
        try
        {
            if (IsLost())
                Rescue();
        }
        finally
        {
            await base.DisposeAsync().ConfigureAwait(false);
            _file.Dispose();
            _lost.Dispose();
        }
    }

    [LoggerMessage(LogLevel.Error, "The file of {Owner}/{Uid}, '{Path}', was removed or replaced while it was open.")]
    private static partial void Lost(ILogger logger, string owner, Guid uid, string path);

    [LoggerMessage(LogLevel.Warning, "What '{Path}' held is saved in '{Copy}'. To serve it again, give that its name.")]
    private static partial void Rescued(ILogger logger, string path, string copy);

    private bool IsLost()
    {
        if (!IsSpent && _file.IsGone)
        {
            Lost(_options.Logger, _record.Owner, _record.Uid, _path);
            _ = _lost.CancelAsync();
        }

        return IsSpent;
    }

    private void Rescue()
    {
        string path = HubFolder.Beside(_path, "rescued");
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        using (Database copy = HubBackend.OpenFile(path, _record, _options))
        {
            foreach (byte[][] batch in LogExchange.Bundles(Database.Reads, null).Chunk(1000))
                LogExchange.Import(copy, [.. batch.Select(bytes => new Bundles.Bundle(bytes))]);
        }

        File.Delete(path + "-lock");
        Rescued(_options.Logger, _path, path);
    }
}
