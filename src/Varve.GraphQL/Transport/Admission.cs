namespace Varve.GraphQL;

/// <summary>A caller that has been let in to a database, until a token says otherwise. Disposing it gives back what it holds.</summary>
internal sealed record Admission(Database Database, Lazy<GraphQLApi> LazyApi, bool MayWrite, CancellationToken Until) : IDisposable
{
    public const string ReadOnly = "This caller may only read.";

    public GraphQLApi Api => LazyApi.Value;

    /// <summary>Who it is, where the server has users. The server signs its commits, so their comments name it.</summary>
    public string? User { get; init; }

    public Action? Release { get; init; }

    public string Signed(string comment) => User is null || Database.Options.Keys.Count > 0 ? comment : $"{comment} by {User}";

    public void Dispose() => Release?.Invoke();
}
