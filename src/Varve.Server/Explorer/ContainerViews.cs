using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.Server;

/// <summary>The tree of containers, and one key with its history.</summary>
internal static class ContainerViews
{
    public static string Preview(object? value) => value is string text ? Labels.Of(text) : Tabular.Cell(value);

    /// <summary>A part has a key if a path can lead on through it.</summary>
    public static ItemMap Children(Asking asking)
    {
        object? parent = At(asking.Root, asking.Path);
        IEnumerable<(object? Key, object? Value)> parts = Data.Scalar(parent) is not null ? [] : Records.EntriesOf(parent) ?? (Records.MembersOf(parent) ?? parent as ItemList ?? ItemList.None).Select((item, i) => ((object?)(long)i, item));
        return asking.Paged(parts, part => ItemMap.Of(
            ("key", parent is KeyMap or Sequence or ItemMap or ItemList ? Json.Write(part.Key) : null), ("label", Tabular.Cell(part.Key)),
            ("kind", (part.Value as Container)?.Kind.ToString()), ("count", CountOf(part.Value)), ("preview", part.Value is Container && Records.ContentOf(part.Value) is null ? "" : Preview(part.Value))));
    }

    /// <summary>Its history runs on to the present, so that one can move forward as well as back.</summary>
    public static ItemMap Key(Asking asking)
    {
        KeyPath path = asking.Path;
        return ItemMap.Of(("value", asking.Root.Path(path).TryGet(out Value value) ? Whole(Data.From(value)) : null), ("history", asking.Paged(
            asking.Database.Root.Path(path).Log(),
            commit => Asking.Described(commit).With("text", asking.Database.Root.At(commit.After).Path(path).TryGet(out Value then) ? Summary(Data.From(then)) : "removed"),
            size: 20)));
    }

    private static object? At(KeyMap root, KeyPath path) => path.Count == 0 ? root : root.Path(path).TryGet(out Value value) ? Data.From(value) : null;

    private static int? CountOf(object? value) => Records.ContentOf(value) is not null ? null : (value as Container)?.Count ?? (value as ItemMap)?.Count ?? (value as ItemList)?.Count;

    private static string Summary(object? value) => value is Container container && CountOf(value) is { } count ? FormattableString.Invariant($"{container.Kind} of {count:N0}") : Preview(value);

    private static string Whole(object? value) => value is Container ? Summary(value) : Asking.Cut(value is ItemMap or ItemList ? OpText.Write(value) : Words.Of(value));
}
