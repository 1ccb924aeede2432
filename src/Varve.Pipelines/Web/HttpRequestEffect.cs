using Microsoft.AspNetCore.WebUtilities;

namespace Varve.Pipelines;

/// <summary>Sends an HTTP request. It gives a dictionary of <c>status</c>, <c>headers</c>, <c>text</c> and <c>body</c>; an error status is no failure.</summary>
public sealed record HttpRequestEffect(Uri Url, string Method = "GET") : Effect
{
    private static readonly HttpClient Client = new(new SocketsHttpHandler { PooledConnectionLifetime = TimeSpan.FromMinutes(2), UseCookies = false })
    {
        Timeout = System.Threading.Timeout.InfiniteTimeSpan,
        MaxResponseContentBufferSize = Limits.ValueBytes,
    };

    /// <summary>Parameters to add to the query string.</summary>
    public IReadOnlyDictionary<string, string> Query { get; init; } = new Dictionary<string, string>();

    /// <summary>The request's headers.</summary>
    public IReadOnlyDictionary<string, string> Headers { get; init; } = new Dictionary<string, string>();

    /// <summary>Text, bytes, or any other value, which is sent as JSON.</summary>
    public object? Body { get; init; }

    /// <summary>Fields to send as a form, in place of a body.</summary>
    public IReadOnlyDictionary<string, string>? Form { get; init; }

    /// <summary>How long the whole exchange may take. The default is 30 seconds.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>Leaves out the query and the headers, which may hold secrets.</summary>
    public override string ToString() => $"{nameof(HttpRequestEffect)} {{ {Method} {Url.GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.UriEscaped)} }}";

    /// <inheritdoc/>
    protected override object? Perform(PipelineContext context)
    {
        using var request = new HttpRequestMessage(HttpMethod.Parse(Method), QueryHelpers.AddQueryString(Url.AbsoluteUri, Query.Select(pair => KeyValuePair.Create(pair.Key, (string?)pair.Value))));
        request.Content = Form is not null ? new FormUrlEncodedContent(Form)
            : Payload.Of(Body, "text/plain") is (var bytes, { } type) ? new ByteArrayContent(bytes) { Headers = { { "Content-Type", type } } } : null;
        foreach ((string name, string value) in Headers)
        {
            if (name.StartsWith("content-", StringComparison.OrdinalIgnoreCase))
                request.Content?.Headers.Remove(name);
            (name.StartsWith("content-", StringComparison.OrdinalIgnoreCase) ? request.Content?.Headers : (System.Net.Http.Headers.HttpHeaders)request.Headers)?.Add(name, value);
        }

        using var late = new CancellationTokenSource(Timeout, context.Clock);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(late.Token, context.Cancellation);
        try
        {
            using HttpResponseMessage response = Client.SendAsync(request, either.Token).GetAwaiter().GetResult();
            byte[] body = response.Content.ReadAsByteArrayAsync().GetAwaiter().GetResult();
            return ItemMap.Of(
                ("status", (int)response.StatusCode),
                ("headers", response.Headers.Concat(response.Content.Headers).ToDictionary(header => header.Key.ToLowerInvariant(), header => string.Join(", ", header.Value))),
                ("text", System.Text.Encoding.UTF8.GetString(body)),
                ("body", body));
        }
        catch (OperationCanceledException) when (!context.Cancellation.IsCancellationRequested)
        {
            throw new TimeoutException(FormattableString.Invariant($"{Url.Authority} did not answer within {Timeout.TotalSeconds} seconds."));
        }
    }
}
