using System.Globalization;
using System.Text.Json;
using Varve.Bundles;
using Varve.Storage;

namespace Varve.Graphs;

/// <summary>One difference in the graph. Its topic is what a summary counts it under, such as <c>Film.year</c>.</summary>
internal sealed record GraphLine(DifferenceKind Kind, KeyPath Path, string Topic, Value? Before = null, Value? After = null, string? Name = null)
{
    public char Sign => Kind switch { DifferenceKind.Added => '+', DifferenceKind.Removed => '-', DifferenceKind.Changed => '~', _ => '>' };

    public void WriteFields(Utf8JsonWriter json)
    {
        json.WriteString("change", Kind.ToString().ToLowerInvariant());
        json.WriteString("path", Path.ToString());
        json.WriteString("kind", "Graph");
        if (Before is { } before)
            json.WriteValue("before", before);
        if (After is { } after)
            json.WriteValue("after", after);
    }

    public override string ToString() =>
        $"{Sign} {Path} {string.Join(" -> ", new[] { Before, After }.OfType<Value>().Select(BasicTypes.Show))}".TrimEnd() + (Kind == DifferenceKind.Moved ? " reordered" : Name is null ? "" : $" ({Name})");
}

/// <summary>What differs between two views of the graph, in terms of entities and their fields.</summary>
internal sealed class GraphDiff(Graph graph, View earlier, View later)
{
    // Beyond this, a log line would cost seconds.
    private const int MostChangesSummed = 2000;

    private readonly GraphChanges _changes = GraphChanges.Between(graph.State, earlier, later);
    private readonly Graph _before = graph.At(earlier), _after = graph.At(later);

    /// <summary>The containers that <see cref="Lines"/> speaks for.</summary>
    public HashSet<ContainerId> Containers => _changes.Containers;

    /// <summary>Such as <c>+2 Film, ~1 Film.year</c>. Of a large commit it gives only how the number of entities changed.</summary>
    public static string Summary(Graph graph, Commit commit)
    {
        (Graph before, Graph after) = (graph.At(commit.Before), graph.At(commit.After));
        IEnumerable<(char Sign, string Topic, int Count)> counts = commit.ChangeCount > MostChangesSummed
            ? before.Blueprint.Union(after.Blueprint).Select(entry => entry.Type).OfType<EntityType>().Select(type => (type.Name, Gain: after.Count(type) - before.Count(type)))
                .Where(type => type.Gain != 0).Select(type => (type.Gain > 0 ? '+' : '-', type.Name, Math.Abs(type.Gain)))
            : new GraphDiff(graph, View.Of(commit.Before), View.Of(commit.After)).Lines().CountBy(line => (line.Sign, line.Topic)).Select(topic => (topic.Key.Sign, topic.Key.Topic, topic.Value));
        return string.Join(", ", counts.Select(each => string.Create(CultureInfo.InvariantCulture, $"{each.Sign}{each.Count:N0} {each.Topic}")));
    }

    public IEnumerable<GraphLine> Lines() => _changes.Changes.SelectMany(LinesOf).Concat(_changes.Lists.SelectMany(Reordering))
        .OrderBy(line => line.Path[0]).ThenBy(line => line.Path[1]).ThenBy(line => line.Path.Count)
        .Concat(Compare("tag", side => side.Tags.Select(tag => (tag.Key, (Value)GraphPath.Of(tag.Value).ToString()))))
        .Concat(Compare("model", side => side.Model is { } model ? [("text", model.ToString())] : []));

    private static GraphLine OfField(DifferenceKind kind, Atom relation, Value? before, Value? after) => new(
        kind, GraphPath.Of(relation.Source, (RelationType)relation.Type), $"{relation.Source.Type.Name}.{relation.Type.Name}", before, after, relation.AsLink.IsField ? null : Labels.NameOf(relation.Target));

    private IEnumerable<GraphLine> LinesOf(AtomChange change)
    {
        Graph side = change.IsAlive ? _after : _before;
        Atom atom = change.Link is { } link ? new Atom(side, link) : new Atom(side, change.Atom);
        DifferenceKind kind = change.WasAlive == change.IsAlive ? DifferenceKind.Changed : change.IsAlive ? DifferenceKind.Added : DifferenceKind.Removed;
        Value? ValueIf(bool shown, Func<Value> value) => shown ? value() : default(Value?);
        if (change.Link is not null)
            return [OfField(kind, atom, ValueIf(!change.IsAlive, () => GraphPath.ValueOf(atom.Target)), ValueIf(change.IsAlive, () => GraphPath.ValueOf(atom.Target)))];
        if (atom.Kind == AtomKind.Entity)
            return [new GraphLine(kind, GraphPath.Of(atom), atom.Type.Name, Name: Labels.NameOf(atom))];

        // An attribute that comes or goes with its owner's relation is shown by that.
        return atom.InRelations() is [_, ..] owners
            ? owners.Where(_ => kind == DifferenceKind.Changed).Select(relation => OfField(kind, relation, change.Previous, change.Current))
            : [new GraphLine(kind, GraphPath.Of(atom), atom.Type.Name, ValueIf(change.WasAlive, () => new Atom(_before, atom.Uid).Value), ValueIf(change.IsAlive, () => atom.Value))];
    }

    private IEnumerable<GraphLine> Reordering((Uid Owner, RelationType Field) list)
    {
        (List<Link> before, List<Link> after) = (new Atom(_before, list.Owner).Links(list.Field, outgoing: true), new Atom(_after, list.Owner).Links(list.Field, outgoing: true));
        return before.Intersect(after).SequenceEqual(after.Intersect(before)) ? [] : [OfField(DifferenceKind.Moved, new Atom(_after, after[0]), null, null)];
    }

    private IEnumerable<GraphLine> Compare(string topic, Func<Graph, IEnumerable<(string Name, Value Value)>> read)
    {
        (Dictionary<string, Value> before, Dictionary<string, Value> after) = (read(_before).ToDictionary(), read(_after).ToDictionary());
        return from name in before.Keys.Union(after.Keys)
               let was = before.TryGetValue(name, out Value value) ? value : default(Value?)
               let now = after.TryGetValue(name, out Value value) ? value : default(Value?)
               where !was.Equals(now)
               select new GraphLine(was is null ? DifferenceKind.Added : now is null ? DifferenceKind.Removed : DifferenceKind.Changed, [topic, name], topic, was, now);
    }
}
