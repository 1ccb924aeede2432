using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Configuration;
using Varve.Graphs;

namespace Varve.Tests;

/// <summary>Varve's types inside an ASP.NET Core application.</summary>
public sealed class HostingTests : Sandbox
{
    [Fact]
    public void Keys_bind_from_configuration_and_commits_are_encrypted()
    {
        Database db = Open(options: Bound("Keys:0", EncryptionKey.Create().Export()));
        db.Root["secret"] = 1;
        Assert.NotNull(new Bundles.Bundle(BundlesOf(db)[^1]).KeyId);
    }

    [Theory, InlineData("Keys:0", "not a key"), InlineData("Keys:0", ""), InlineData("Keys:old", "00")]
    public void A_setting_that_is_no_key_is_refused_and_not_dropped(string setting, string text)
    {
        Assert.Contains(
            "64 hex digits", Assert.Throws<ArgumentException>(() => Open("secret.varve", Bound(setting, text))).Message);
        Assert.False(File.Exists(PathOf("secret.varve")));
    }

    [Fact]
    public async Task An_endpoint_that_returns_an_entity_gives_its_object()
    {
        Graph graph = Open().Graph;
        Entity<Film> film = graph.Add(new Film("Dune", null));
        film.Update(f => f with { Sequel = film });
        Uri url = Own(new Hosted("http", "/films", app => app.MapGet("/films", () => graph.Objects<Film>().Entities))).Url;

        using var client = new HttpClient();
        Assert.Equal($$"""[{"title":"Dune","sequel":"{{film.Uid}}"}]""", await client.GetStringAsync(url, Cancellation));
        Assert.Equal(
            $$$"""{"uid":"{{{film.Uid}}}","type":"ET.Film","fields":{"title":"Dune","sequel":["{{{film.Uid}}}"]}}""",
            JsonSerializer.Serialize(graph.Find(film.Uid)));
        Assert.Throws<JsonException>(() => JsonSerializer.Deserialize<Entity<Film>>("{}"));
    }

    private DatabaseOptions Bound(string setting, string text) =>
        new ConfigurationBuilder().AddInMemoryCollection([new(setting, text)])
            .Build()
            .Get<DatabaseOptions>()! with
        {
            Home =
            Options.Home
        };

    private sealed record Film(string Title, Entity<Film>? Sequel);
}
