namespace Varve;

/// <summary>Sets what a path leads to, or for null removes it. It runs inside a transaction.</summary>
internal sealed class PathEdit(KeyPath path, Value? replacement)
{
    public bool Apply(KeyMap start)
    {
        if (path.Count == 0)
            throw new VarveException("The path is empty. Name a key, such as 'settings/theme'.");

        // Go down as far as containers do. What remains of the path lies inside a stored value.
        Container here = start;
        int step = 0;
        for (; step < path.Count - 1 && Descend(here, step) is { } below; step++)
            here = below;

        Value? part = Edited(PathSteps.Walk(here, path.Keys.Slice(step, 1)), step + 1);
        if (here is KeyMap map)
            Store(map, PathSteps.KeyAmong(map, path[step]), part);
        else
            Store((Sequence)here, step, part);
        return true;
    }

    private static void Store(IDictionary<Key, Value> fields, Key key, Value? part)
    {
        if (part is { } value)
            fields[key] = value;
        else
            fields.Remove(key);
    }

    private void Store(IList<Value> items, int step, Value? part)
    {
        if (PathSteps.IndexIn(path[step]) is not { } index || index > items.Count)
            throw new VarveException(FormattableString.Invariant($"'{Upto(step)}' has {items.Count} items, so '{path[step]}' is no index in it. Use 0 to {items.Count}; the last appends."));
        if (part is not { } value)
            items.RemoveAt(index);
        else if (index == items.Count)
            items.Add(value);
        else
            items[index] = value;
    }

    private Container? Descend(Container here, int step)
    {
        Value? held = PathSteps.Walk(here, path.Keys.Slice(step, 1));
        if (held is null)
            return (here as KeyMap)?.Child<KeyMap>(path[step]);
        return PathSteps.ContainerIn(held.Value) is (KeyMap or Sequence) and var container ? container : null;
    }

    // What a value becomes when the steps from here on are edited inside it.
    private Value? Edited(Value? held, int step)
    {
        if (step == path.Count)
            return replacement;

        Value value = held ?? Value.Document();
        if (value.Kind is not (ValueKind.Document or ValueKind.List))
        {
            string what = PathSteps.ContainerIn(value)?.Kind.ToString() ?? value.Kind.ToString();
            throw new VarveException($"'{Upto(step)}' holds {what}, which has no part '{path[step]}'. Delete it first, or choose another path.");
        }

        Value? part = Edited(PathSteps.Walk(value, path.Keys.Slice(step, 1)), step + 1);
        if (value.Kind == ValueKind.List)
        {
            List<Value> items = [.. value.Items];
            Store(items, step, part);
            return Value.List(items);
        }

        var fields = new OrderedDictionary<Key, Value>(value.Fields);
        Store(fields, PathSteps.KeyAmong(value.Fields, path[step]), part);
        return Value.OwningDocument([.. fields]);
    }

    private KeyPath Upto(int step) => KeyPath.Create(path.Keys[..step]);
}
