using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>
/// What a person should be told beside a result that is right, but probably not what was meant. The blueprint tells
/// most of it. For dictionaries, and whatever else has none, this watches the steps as they run.
/// </summary>
internal sealed class QueryNotes(Op pipeline, Database database)
{
    private const int MostNotes = 10;

    // Each step is known by its place, which its copies share. A null says that some value suited it.
    private readonly Dictionary<Place, Func<string?>?> _doubts = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<Place, string> _leftOut = new(ReferenceEqualityComparer.Instance);
    private readonly Lock _gate = new();

    /// <summary>The notes so far, with at most one for a step.</summary>
    public List<string> All()
    {
        var blueprint = new BlueprintNames(database.Graph.Pinned());
        List<(Place? Place, string Text)> notes = NameCheck.Of(pipeline, blueprint);
        lock (_gate)
        {
            HashSet<Place?> told = [.. notes.Select(note => note.Place)];
            foreach ((Place place, Func<string?>? doubt) in _doubts)
            {
                if (!told.Contains(place) && doubt?.Invoke() is { } text && told.Add(place))
                    notes.Add((place, text));
            }

            notes.AddRange(_leftOut.Where(each => told.Add(each.Key)).Select(each => ((Place?)each.Key, each.Value)));
        }

        return [.. notes.Select(note => note.Text).Distinct().Take(MostNotes)];
    }

    /// <summary>A step has given a result.</summary>
    public void Saw(Op step, Call call, object? result)
    {
        switch (step.Name)
        {
            case "F" or "get":
                Record(step, null);
                break;
            case "Fs":
                Read(step, call.Input, found: result is ItemList { Count: > 0 });
                break;
            case "equals" or "not_equals":
                Compared(step, call.Input, call[0]);
                break;
            case "contained_in" when call[0] is ItemList { Count: > 0 } among:
                Compared(step, call.Input, result is true ? call.Input : AlikeIn(among, call.Input));
                break;
            case "contains" when call.Input is ItemList { Count: > 0 } items:
                Compared(step, result is true ? call[0] : AlikeIn(items, call[0]), call[0]);
                break;
        }
    }

    /// <summary>A step has looked for a field or a key.</summary>
    public void Read(Op step, object? owner, bool found)
    {
        if (found)
            Record(step, null);
        else if (step.Bound is [string name] && !HasHeardOf(step))
            Record(step, Lacking(owner, name));
    }

    /// <summary>A type has taken a step's failure for a no.</summary>
    public void LeftOut(PipelineException failure)
    {
        if (failure.Step is not { Place: { } place } step || failure.Given is null)
            return;
        if (failure.Misfit == Misfit.OtherKind)
        {
            lock (_gate)
                _leftOut.TryAdd(place, $"What {OpText.Brief(step)} could not test was left out. {failure.Problem}");
        }
        else if (step.Name is "F" or "get")
        {
            Read(step, failure.Given, found: false);
        }
    }

    private static object? AlikeIn(ItemList items, object? value)
    {
        string? kind = ValueKinds.Of(value);
        return items.FirstOrDefault(item => ValueKinds.Of(item) == kind, items[0]);
    }

    private static Func<string?> Lacking(object? owner, string name) => () => owner is Atom atom
        ? new BlueprintNames(atom.Graph.Present.Pinned()).UnknownField(name)
        : $"Nothing that was tested has the key '{name}'.{Catalogue.Suggestion(name, KeysOf(owner))}";

    private static IEnumerable<string> KeysOf(object? owner) =>
        (Records.EntriesOf(owner) ?? []).Take(1000).Select(entry => entry.Key).OfType<string>();

    private static Func<string?> Unlike(object? value, object? other) => () =>
        $"Only values of another kind, such as {OpText.Describe(value)}, were compared with {OpText.Describe(other)}."
        + ValueKinds.Suggestion(other, ValueKinds.Of(value)!);

    private void Compared(Op step, object? value, object? other)
    {
        if (ValueKinds.Of(value) is not { } kind || ValueKinds.Of(other) is not { } otherKind)
            return;
        if (value is Atom atom && other is Atom twin && atom.Uid == twin.Uid && !atom.Equals(twin))
            SeenApart(step, atom);
        else if (kind == otherKind)
            Record(step, null);
        else if (!HasHeardOf(step))
            Record(step, Unlike(value, other));
    }

    private void SeenApart(Op step, Atom atom)
    {
        const string Advice = "was compared with itself as seen from another slice, which is not equal. Compare uids.";
        lock (_gate)
        {
            if (step.Place is { } place)
                _leftOut.TryAdd(place, $"{atom} {Advice}");
        }
    }

    private bool HasHeardOf(Op step)
    {
        lock (_gate)
            return step.Place is null || _doubts.ContainsKey(step.Place);
    }

    private void Record(Op step, Func<string?>? doubt)
    {
        lock (_gate)
        {
            if (step.Place is { } place)
                _doubts[place] = doubt;
        }
    }
}
