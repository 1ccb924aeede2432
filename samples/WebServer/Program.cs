// A web server as a stream of requests, mapped to effects. It runs until its input ends.
using Varve;
using Varve.Graphs;
using Varve.Pipelines;
using static Varve.Graphs.Types;
using static Varve.Pipelines.Ops;

using var db = Database.InMemory();

Op titles = db | Now | All[ET["Film"]] | Map[F["title"]] | Sort;
Op answer = Match[
    (Route["GET /films"], Respond[titles]),
    (Route["POST /films"], Function((IncomingRequest request) =>
    {
        Atom film = db.Graph.Add(ET["Film"], new() { ["title"] = request.Text });
        return new RespondEffect(request, new { id = film.Uid.ToString() }, Status: 201);
    })),
    (ValueTypes.Any, Respond["Not found", 404])];

using var server = (StreamServer)new StartServerEffect { Port = args is [var port] ? int.Parse(port, null) : 5000, PipeInto = Map[answer] | Subscribe[Run] }.Run()!;
Console.WriteLine(server.Url);
Console.In.ReadToEnd();
