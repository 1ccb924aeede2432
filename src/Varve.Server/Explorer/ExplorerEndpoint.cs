using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Varve.GraphQL;
using Varve.Pipelines;

namespace Varve.Server;

/// <summary>The explorer's page, and the calls that it makes with <c>?api=</c>. The page is the same for everyone; each call needs the token.</summary>
internal sealed class ExplorerEndpoint(Gatekeeper gatekeeper, Admit admit)
{
    private const string Page = "explorer.html";

    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(20), Pause = TimeSpan.FromMilliseconds(200);

    private static readonly Dictionary<string, Func<Asking, object?>> Reads = new()
    {
        ["state"] = HistoryViews.State,
        ["log"] = HistoryViews.Log,
        ["diff"] = HistoryViews.Diff,
        ["tree"] = ContainerViews.Children,
        ["key"] = ContainerViews.Key,
        ["atoms"] = GraphViews.Atoms,
        ["atom"] = GraphViews.Atom,
        ["neighbours"] = GraphViews.Neighbours,
        ["blueprint"] = GraphViews.Blueprint,
    };

    public static bool IsAsked(HttpRequest request) => !request.HttpContext.WebSockets.IsWebSocketRequest && (request.Query.ContainsKey("api") || PageFiles.Asked(request, Page) is not null);

    public async Task HandleAsync(HttpContext context)
    {
        if (PageFiles.Asked(context.Request, Page) is { } file)
        {
            await PageFiles.SendAsync(context.Response, file).ConfigureAwait(false);
            return;
        }

        gatekeeper.RequireOrigin(context);
        using Admission admission = await admit(context, Gatekeeper.TokenOf(context)).ConfigureAwait(false);
        using var over = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted, admission.Until);
        try
        {
            await (context.Request.Query["api"] == "watch" ? WatchAsync(context.Response, admission.Database, over.Token) : AnswerAsync(context, admission, over.Token)).ConfigureAwait(false);
        }
        catch (Exception error) when (error is OperationCanceledException or ObjectDisposedException)
        {
            // The page has gone or lost its access, or the database has closed.
            if (!context.Response.HasStarted)
                throw new HttpRefusal(StatusCodes.Status503ServiceUnavailable, "Your access has changed, or the server is stopping.");
        }
        catch (BadHttpRequestException error)
        {
            throw new HttpRefusal(error.StatusCode, error.Message);
        }
        catch (Exception error) when (error is FormatException or ArgumentException or InvalidCastException or (VarveException and not DatabaseFileException))
        {
            throw new HttpRefusal((error as HubException)?.Status ?? StatusCodes.Status400BadRequest, error is PipelineException { Excerpt: { } excerpt } ? $"{error.Message}\n\n{excerpt}" : error.Message);
        }
    }

    private static async Task AnswerAsync(HttpContext context, Admission admission, CancellationToken cancellation)
    {
        var asking = new Asking(context.Request, admission, cancellation);
        await JsonResponses.SendAsync(context.Response, context.Request.Query["api"].ToString() switch
        {
            "query" => QueryView.Answer(asking, await BodyAsync(context.Request).ConfigureAwait(false)),
            "reset" when !admission.MayWrite => throw new HttpRefusal(StatusCodes.Status403Forbidden, Admission.ReadOnly),
            "reset" => Reset(asking, await BodyAsync(context.Request).ConfigureAwait(false)),
            var name => Reads.GetValueOrDefault(name) is { } read ? read(asking) : throw new HttpRefusal(StatusCodes.Status400BadRequest, "The explorer has no such call."),
        }).ConfigureAwait(false);
    }

    // A page cannot send this content type to another origin without asking first.
    private static async Task<IReadOnlyDictionary<Key, Value>> BodyAsync(HttpRequest request)
    {
        if (!HttpMethods.IsPost(request.Method) || !request.HasJsonContentType())
            throw new HttpRefusal(StatusCodes.Status415UnsupportedMediaType, "This call takes JSON, by POST.");
        if (request.HttpContext.Features.Get<IHttpMaxRequestBodySizeFeature>() is { IsReadOnly: false } size)
            size.MaxRequestBodySize = 1 << 20;
        using var reader = new StreamReader(request.Body);
        return Value.ParseJson(await reader.ReadToEndAsync().ConfigureAwait(false)).Fields;
    }

    private static ItemMap Reset(Asking asking, IReadOnlyDictionary<Key, Value> body)
    {
        (Database database, Snapshot to) = (asking.Database, Snapshot.Parse((string)body.GetValueOrDefault("to")));
        KeyPath path = Asking.PathOf(body.GetValueOrDefault("path", Value.List()));

        // The API is what holds this handle's commits to the data model.
        _ = asking.Admission.Api;
        database.Transact(asking.Admission.Signed(FormattableString.Invariant($"Reset {(path.Count == 0 ? "everything" : "a key")} to commit {to.Number}")), () =>
        {
            if (path.Count == 0)
                database.Reset(to);
            else
                database.Root.Path(path).Reset(to);
        });
        return ItemMap.None;
    }

    private static async Task WatchAsync(HttpResponse response, Database database, CancellationToken over)
    {
        (response.ContentType, response.Headers.CacheControl) = ("text/event-stream", "no-store");

        // Or nginx would hold events back until its buffer was full.
        response.Headers["X-Accel-Buffering"] = "no";
        while (true)
        {
            database.Reads.Read(out Storage.LogState state).Dispose();
            await response.WriteAsync(FormattableString.Invariant($"data: {state.Commits}\n\n"), over).ConfigureAwait(false);
            await response.Body.FlushAsync(over).ConfigureAwait(false);
            await Task.Delay(Pause, over).ConfigureAwait(false);
            using var quiet = CancellationTokenSource.CreateLinkedTokenSource(over);
            quiet.CancelAfter(Heartbeat);
            await database.Reads.Store.WaitForChangeAsync(state, quiet.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            over.ThrowIfCancellationRequested();
        }
    }
}
