using System.Text;
using Varve.Storage;

namespace Varve.Graphs;

/// <summary>
/// An immutable graph with no history, built from the same wishes as a database's. Its names last, as tags. Each change
/// gives a new one, which shares most of its memory with the old. As a wish, it merges whole into a database.
/// </summary>
public sealed class FlatGraph
{
    private static readonly DatabaseOptions Writing = new() { Identity = nameof(FlatGraph) };

    private readonly MemoryStore _store;

    private FlatGraph(MemoryStore store)
    {
        _store = store;
        Graph = new Database(Writing with { ReadOnly = true }, () => store).Graph;
    }

    /// <summary>The one with nothing in it.</summary>
    public static FlatGraph Empty => field ??= new FlatGraph(new MemoryStore());

    /// <summary>Its atoms, to look up, traverse or draw like any graph's. Writing through it throws.</summary>
    public Graph Graph { get; }

    /// <summary>The atom with a name.</summary>
    public Atom this[string name] => Graph.FindTagged(name) ?? throw new KeyNotFoundException($"Nothing is named '{name}'.");

    /// <summary>Reads the text that <see cref="ToJson"/> gives.</summary>
    public static FlatGraph Parse(string json) => Empty.Changed(graph => graph.Database.ImportState(new MemoryStream(Encoding.UTF8.GetBytes(json))));

    /// <summary>This one with these wishes granted. They may refer to the names that it already has, and another flat graph among them is merged in.</summary>
    public FlatGraph Insert(params IEnumerable<Wish> wishes)
    {
        Wish[] given = [.. wishes];
        List<Wish> inside = Wish.Flatten(given);
        IEnumerable<string> earlier = inside.OfType<Wish.Reference>().Select(reference => reference.To).Except(inside.Select(wish => wish.Name)).OfType<string>();

        // Its store remembers what was removed, and would refuse that when merged again. A copy does not.
        bool returns = inside.OfType<Wish.Existing>().Any(wish => Graph.Find(wish.Atom.Uid, allowTombstone: true)?.IsAlive == false);
        return (returns ? Empty.Merge(this) : this).Changed(graph =>
        {
            Receipt receipt = graph.Transact([.. given, .. earlier.SelectMany<string, Wish>(name => graph.FindTagged(name) is { } atom ? [((Wish)atom).Named(name)] : [])]);
            foreach ((string name, Atom atom) in receipt.Names.Where(named => named.Value.IsAlive))
                atom.Tag(name);
        });
    }

    /// <summary>This one without an atom, and the relations at it.</summary>
    /// <exception cref="GraphException">It does not have the atom.</exception>
    public FlatGraph Remove(Atom atom) => Changed(graph => (graph.Find(atom.Uid) ?? throw new GraphException($"The flat graph does not have {atom}.")).Terminate());

    /// <summary>The atoms of both. Where both have an attribute or a name, the other's stands.</summary>
    public FlatGraph Merge(FlatGraph other) => Insert(other);

    /// <summary>All of it as JSON, in the state format.</summary>
    public string ToJson()
    {
        using var json = new MemoryStream();
        Graph.Database.ExportState(json);
        return Encoding.UTF8.GetString(json.ToArray());
    }

    internal Wish ToWish() => Wish.Set([.. Graph.All().Select(atom => (Wish)atom), .. Graph.Tags.Select(tag => ((Wish)tag.Value).Named(tag.Key)), .. Graph.Blueprint.Select(Wish.Declare)]);

    private FlatGraph Changed(Action<Graph> change)
    {
        var copy = new MemoryStore(_store);
        using var database = new Database(Writing, () => copy);
        database.Transact(() => change(database.Graph));
        return new FlatGraph(new MemoryStore(copy));
    }
}
