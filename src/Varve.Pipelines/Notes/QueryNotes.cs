using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>
/// What a person should be told beside a result that is right, but probably not what was meant. The blueprint tells
/// most of it. For dictionaries, and whatever else has none, this watches the steps as they run.
/// </summary>
internal sealed class QueryNotes(Op pipeline, Database database)
{
    private const int MostNotes = 10, MostKeys = 1000;

    // Each step is known by its place, which its copies share. A null says that some value had the field or key.
    private readonly Dictionary<(Place Place, string Path), Func<string?>?> _doubts = [];
    private readonly Dictionary<Place, string> _leftOut = [];
    private readonly Lock _gate = new();

    public ComparedKinds Comparisons { get; } = new();

    /// <summary>The notes so far, with at most one for a step.</summary>
    public List<string> All()
    {
        var blueprint = new BlueprintNames(database.Graph.Pinned());
        List<(Place? Place, string Text)> notes = NameCheck.Of(pipeline, blueprint);
        HashSet<Place?> told = [.. notes.Select(note => note.Place)];
        lock (_gate)
        {
            foreach (((Place place, _), Func<string?>? doubt) in _doubts)
                Tell(place, told.Contains(place) ? null : doubt?.Invoke());
            foreach ((Place place, string text) in Comparisons.Notes())
                Tell(place, text);
            foreach ((Place place, string text) in _leftOut)
                Tell(place, text);
        }

        return [.. notes.Select(note => note.Text).Distinct().Take(MostNotes)];

        void Tell(Place place, string? text)
        {
            if (text is not null && told.Add(place))
                notes.Add((place, text));
        }
    }

    /// <summary>A step has given a result.</summary>
    public void Saw(Op step, Call call, object? result)
    {
        SawKeys(step, call.Input, result);
        switch (step.Name)
        {
            case "equals" or "not_equals":
                Comparisons.Compared(step, call.Input, call[0]);
                break;
            case "Between":
                Comparisons.Compared(step, call.Input, call[0] ?? call[1]);
                break;
            case "contained_in" when call[0] is ItemList among:
                Comparisons.Among(step, call.Input, among);
                break;
            case "SetOf" when !call.Arguments.Any(Composition.IsTest):
                Comparisons.Among(step, call.Input, call.Arguments);
                break;
            case "is_a" or "Is" or "Complement" or "Optional" or "Intersection":
                foreach (ItemSet members in call.Arguments.OfType<ItemSet>())
                    Comparisons.Among(step, call.Input, members);
                break;
            case "contains" or "contained_in" when result is true:
                object? found = step.Is(Ops.Contains) ? call[0] : call.Input;
                Comparisons.Compared(step, found, found);
                break;
            case "contains" when call.Input is ItemList items:
                Comparisons.Missed(step, items, call[0]);
                break;
            case "pattern" or "Pattern":
                Matched(step, "", call.Input, call[0]);
                break;
            case "Tuple":
                Matched(step, "", call.Input, call.Arguments);
                break;
        }
    }

    /// <summary>A step has looked for the field or key that is its argument.</summary>
    public void Read(Op step, object? owner, bool found)
    {
        if (step.Bound is [string name, ..])
            Sought(step, name, owner, name, found);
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
        else if (step.Name is "F" or "get" or "update")
        {
            Read(step, failure.Given, found: false);
        }
        else if (step is { Name: "get_in", Bound: [ItemList path] })
        {
            Followed(step, failure.Given, path);
        }
    }

    private static Func<string?> Doubt(Op step, object? owner, string name) => () => Lacking(step, owner, name);

    private static string? Lacking(Op step, object? owner, string name)
    {
        if (owner is Atom atom)
        {
            return step.Name is "F" or "Fs"
                ? new BlueprintNames(atom.Graph.Present.Pinned()).UnknownField(name)
                : $"An atom has fields, and no keys. Did you mean F.{Tokens.Quote(name)}?";
        }

        string suggestion = Catalogue.Suggestion(name, KeysOf(owner));
        return suggestion is "" && ExpectsAbsence(step)
            ? null
            : $"Nothing that was tested has the key '{name}'.{suggestion}";
    }

    // These are written for keys that may be missing, so only a near miss is worth a note.
    private static bool ExpectsAbsence(Op step) => step
        is { Name: "get" or "get_in", Bound.Count: 2 }
        or { Name: "contains" or "remove" or "remove_in" or "update_in" or "without" };

    private static IEnumerable<string> KeysOf(object? owner) =>
        (Records.EntriesOf(owner) ?? []).Take(MostKeys).Select(entry => entry.Key).OfType<string>();

    private void SawKeys(Op step, object? input, object? result)
    {
        switch (step.Name, step.Bound)
        {
            case ("F" or "get", [_]) or ("update", _):
                Read(step, input, found: true);
                break;
            case ("Fs", _):
                Read(step, input, found: result is ItemList { Count: > 0 });
                break;
            case ("get_in" or "remove_in" or "update_in", [ItemList path, ..]):
                Followed(step, input, path);
                break;
            case ("get" or "contains" or "remove" or "without", [string key, ..]):
                LookedUp(step, input, [key]);
                break;
            case ("without", [ItemList keys]):
                LookedUp(step, input, keys);
                break;
            case ("select_keys", var keys):
                LookedUp(step, input, keys);
                break;
        }
    }

    private void LookedUp(Op step, object? owner, IEnumerable<object?> keys)
    {
        if (owner is not (ItemMap or KeyMap))
            return;
        foreach (string key in keys.OfType<string>())
            Sought(step, key, owner, key, found: Records.TryGet(owner, key, out _) == true);
    }

    private void Followed(Op step, object? owner, ItemList keys)
    {
        string path = "";
        foreach (object? key in keys)
        {
            // Only the step itself can work out a key, or look in a graph.
            if (key is Op || owner is null || References.GraphIn(owner) is not null)
                return;
            path = $"{path}/{key}";
            bool found = Records.TryGet(owner, key, out object? next) == true;
            if (key is string name)
                Sought(step, path, owner, name, found);
            owner = found ? next : null;
        }
    }

    // Unlike the pattern itself, this goes on past a part that differs, so the order of the parts changes no note.
    private void Matched(Op step, string path, object? value, object? shape)
    {
        switch (shape, value)
        {
            case (AtomType, _):
                return;
            case (ItemMap entries, ItemMap or KeyMap or IRecord or GraphEvent):
                foreach ((object? key, object? inner) in entries.Entries)
                {
                    bool found = Records.TryGet(value, key, out object? held) == true;
                    if (key is string name)
                        Sought(step, $"{path}/{key}", value, name, found);
                    if (found)
                        Matched(step, $"{path}/{key}", held, inner);
                }

                Comparisons.Compared(step, shape, shape, path);
                return;
            case (ItemList parts and not ItemSet, ItemList items and not ItemSet) when parts.Count == items.Count:
                for (int i = 0; i < parts.Count; i++)
                    Matched(step, $"{path}/{i}", items[i], parts[i]);
                break;
        }

        Comparisons.Compared(step, value, shape, path);
    }

    private void Sought(Op step, string path, object? owner, string name, bool found)
    {
        if (step.Place is not { } place)
            return;
        lock (_gate)
        {
            bool isKnown = _doubts.ContainsKey((place, path));
            if (isKnown ? found : _doubts.Count < MostKeys)
                _doubts[(place, path)] = found ? null : Doubt(step, owner, name);
        }
    }
}
