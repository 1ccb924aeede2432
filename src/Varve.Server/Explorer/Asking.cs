using Microsoft.AspNetCore.Http;
using Varve.GraphQL;
using Varve.Graphs;
using Varve.Pipelines;
using Varve.Storage;

namespace Varve.Server;

/// <summary>One call from the explorer: the moment it is about, and the page that it wants. Every value goes back as text, for the page to show as text.</summary>
internal sealed class Asking(HttpRequest request, Admission admission, CancellationToken cancellation)
{
    private const int PageSize = 50, LongestText = 1 << 16;

    public Admission Admission { get; } = admission;

    public CancellationToken Cancellation { get; } = cancellation;

    public Database Database => Admission.Database;

    /// <summary>The graph at <c>at</c>, or now. A snapshot of another replica, as in a link from another node, means its time here.</summary>
    public Graph Graph => field ??= (this["at"] is not { } at ? Database.Graph
        : Snapshot.TryParse(at, out Snapshot snapshot) && (SnapshotAt(snapshot.Number) is not { } ours || ours.Fingerprint != snapshot.Fingerprint) ? Database.Graph.At(snapshot.Time)
        : Database.Graph.At(Moment.Parse(at, Database.Options.Clock))).Pinned();

    public KeyMap Root => Pipelines.Lookups.RootOf(Graph);

    public KeyPath Path => PathOf(Value.ParseJson(this["path"] ?? "[]"));

    public string? this[string name] => request.Query[name] is [{ Length: > 0 } value] ? value : null;

    public static KeyPath PathOf(Value keys) => KeyPath.Create([.. keys.Items.Select(key => Data.ToKey(Data.From(key)))]);

    public static string Cut(string text) => text.Length <= LongestText ? text : string.Concat(text.EnumerateRunes().Take(LongestText)) + "…";

    public static ItemMap Described(Commit commit) => ItemMap.Of(
        ("number", commit.After.Number), ("snapshot", commit.After.ToString()), ("time", commit.Timestamp.ToString()), ("author", Labels.Cut(commit.Identity)), ("comment", commit.Comment), ("changes", commit.ChangeCount));

    /// <summary>An atom's cell leads to it, and so does a row that has a uid.</summary>
    public static ItemMap Table(IEnumerable<object?> items, bool more)
    {
        (object?[] columns, List<ItemMap> rows) = Tabular.Of(items);
        columns = [.. columns.Where(column => column is not "uid" || rows.Exists(row => row.GetValueOrDefault("uid") is not Uid)).Take(2 * Tabular.MostColumns)];
        return ItemMap.Of(("columns", columns.Select(column => Tabular.Cell(column))), ("more", more), ("rows", rows.Select(row => ItemMap.Of(
            ("uid", (row.GetValueOrDefault("uid") as Uid?)?.ToString()),
            ("cells", columns.Select(column => row.TryGetValue(column, out object? cell) ? Cell(cell) : ItemMap.Of(("text", ""))))))));
    }

    public static ItemMap Cell(object? value) => value is Atom { Kind: not (AtomKind.Attribute or AtomKind.ValueNode) } atom
        ? ItemMap.Of(("text", NameOf(atom)), ("uid", atom.Uid.ToString()), ("type", atom.Type.Name))
        : ItemMap.Of(("text", value is ItemList list ? Labels.Cut(string.Join(", ", list.Take(PageSize).Select(item => Cell(item)["text"]))) : Tabular.Cell(value is Atom holder ? Data.From(holder.Value) : value)));

    public static string NameOf(Atom atom) => Labels.NamingValue(atom) is { } name ? Tabular.Cell(Data.From(name)) : atom.Type.Name;

    public long? Number(string name) => this[name] is { } text ? long.TryParse(text, out long number) && number >= 0 ? number : throw new FormatException($"'{name}' must be a count.") : null;

    public Snapshot? SnapshotAt(long number) => Database.Reads.Read(null, (reader, _) => number <= LogRow.LastState(reader).Commits ? LogRow.SnapshotAt(reader, number) : default(Snapshot?));

    public List<T> Page<T>(IEnumerable<T> items, out bool more, int size = PageSize)
    {
        List<T> page = [.. items.Where(_ => !Cancellation.IsCancellationRequested ? true : throw new OperationCanceledException()).Skip((int)Math.Min(Number("offset") ?? 0, int.MaxValue)).Take(size + 1)];
        more = page.Count > size;
        return more ? page[..size] : page;
    }

    public ItemMap Paged<T>(IEnumerable<T> items, Func<T, object?> show, int size = PageSize) => ItemMap.Of(("items", ItemList.Of(Page(items, out bool more, size).Select(show))), ("more", more));
}
