using System.CommandLine;
using Microsoft.AspNetCore.Builder;
using Varve.Pipelines;
using Varve.Server;

namespace Varve.Cli.Commands;

/// <summary><c>varve demo</c>.</summary>
internal static class DemoCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new VerbCommand("demo", "Take a short tour. It needs no input and leaves nothing behind.");
        Option<bool> serve = command.Offers<bool>("--serve", "Then show the tour's database in the explorer, until interrupted");
        Option<int?> port = command.Offers<int?>("--port", "The explorer's port; any that is free by default", "N");
        command.SetAction(parsed =>
        {
            DirectoryInfo folder = Directory.CreateTempSubdirectory("varve-demo-");
            try
            {
                using Database database = new Tour(terminal, folder.FullName).Take();
                if (parsed.GetValue(serve))
                    Serve(database, parsed.GetValue(port) ?? 0, terminal);
                else
                    terminal.Line("See it in a browser with 'varve demo --serve', or start your own: varve set my.varve settings/theme dark --text");
            }
            finally
            {
                folder.Delete(recursive: true);
            }
        });
        return command;
    }

    private static void Serve(Database database, int port, Terminal terminal)
    {
        using WebApplication app = Listening.Build(new System.Net.IPEndPoint(System.Net.IPAddress.Loopback, port), null, terminal);
        ServeCommand.Serve(app, database, new SyncEndpointOptions(), playground: true, terminal, url =>
        {
            terminal.Line($"Open {url}/ in a browser, and press Ctrl-C when done.");
            try
            {
                if (terminal.OutIsScreen)
                    new OpenWithSystemEffect(url).Run();
            }
            catch (System.ComponentModel.Win32Exception)
            {
                terminal.Note("No browser could be started, so open that address yourself.");
            }
        });
    }
}
