using System.Text;
using System.Text.Json;

namespace Varve.Tests;

/// <summary>A database's contents as lines of text, so that two can be compared and a difference read at a glance.</summary>
internal static class State
{
    public static List<string> Of(Database db, Moment moment = default)
    {
        using var export = new MemoryStream();
        db.ExportState(export, moment);
        return Of(JsonElement.Parse(export.ToArray(), new JsonDocumentOptions { MaxDepth = 256 }).GetProperty("containers"));
    }

    public static List<string> Of(JsonElement containers) => Lines(containers.EnumerateArray().Select(container =>
    {
        string kind = container.GetProperty("kind").GetString()!;
        var id = Muid.Parse(container.GetProperty("id").GetString()!);
        IEnumerable<string> entries = kind switch
        {
            "Vertex" => Vertex(id, container.GetProperty("alive").GetBoolean()),
            "Accumulator" => container.GetProperty("billionths").GetRawText() is not "0" and var total ? [total] : [],
            _ => container.GetProperty("entries").EnumerateArray().Select(entry => Entry([.. entry.EnumerateObject().Select(field => (field.Name, Value.ParseJson(field.Value.GetRawText())))])),
        };
        return (Enum.Parse<ContainerKind>(kind), id, entries);
    }));

    /// <summary>A vertex shows when it differs from how it starts out: absent, or for the global one, alive.</summary>
    public static string[] Vertex(Muid id, bool alive) => alive == (id == Muid.Global(ContainerKind.Vertex)) ? [] : [alive ? "alive" : "removed"];

    public static string Entry(params (string Name, Value? Value)[] fields) =>
        fields.Where(field => field.Value is not null).OrderBy(field => field.Name, StringComparer.Ordinal)
            .Aggregate(new StringBuilder(), (text, field) => text.Append(field.Name).Append('=').Append(field.Value!.Value.ToJson()).Append(' ')).ToString();

    public static List<string> Lines(IEnumerable<(ContainerKind Kind, Muid Id, IEnumerable<string> Entries)> containers) =>
    [
        .. containers.OrderBy(container => (container.Kind, container.Id)).SelectMany(container =>
            (container.Kind.IsOrdered() ? container.Entries : container.Entries.Order(StringComparer.Ordinal)).Select(entry => $"{container.Kind} {container.Id}: {entry}")),
    ];

    public static void AssertEqual(IEnumerable<string> expected, IEnumerable<string> actual)
    {
        if (!expected.SequenceEqual(actual))
            Assert.Fail($"Expected:\n{string.Join('\n', expected.Take(80))}\n\nMissing:\n{string.Join('\n', expected.Except(actual))}\n\nExtra:\n{string.Join('\n', actual.Except(expected))}");
    }
}
