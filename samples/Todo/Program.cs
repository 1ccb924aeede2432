// A to-do list that works offline. Each file is one device's copy, and `varve serve` or a hub lets them meet.
using Varve;

if (args is not [var file, .. var command])
    return Usage();

using var db = Database.Open(file);
Sequence tasks = db.Sequence("tasks");
try
{
    switch (command)
    {
        case []:
            break;

        // A task is a map of its own, so that one device can rename it while another ticks it off.
        case ["add", var title]:
            db.Transact($"Add {title}", () => tasks.Add(KeyMap.Create(db, [new("title", title), new("done", false)])));
            break;
        case ["done", var number] when TaskAt(number) is { } task:
            task["done"] = true;
            break;
        case ["rename", var number, var title] when TaskAt(number) is { } task:
            task["title"] = title;
            break;
        case ["sync", var address] when Uri.TryCreate(address, UriKind.Absolute, out Uri? url):
            await SyncAsync(url);
            break;
        default:
            return Usage();
    }
}
catch (Exception error) when (error is SyncException or OperationCanceledException)
{
    Console.Error.WriteLine($"Not synced, and nothing is lost. {(error as SyncException)?.Message ?? "The server cannot be reached."}");
    return 1;
}

foreach ((int index, KeyMap task) in tasks.Select(item => (KeyMap)item).Index())
    Console.WriteLine($"{index + 1}. [{((bool)task["done"] ? 'x' : ' ')}] {task["title"]}");
return 0;

KeyMap? TaskAt(string number) => int.TryParse(number, out int place) && place >= 1 && place <= tasks.Count ? (KeyMap)tasks[place - 1] : null;

async Task SyncAsync(Uri url)
{
    // Each device may have written before it first connects, so each must be allowed to join the others.
    using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(20));
    await using SyncLink link = db.Connect(url, new SyncOptions { Merge = true, Token = Environment.GetEnvironmentVariable("VARVE_TOKEN") });
    await link.WaitUntilSyncedAsync(patience.Token);
}

static int Usage()
{
    Console.Error.WriteLine("Usage: todo FILE [add TITLE | done NUMBER | rename NUMBER TITLE | sync URL]");
    return 2;
}
