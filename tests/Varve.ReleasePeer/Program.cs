// Takes a file and some steps, and does each in turn.
using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Varve;
using Varve.Server;
using Varve.Tests;

try
{
    using var db = Database.Open(args[0], new DatabaseOptions { Identity = "old" });
    foreach (string step in args[1..])
    {
        if (step.StartsWith("ws:", StringComparison.Ordinal))
            await SyncAsync(db, new Uri(step));
        else if (step == "serve")
            await ServeAsync(db);
        else
            Kitchen.Steps[step](db);
    }

    return 0;
}
catch (VarveException error)
{
    Console.Error.WriteLine(error.Message);
    return 1;
}

static async Task SyncAsync(Database db, Uri url)
{
    await using SyncLink link = db.Connect(url, new SyncOptions { Merge = true });
    await link.WaitUntilSyncedAsync();
}

// Until its input ends.
static async Task ServeAsync(Database db)
{
    WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
    builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
    builder.Services.AddRoutingCore();
    await using WebApplication app = builder.Build();
    app.MapVarveSync("/sync", db);
    await app.StartAsync();
    Console.WriteLine(app.Urls.Single().Replace("http", "ws", StringComparison.Ordinal) + "/sync");
    await Console.In.ReadToEndAsync();
    await app.StopAsync();
}
