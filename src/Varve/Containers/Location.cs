namespace Varve;

/// <summary>
/// The place that a path leads to from a map. A path goes through maps by key, sequences by index, and on into stored
/// documents and lists. A text step such as <c>7</c> also finds an index, or an integer key if no text key matches.
/// </summary>
public sealed class Location
{
    private readonly KeyMap _start;
    private readonly KeyPath _path;

    internal Location(KeyMap start, KeyPath path) => (_start, _path) = (start, path);

    /// <summary>What is there. Setting it makes the missing maps on the way; inside a document, it writes that document anew.</summary>
    /// <exception cref="KeyNotFoundException">Getting: nothing is there.</exception>
    /// <exception cref="VarveException">Setting: the way is blocked by a value that has no parts.</exception>
    public Value Value
    {
        get => TryGet(out Value value) ? value : throw new KeyNotFoundException($"There is nothing at '{_path}'.");
        set => _start.WriteAtomically(_ => new PathEdit(_path, value).Apply(_start));
    }

    /// <summary>Gives what is there, and says whether anything is.</summary>
    public bool TryGet(out Value value)
    {
        Value? found = PathSteps.Walk((Container)(_start.Binding with { Past = _start.Database.Reads.Pin(_start.Binding.Past) }).Open(), _path.Keys);

        // The walk reads one state, but a container at its end belongs to the caller's moment.
        value = found is { Kind: ValueKind.Reference } reference ? Value.Reference((Muid)reference, _start) : found.GetValueOrDefault();
        return found.HasValue;
    }

    /// <summary>Removes what is there, and says whether anything was.</summary>
    public bool Remove() => _start.WriteAtomically(transaction => TryGet(out _) && new PathEdit(_path, null).Apply(_start));

    /// <summary>
    /// Gives the place what it held at a moment, with all below it, in one new commit. An index in a sequence names the
    /// item that was there then, which is put back if it has gone.
    /// </summary>
    public void Reset(Moment to) => _start.WriteAtomically(transaction => new PathReset(_start, _path, transaction, to).Apply());

    /// <summary>The commits that changed what is there or anything below it, the latest to arrive first.</summary>
    public IEnumerable<Commit> Log() => new PathLog(_start, _path).Commits();

    /// <summary>The path.</summary>
    public override string ToString() => _path.ToString();
}
