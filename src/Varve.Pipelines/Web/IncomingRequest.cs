using System.Text;
using Microsoft.AspNetCore.Http;

namespace Varve.Pipelines;

/// <summary>An HTTP request that waits for a <see cref="RespondEffect"/>. A pipeline reads its parts with <c>F</c>, by their names in lower case.</summary>
public sealed record IncomingRequest(string Method, string Path) : IRecord
{
    /// <summary>The parameters of the query string, decoded.</summary>
    public IReadOnlyDictionary<string, string> Query { get; init; } = new Dictionary<string, string>();

    /// <summary>The headers, by their names in lower case.</summary>
    public IReadOnlyDictionary<string, string> Headers { get; init; } = new Dictionary<string, string>();

    /// <summary>The body.</summary>
    public ReadOnlyMemory<byte> Body { get; init; }

    /// <summary>The body, read as UTF-8.</summary>
    public string Text => Encoding.UTF8.GetString(Body.Span);

    /// <summary>The parts of the path, between its slashes.</summary>
    public IReadOnlyList<string> Segments => Path.Split('/', StringSplitOptions.RemoveEmptyEntries);

    internal TaskCompletionSource<RespondEffect> Answer { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Its method and path.</summary>
    public override string ToString() => $"{Method} {Path}";

    ItemMap IRecord.Parts() => ItemMap.Of(("method", Method), ("path", Path), ("segments", Segments), ("query", Query), ("headers", Headers), ("body", Body.ToArray()), ("text", Text));

    /// <summary>Whether it fits an optional method and a path, in which <c>*</c> is any one part and a last <c>**</c> any number.</summary>
    internal bool Fits(string route)
    {
        string[] words = route.Split(' ', 2), wanted = words[^1].Split('/', StringSplitOptions.RemoveEmptyEntries);
        IReadOnlyList<string> parts = Segments;
        return (words is [_] || words[0].Equals(Method, StringComparison.OrdinalIgnoreCase))
            && (wanted is [.., "**"] ? parts.Count >= wanted.Length - 1 : parts.Count == wanted.Length)
            && wanted.Zip(parts).All(pair => pair.First is "*" or "**" || pair.First == pair.Second);
    }
}

/// <summary>Answers a request, and says whether it was still waiting.</summary>
/// <param name="Request">What it answers.</param>
/// <param name="Body">Text, which is sent as HTML; bytes; nothing; or any other value, which is sent as JSON.</param>
/// <param name="Status">The status code.</param>
public sealed record RespondEffect(IncomingRequest Request, object? Body, int Status = 200) : Effect
{
    /// <summary>The response's headers. A <c>Content-Type</c> here stands.</summary>
    public IReadOnlyDictionary<string, string> Headers { get; init; } = new Dictionary<string, string>();

    internal async Task WriteAsync(HttpResponse response)
    {
        (byte[] bytes, string? type) = (Payload)Body!;
        (response.StatusCode, response.ContentType, response.Headers.XContentTypeOptions) = (Status, type, "nosniff");
        foreach ((string name, string value) in Headers)
            response.Headers[name] = value;
        if (response.ContentType?.StartsWith("text/event-stream", StringComparison.OrdinalIgnoreCase) == true)
            response.Headers.TryAdd("X-Accel-Buffering", "no");
        if (Status is not (204 or 205 or 304))
        {
            response.ContentLength = bytes.Length;
            await response.Body.WriteAsync(bytes).ConfigureAwait(false);
        }
    }

    /// <summary>Its name and values, less what may be secret.</summary>
    public override string ToString() => EffectText.Of(this, nameof(Headers));

    /// <inheritdoc/>
    protected override object? Perform(PipelineContext context) =>
        Status is < 200 or > 599 ? throw new Misuse($"A status must be from 200 to 599, not {Status}.")
        : Headers.Any(header => header.Key.Length == 0 || !header.Key.All(character => char.IsAsciiLetterOrDigit(character) || character is '-' or '_') || header.Value.Any(character => character is < ' ' or > '~')
            || header.Key.ToLowerInvariant() is "content-length" or "transfer-encoding") ? throw new Misuse("A header needs a plain name and a value in printable ASCII, and may not set the body's length.")
        : Request.Answer.TrySetResult(this with { Body = Payload.Of(Body, "text/html") });
}

/// <summary>A value as the body of a request, a response or a message.</summary>
internal sealed record Payload(byte[] Bytes, string? ContentType)
{
    public static Payload Of(object? value, string textType) => value switch
    {
        null => new Payload([], null),
        string text => new Payload(Encoding.UTF8.GetBytes(text), $"{textType}; charset=utf-8"),
        byte[] bytes => new Payload(bytes, "application/octet-stream"),
        _ => new Payload(Encoding.UTF8.GetBytes(Json.Write(Data.From(value))), "application/json"),
    };
}
