namespace Varve.Server;

/// <summary>A request is not to be served. Its message is for the caller.</summary>
internal sealed class HttpRefusal(int status, string reason) : Exception(reason)
{
    public int Status { get; } = status;

    public static HttpRefusal BadToken() => new(401, "The token is missing or wrong.");

    public static HttpRefusal OtherOrigin() => new(403, "Pages from this origin are not allowed to connect.");
}
