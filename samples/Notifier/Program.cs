// Each new film causes an HTTP request, here to a server that this program starts.
using System.Reactive.Linq;
using System.Reactive.Threading.Tasks;
using Varve;
using Varve.Graphs;
using Varve.Pipelines;
using static Varve.Graphs.Types;
using static Varve.Pipelines.Ops;

using var db = Database.InMemory();
using var listener = (StreamServer)new StartServerEffect { Port = 0, PipeInto = Map[Respond["Thanks"]] }.Run()!;
Task<IList<object>> heard = listener.Stream.Take(2).ToList().ToTask();

// The pipeline turns events into effects, which are only data. Subscribing with Run performs them.
Op notifications = db | On[ValueTypes.Instantiated[ET["Film"]]] | Map[F["target"] | FieldsOf] | Map[HttpRequest[new Uri(listener.Url, "new-film")]];
using IDisposable subscription = notifications.Subscribe(Run);

db.Graph.Add(ET["Film"], new() { ["title"] = "Arrival", ["year"] = 2016 });
db.Graph.Add(ET["Actor"], new() { ["name"] = "Amy Adams" });
db.Graph.Add(ET["Film"], new() { ["title"] = "Her", ["year"] = 2013 });

foreach (IncomingRequest request in (await heard).Cast<IncomingRequest>())
    Console.WriteLine($"{request} {request.Text}");
