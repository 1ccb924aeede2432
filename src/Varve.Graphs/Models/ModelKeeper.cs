using System.Collections.Concurrent;
using Varve.Storage;

namespace Varve.Graphs;

/// <summary>
/// Holds local commits to the stored model. Only what a commit breaks or makes worse counts against it, so what a merge
/// has broken blocks neither unrelated commits nor repairs.
/// </summary>
internal sealed class ModelKeeper
{
    private const int AtomsPerRead = 256;

    private readonly Graph _graph;
    private volatile Parsed? _parsed;

    public ModelKeeper(Graph graph)
    {
        _graph = graph;
        graph.Database.Writes.Validator = Validate;
    }

    public ConcurrentDictionary<string, Func<Graph, bool>> Checks { get; } = new();

    /// <summary>Runs a pipeline's text on a graph, and says why it does not hold; null if it does.</summary>
    public Func<string, Graph, string?>? PipelineCheck { get; set; }

    public DataModel? ModelAt(View? past)
    {
        if (TextAt(past) is not { } text)
            return null;
        return (_parsed is { } known && known.Text == text ? known : _parsed = new Parsed(text, DataModel.Parse(text))).Model;
    }

    /// <summary>All that a view breaks.</summary>
    public List<Violation> All(View view)
    {
        Graph graph = _graph.At(view);
        if (ModelAt(view) is not { } model)
            return [];
        IEnumerable<(Uid, IReadOnlySet<RelationType>?)> atoms = model.Types.SelectMany(rule => graph.All(rule.Type)).Select(atom => (atom.Uid, default(IReadOnlySet<RelationType>)));
        IEnumerable<Link> links = model.Constraints.OfType<Constraint.Acyclic>().SelectMany(rule => graph.All(rule.Type)).Select(relation => relation.AsLink);
        return [.. OfAtoms(model, view, atoms), .. OfGraph(model, graph), .. Cycles(model, graph, links)];
    }

    /// <summary>What one view breaks that an earlier one did not. If the model changed between them, that is all that it breaks.</summary>
    public List<Violation> Arising(View before, View after)
    {
        if (TextAt(after) is not { } text)
            return [];
        if (text != TextAt(before))
            return All(after);

        DataModel model = ModelAt(after)!;
        List<AtomChange> changes = GraphChanges.Between(_graph.State, before, after).Changes;
        if (changes.Count == 0)
            return [];
        List<Violation> found = [.. OfAtoms(model, after, Touched(changes, after)), .. OfGraph(model, _graph.At(after))];
        if (found.Count > 0)
        {
            IEnumerable<(Uid, IReadOnlySet<RelationType>?)> suspects = found.Where(each => each.Atom is not null).Select(each => (each.Atom!.Value, (IReadOnlySet<RelationType>?)new HashSet<RelationType> { each.Field! }));
            var old = OfAtoms(model, before, suspects).Concat(OfGraph(model, _graph.At(before))).ToLookup(each => (each.Atom, each.Field, each.Rule, each.Culprit), each => each.Excess);
            found.RemoveAll(each => old[(each.Atom, each.Field, each.Rule, each.Culprit)].Any(excess => excess >= each.Excess));
        }

        return [.. found, .. Cycles(model, _graph.At(after), changes.Where(change => change is { WasAlive: false, IsAlive: true, Link: not null }).Select(change => change.Link!.Value))];
    }

    private static IEnumerable<Violation> Cycles(DataModel model, Graph graph, IEnumerable<Link> links) =>
        from link in links
        where model.Constraints.Contains(new Constraint.Acyclic(link.Type)) && graph.ShortestPath(new Atom(graph, link.Target), new Atom(graph, link.Source), link.Type) is not null
        select new Violation(link.Source, link.Type, $"acyclic {link.Type}", $"{new Atom(graph, link.Source)}: '{link.Type.Name}' leads back to it, against the rule 'acyclic {link.Type}'.");

    private void Validate(Transaction transaction)
    {
        if (TextAt(null) is not null && Arising(View.AtCommit(transaction.Before.Commits, transaction.Timestamp), transaction.View) is [_, ..] violations)
            throw new DataModelException(violations);
    }

    private string? TextAt(View? past) => _graph.State.Read(past, slice => slice.Entry(Addresses.Model, default)) is { Kind: ValueKind.Text } text ? (string)text : null;

    // Each atom to check, with the fields that changed; or with null, for all, if it is new.
    private IEnumerable<(Uid, IReadOnlySet<RelationType>?)> Touched(List<AtomChange> changes, View after)
    {
        IEnumerable<Link> links = changes.SelectMany(change => change.Link is { } link ? [link]
            : change.Previous != change.Current ? _graph.State.Read(after, slice => slice.Relations(change.Atom, null, outgoing: false)) : []);
        HashSet<Uid> begun = [.. changes.Where(change => change is { WasAlive: false, IsAlive: true }).Select(change => change.Atom)];
        return begun.Select(atom => (atom, default(IReadOnlySet<RelationType>)))
            .Concat(links.Where(link => !begun.Contains(link.Source)).GroupBy(link => link.Source, link => link.Type).Select(owner => (owner.Key, (IReadOnlySet<RelationType>?)owner.ToHashSet())));
    }

    private List<Violation> OfAtoms(DataModel model, View view, IEnumerable<(Uid Atom, IReadOnlySet<RelationType>? Fields)> atoms)
    {
        Dictionary<AtomType, TypeRule> rules = model.Types.ToDictionary(rule => rule.Type);
        return
        [
            .. atoms.Chunk(AtomsPerRead).SelectMany(page => _graph.State.Read(view, slice => page.SelectMany(each =>
                slice.TypeOf(each.Atom) is { } type && rules.TryGetValue(type, out TypeRule? rule) && slice.IsAlive(each.Atom) ? RuleChecks.Of(slice, rule, each.Atom, each.Fields) : []).ToList())),
        ];
    }

    private IEnumerable<Violation> OfGraph(DataModel model, Graph graph) =>
        from constraint in model.Constraints
        let problem = constraint switch
        {
            Constraint.Count rule when graph.Count(rule.Type) is var count => (Text: $"There are {count} of {rule.Type}", Excess: Violation.ExcessOf(count, rule.Least, rule.Most)),
            Constraint.Check rule when Checks.TryGetValue(rule.Name, out Func<Graph, bool>? holds) && !holds(graph) => (Text: "The graph fails a check", Excess: 1L),
            Constraint.Holds rule when PipelineCheck?.Invoke(rule.Pipeline, graph) is { } reason => (Text: reason, Excess: 1L),
            _ => default,
        }
        where problem.Excess > 0
        select new Violation(null, null, constraint.ToString(), $"{problem.Text}, against the rule '{constraint}'.") { Excess = problem.Excess };

    private sealed record Parsed(string Text, DataModel Model);
}
