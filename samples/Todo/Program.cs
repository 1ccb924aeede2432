// A to-do list that works offline. Each file is one device's copy, and `varve serve` or a hub lets them meet.
using Varve;
using Varve.Graphs;

if (args is not [var file, .. var command])
    return Usage();

using var db = Database.Open(file);

// Every device makes the list for itself. They give it one key, so they have made one list.
Entity<TodoList> list = db.Graph.Find<TodoList>("todo") ?? db.Graph.Add(new TodoList("todo", []));
try
{
    switch (command)
    {
        case []:
            break;

        // Only what an edit changes is written, so one device can rename a task while another ticks it off or moves it.
        case ["add", var title]:
            Edit(tasks => tasks.Add(new Todo(Guid.NewGuid(), title)));
            break;
        case ["done", var number] when IndexOf(number) is { } index:
            Edit(tasks => tasks[index] = tasks[index] with { Done = true });
            break;
        case ["rename", var number, var title] when IndexOf(number) is { } index:
            Edit(tasks => tasks[index] = tasks[index] with { Title = title });
            break;
        case ["move", var number, var place] when IndexOf(number) is { } from && IndexOf(place) is { } to:
            Edit(tasks =>
            {
                Todo task = tasks[from];
                tasks.RemoveAt(from);
                tasks.Insert(to, task);
            });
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

foreach ((int index, Todo task) in list.Read().Tasks.Index())
    Console.WriteLine($"{index + 1}. [{(task.Done ? 'x' : ' ')}] {task.Title}");
return 0;

int? IndexOf(string number) =>
    int.TryParse(number, out int place) && place >= 1 && place <= list.Read().Tasks.Count ? place - 1 : null;

void Edit(Action<List<Todo>> change) => list.Update(todo =>
{
    change(todo.Tasks);
    return todo;
});

async Task SyncAsync(Uri url)
{
    // Each device may have written before it first connects, so each must be allowed to join the others.
    using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(20));
    await using SyncLink link = db.Connect(url, new SyncOptions { Merge = true, Token = Environment.GetEnvironmentVariable("VARVE_TOKEN") });
    await link.WaitUntilSyncedAsync(patience.Token);
}

static int Usage()
{
    Console.Error.WriteLine(
        "Usage: todo FILE [add TITLE | done NUMBER | rename NUMBER TITLE | move NUMBER PLACE | sync URL]");
    return 2;
}

internal sealed record Todo([EntityKey] Guid Id, string Title, bool Done = false);

internal sealed record TodoList([EntityKey] string Name, [Owned] List<Todo> Tasks);
