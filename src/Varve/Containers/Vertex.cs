using Varve.Bundles;
using Varve.Storage;

namespace Varve;

/// <summary>An identity with no contents, for edges to join and for groups and properties to describe.</summary>
public sealed class Vertex : Container
{
    internal Vertex(Binding binding)
        : base(binding)
    {
    }

    /// <summary>Whether it has been made, and not removed since.</summary>
    public bool IsAlive => Read((reader, view) => Lookups.IsAlive(reader, Binding.Id, view));

    /// <summary>1 while it is alive, and otherwise 0.</summary>
    public override int Count => IsAlive ? 1 : 0;

    /// <summary>Makes one with a new address.</summary>
    public static Vertex Create(Database database) => Create<Vertex>(database, _ => { });

    /// <inheritdoc/>
    public override Vertex At(Moment moment) => new(BindingAt(moment));

    /// <summary>Marks it as removed. Its edges stay.</summary>
    public void Remove() => SetAlive(false);

    /// <summary>Makes it alive, whether it was removed or, being named, never made.</summary>
    public void Revive() => SetAlive(true);

    /// <summary>The same as <see cref="Remove"/>.</summary>
    public override void Clear() => Remove();

    /// <summary>The last commit that made, removed or revived it.</summary>
    public override IEnumerable<Attribution> Blame() => Log().Take(1).Select(commit => new Attribution(default, IsAlive, commit));

    /// <summary>The edges that leave it, verb by verb.</summary>
    public IEnumerable<Edge> EdgesOut() => Edges(outgoing: true);

    /// <summary>The edges that reach it, verb by verb.</summary>
    public IEnumerable<Edge> EdgesIn() => Edges(outgoing: false);

    internal void SetAlive(bool alive) => Write(transaction => IsAlive == alive ? default : transaction.Put(new Entry(Binding.Id) { Deletion = !alive }));

    private IEnumerable<Edge> Edges(bool outgoing)
    {
        View view = Reads.Pin(Binding.Past);
        foreach (Muid verb in Read((reader, _) => Lookups.VerbsAt(reader, Id, outgoing)))
        {
            foreach (Edge edge in new Verb(new Binding(Database, new ContainerId(ContainerKind.Verb, verb), Binding.Past)).EdgesAt(view, Id, outgoing))
                yield return edge;
        }
    }
}
