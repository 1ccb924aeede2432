using System.Runtime.CompilerServices;
using Varve.Storage;

namespace Varve.Graphs;

/// <summary>
/// Which entity each object was written as or read from, and what it held then. It keeps no object alive.
/// </summary>
internal sealed class KnownObjects
{
    private static readonly ConditionalWeakTable<GraphState, KnownObjects> ByGraph = [];

    private readonly ConditionalWeakTable<object, Entry> _entries = [];

    public static KnownObjects Of(Graph graph) => ByGraph.GetOrAdd(graph.State, static _ => new KnownObjects());

    /// <summary>Null too if the transaction that added it was abandoned.</summary>
    public static Atom? EntityOf(Graph graph, object instance)
    {
        Of(graph)._entries.TryGetValue(instance, out Entry? entry);
        for (; entry is not null; entry = entry.Earlier)
        {
            if (graph.Find(entry.Image.Entity, allowTombstone: true) is { } entity)
                return entity;
        }

        return null;
    }

    public void NoteRead(object instance, Image image) => _entries.AddOrUpdate(instance, new Entry(image, null, null));

    public void NoteWritten(object instance, Image image, Transaction transaction, Witness? write)
    {
        Entry? earlier = Standing(instance, transaction);
        bool isSettled = earlier?.Write is { } last && last.Bundle != transaction.Id;
        _entries.AddOrUpdate(
            instance, new Entry(image, write, isSettled ? new Entry(earlier!.Image, null, null) : earlier));
    }

    /// <summary>A write that was undone leaves the image from before it, so that trying again writes the same.</summary>
    public Image? ImageOf(object instance, Transaction transaction) => Standing(instance, transaction)?.Image;

    private Entry? Standing(object instance, Transaction transaction)
    {
        _entries.TryGetValue(instance, out Entry? entry);
        while (entry?.Write?.HoldsIn(transaction) == false)
            entry = entry.Earlier;
        return entry;
    }

    private sealed class Entry(Image image, Witness? write, Entry? earlier)
    {
        public Image Image { get; } = image;

        public Witness? Write { get; } = write;

        public Entry? Earlier { get; } = earlier;
    }
}
