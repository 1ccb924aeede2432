using System.Buffers;
using System.Text.Json.Nodes;
using HotChocolate.Execution;
using HotChocolate.Transport.Formatters;
using Microsoft.AspNetCore.Http;
using Microsoft.Net.Http.Headers;

namespace Varve.GraphQL;

/// <summary>GraphQL over HTTP, with server-sent events for subscriptions. Hot Chocolate reads the requests and writes the responses.</summary>
internal static class HttpTransport
{
    private const string PlainJson = "application/json", GraphQLJson = "application/graphql-response+json", EventStream = "text/event-stream";
    private const int MostBatched = 16;

    private static readonly EventStreamResultFormatter Events = new(default);

    public static async Task HandleAsync(HttpContext context, Admission admission)
    {
        HttpRequest request = context.Request;
        bool isGet = HttpMethods.IsGet(request.Method);
        if (isGet && request.Query.ContainsKey("sdl"))
        {
            await SendSchemaAsync(context, admission.Api).ConfigureAwait(false);
            return;
        }

        string[] accepted = Accepted(request);
        ReadOnlyMemory<byte>? body = null;
        (int Status, string Reason)? refusal = !isGet && !HttpMethods.IsPost(request.Method) ? (405, "Use GET or POST.")
            : accepted is [] ? (406, $"Accept {GraphQLJson}, {PlainJson} or {EventStream}.")

            // A page cannot send this content type to another origin without asking first.
            : !isGet && !IsJson(request) ? (415, $"The content type must be {PlainJson}, in UTF-8.")
            : (body = isGet ? BodyOf(request.Query) : await ReadAsync(request, admission.Api.Options.MostBodyBytes).ConfigureAwait(false)) is null
                ? (isGet ? (400, "'variables' and 'extensions' must be JSON.") : (413, FormattableString.Invariant($"The request is over this server's limit of {admission.Api.Options.MostBodyBytes:N0} bytes.")))
            : null;
        await (refusal is var (status, reason) ? RefuseAsync(context, status, reason) : AnswerAsync(context, admission, body!.Value, accepted)).ConfigureAwait(false);
    }

    public static Task RefuseAsync(HttpContext context, int status, string reason)
    {
        ReadOnlyMemory<byte> error = Outcome.BytesOf(Outcome.Error(ErrorCodes.OfStatus(status), reason));
        return WriteAsync(context, status, PlainJson, [error], isBatch: false);
    }

    private static async Task SendSchemaAsync(HttpContext context, GraphQLApi api)
    {
        try
        {
            string sdl = await api.GetSchemaAsync().ConfigureAwait(false);
            context.Response.ContentType = "text/plain; charset=utf-8";
            await context.Response.WriteAsync(sdl).ConfigureAwait(false);
        }
        catch (VarveException error) when (error is not DatabaseFileException)
        {
            await RefuseAsync(context, StatusCodes.Status503ServiceUnavailable, api.Unavailable(error)).ConfigureAwait(false);
        }
    }

    private static async Task AnswerAsync(HttpContext context, Admission admission, ReadOnlyMemory<byte> body, string[] accepted)
    {
        bool isGet = HttpMethods.IsGet(context.Request.Method), isBatch = body.Span.TrimStart(" \t\r\n"u8) is [(byte)'[', ..];
        RequestFlags allowed = RequestFlags.AllowQuery | (admission.MayWrite && !isGet ? RequestFlags.AllowMutation : 0) | (accepted.Contains(EventStream) && !isBatch ? RequestFlags.AllowSubscription : 0);
        using var over = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted, admission.Until);
        Outcome[] outcomes = await admission.Api.ExecuteAsync(body, allowed, isGet ? "A mutation needs POST." : Admission.ReadOnly, MostBatched, admission.Signed, begun: null, over.Token).ConfigureAwait(false);
        try
        {
            string? json = Array.Find(accepted, type => type != EventStream);
            if (!isBatch && (outcomes[0].Result is IResponseStream || (json is null && outcomes[0].Verdict <= Verdict.Invalid)))
            {
                (context.Response.ContentType, context.Response.Headers.CacheControl) = ($"{EventStream}; charset=utf-8", "no-cache");

                // nginx would otherwise hold the events back until its buffer is full.
                context.Response.Headers["X-Accel-Buffering"] = "no";
                await context.Response.Body.FlushAsync(over.Token).ConfigureAwait(false);
                await Events.FormatAsync(outcomes[0].Result, context.Response.BodyWriter, ExecutionResultFormatFlags.None, over.Token).ConfigureAwait(false);
                return;
            }

            int status = outcomes is not [var only] ? 200 : only.Verdict switch
            {
                Verdict.Answered => 200,
                Verdict.Failed or Verdict.Invalid => json == GraphQLJson ? 400 : 200,
                Verdict.Malformed => 400,
                Verdict.NotAllowed => isGet ? 405 : 403,
                _ => 503,
            };
            await WriteAsync(context, status, json ?? PlainJson, [.. outcomes.Select(outcome => outcome.Bytes())], isBatch && status == 200).ConfigureAwait(false);
        }
        catch (Exception error) when (error is OperationCanceledException or ObjectDisposedException)
        {
            // The caller has gone, or lost its access, or the database has closed.
        }
        finally
        {
            foreach (Outcome outcome in outcomes)
                await outcome.Result.DisposeAsync().ConfigureAwait(false);
        }
    }

    private static async Task WriteAsync(HttpContext context, int status, string type, ReadOnlyMemory<byte>[] results, bool isBatch)
    {
        ReadOnlyMemory<byte> json = isBatch ? Listed(results) : results[0];
        (context.Response.StatusCode, context.Response.ContentType, context.Response.ContentLength) = (status, $"{type}; charset=utf-8", json.Length);
        if (status == StatusCodes.Status405MethodNotAllowed)
            context.Response.Headers.Allow = HttpMethods.IsGet(context.Request.Method) ? "POST" : "GET, POST";
        await context.Response.Body.WriteAsync(json).ConfigureAwait(false);
    }

    private static ReadOnlyMemory<byte> Listed(ReadOnlyMemory<byte>[] results)
    {
        var json = new ArrayBufferWriter<byte>(1024);
        foreach ((int i, ReadOnlyMemory<byte> result) in results.Index())
        {
            json.Write(i == 0 ? "["u8 : ","u8);
            json.Write(result.Span);
        }

        json.Write("]"u8);
        return json.WrittenMemory;
    }

    private static string[] Accepted(HttpRequest request) => request.Headers.Accept.Count == 0 ? [PlainJson] :
    [
        .. request.GetTypedHeaders().Accept.Where(type => type.Quality is not 0).OrderByDescending(type => type.Quality ?? 1)
            .Select(type => type.MediaType.Value!.ToLowerInvariant()).Select(type => type is "*/*" or "application/*" ? PlainJson : type).Where(type => type is PlainJson or GraphQLJson or EventStream),
    ];

    private static bool IsJson(HttpRequest request) => MediaTypeHeaderValue.TryParse(request.ContentType, out MediaTypeHeaderValue? type)
        && type.MediaType.Equals(PlainJson, StringComparison.OrdinalIgnoreCase) && HeaderUtilities.RemoveQuotes(type.Charset).Value?.ToLowerInvariant() is null or "utf-8" or "utf8";

    private static ReadOnlyMemory<byte>? BodyOf(IQueryCollection query)
    {
        try
        {
            return System.Text.Encoding.UTF8.GetBytes(new JsonObject(query.Where(each => each.Key is "query" or "operationName" or "variables" or "extensions" && each.Value != "").Select(each =>
                KeyValuePair.Create(each.Key, each.Key is "query" or "operationName" ? JsonValue.Create(each.Value.ToString()) : JsonNode.Parse(each.Value.ToString())))).ToJsonString());
        }
        catch (Exception error) when (error is System.Text.Json.JsonException or InvalidOperationException)
        {
            return null;
        }
    }

    private static async Task<ReadOnlyMemory<byte>?> ReadAsync(HttpRequest request, int most)
    {
        var body = new ArrayBufferWriter<byte>(1024);
        for (int read = 1; read > 0 && body.WrittenCount <= most && !(request.ContentLength > most); body.Advance(read))
            read = await request.Body.ReadAsync(body.GetMemory(512), request.HttpContext.RequestAborted).ConfigureAwait(false);
        return body.WrittenCount > most || request.ContentLength > most ? default(ReadOnlyMemory<byte>?) : body.WrittenMemory;
    }
}
