using Varve.Bundles;
using Varve.Storage;

namespace Varve.Graphs;

/// <summary>Finds the shortest path from the root to an entry at one moment, searching no further than it must.</summary>
internal sealed class ContainerPaths
{
    private readonly Dictionary<Muid, KeyPath> _paths = [];
    private readonly Dictionary<Muid, Dictionary<Muid, int>> _indexes = [];
    private readonly Queue<Value> _unsearched = new();
    private readonly KeyMap _root;

    public ContainerPaths(KeyMap root)
    {
        _root = root;
        _paths[root.Id] = default;
        _unsearched.Enqueue(root);
    }

    /// <summary>The path of a container, or null if none leads to it.</summary>
    public KeyPath? Of(Muid container)
    {
        while (!_paths.ContainsKey(container) && _unsearched.TryDequeue(out Value next))
        {
            if (Container.Follow(next) is { } parent and (KeyMap or Sequence))
                Search(parent);
        }

        return _paths.TryGetValue(container, out KeyPath path) ? path : default(KeyPath?);
    }

    public int? IndexOf(Container sequence, Muid item)
    {
        if (!_indexes.TryGetValue(sequence.Id, out Dictionary<Muid, int>? indexes))
        {
            _indexes[sequence.Id] = indexes = [];
            foreach ((int index, Muid id) in Rows(sequence, (_, in row) => row.Entry.Muid).Index())
                indexes[id] = index;
        }

        return indexes.TryGetValue(item, out int found) ? found : null;
    }

    private IEnumerable<T> Rows<T>(Container container, Projection<T> project) =>
        _root.Database.Reads.Rows(_root.Binding.Past, new RowRange(container.Binding.Id), project);

    private void Search(Container parent)
    {
        IEnumerable<(Key? Key, Value Child)> entries = Rows(parent, (suffix, in row) =>
            row.Content == Content.Pointee ? (RowKeys.SubjectIn(parent.Kind, suffix, row).Key, row.ReadValue(_root)) : default);
        foreach ((int index, (Key? key, Value child)) in entries.Index())
        {
            if (child.Kind == ValueKind.Reference && _paths.TryAdd((Muid)child, [.. _paths[parent.Id], key ?? index]))
                _unsearched.Enqueue(child);
        }
    }
}
