using System.Collections;
using Varve.Bundles;
using Varve.Storage;

namespace Varve;

/// <summary>The edges of one type, in the order they were added. Several may join the same two ends.</summary>
public sealed class Verb : Container, IReadOnlyCollection<Edge>
{
    internal Verb(Binding binding)
        : base(binding)
    {
    }

    /// <summary>Makes one with a new address and an edge for each pair, in one commit.</summary>
    public static Verb Create(Database database, IEnumerable<Pair>? contents = null)
    {
        List<Pair> all = [.. contents ?? []];
        return Create<Verb>(database, verb => all.ForEach(ends => verb.Add(ends.Left, ends.Right)));
    }

    /// <inheritdoc/>
    public override Verb At(Moment moment) => new(BindingAt(moment));

    /// <summary>Adds an edge between two containers or edges, which may carry a value.</summary>
    public Edge Add(Muid source, Muid target, Value? value = null)
    {
        var ends = new Pair(source, target);
        return new Edge(this, Write(transaction => transaction.Put(new Entry(Binding.Id, new Subject(ends)) { Value = value })), ends, value);
    }

    /// <summary>Removes an edge, and says whether it was there.</summary>
    public bool Remove(Muid edge) => RemoveIfPresent(new Subject(edge));

    /// <summary>The edge at an address, or null if this verb does not have it.</summary>
    public Edge? Find(Muid edge) =>
        Read((reader, view) => OrderedRows.Find(reader, Binding.Id, edge, view, this).Find(found => found.Position <= view.Now)) is { } entry
            ? new Edge(this, edge, entry.Ends, entry.Value)
            : null;

    /// <summary>The edges that leave a container or edge.</summary>
    public IEnumerable<Edge> From(Muid source) => EdgesAt(Binding.Past, source, outgoing: true);

    /// <summary>The edges that reach a container or edge.</summary>
    public IEnumerable<Edge> To(Muid target) => EdgesAt(Binding.Past, target, outgoing: false);

    /// <summary>The edges from one end to another. It looks through those that leave the source.</summary>
    public IEnumerable<Edge> Between(Muid source, Muid target) => From(source).Where(edge => edge.Target == target);

    /// <inheritdoc/>
    public IEnumerator<Edge> GetEnumerator() => Edges(Binding.Past, RowKeys.Prefix(Binding.Id)).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    internal IEnumerable<Edge> EdgesAt(View? view, Muid end, bool outgoing) => Edges(view, SecondaryKeys.EdgesAt(end, outgoing, Id));

    private IEnumerable<Edge> Edges(View? view, byte[] prefix) => Reads.Rows(
        view,
        new RowRange(Binding.Id) { Prefix = prefix },
        (_, in row) => new Edge(this, row.Entry.Muid, row.Ends, row.HasValue ? row.ReadValue(this) : default(Value?)));
}
