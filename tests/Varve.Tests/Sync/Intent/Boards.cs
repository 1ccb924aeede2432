using Varve.Graphs;

namespace Varve.Tests;

/// <summary>The types of an application's first version.</summary>
internal static class Version1
{
    public record struct Size(int Width);

    public sealed record Card([EntityKey] string Name, string Text);

    public sealed record Note(string Name, string Text, string Topic);

    public sealed record Board(
        [EntityKey] string Name,
        string Title,
        Size Size,
        List<string> Words,
        [Owned] List<Card> Cards,
        [Owned] List<Note> Notes);
}

/// <summary>Its second version, which has added members at every depth.</summary>
internal static class Version2
{
    public record struct Size(int Width, int Height = 0);

    public sealed record Card([EntityKey] string Name, string Text, string Extra = "default");

    public sealed record Note(string Name, string Text, string Topic, string Extra = "default");

    public sealed record Board(
        [EntityKey] string Name,
        string Title,
        Size Size,
        List<string> Words,
        [Owned] List<Card> Cards,
        [Owned] List<Note> Notes,
        string? Extra = "default");
}
