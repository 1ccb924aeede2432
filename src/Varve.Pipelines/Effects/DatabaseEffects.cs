using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>Grants wishes in one commit. It gives the new slice, and a dictionary of the named atoms as seen from it.</summary>
/// <param name="Database">Where to grant them.</param>
/// <param name="Wishes">Any wishes, or lists of them, in C#'s forms or the pipelines'.</param>
/// <param name="Comment">The commit's comment.</param>
public sealed record TransactEffect(Database Database, object? Wishes, string? Comment = null) : Effect
{
    /// <summary>Whether to give, in place of that, the atoms in the shape of the wishes: one for one, three for a triple, a list for a list.</summary>
    public bool Mirrors { get; init; }

    /// <summary>Its name and values.</summary>
    public override string ToString() => EffectText.Of(this);

    /// <inheritdoc/>
    protected override object? Perform(PipelineContext context)
    {
        object? wishes = Data.Collected(Data.From(Wishes));
        (Wish wish, Receipt receipt, long number) = Database.Transact(Comment, () =>
        {
            Wish read = new WishReader(Database.Graph).Read(wishes);
            return (read, Database.Graph.Transact(read), Database.Snapshot().Number + Database.Graph.Edit(editor => Math.Sign(editor.Transaction.ChangeCount)));
        });

        // Inside another transaction, the slice has no number yet.
        Graph slice = Frames.Numbered(Database, number + 1) ?? Database.Graph;
        return Mirrors ? Mirrored(wishes, wish, new Queue<Atom>(receipt.Atoms.Select(atom => new Atom(slice, atom.Uid))))
            : (slice, new ItemMap(receipt.Names.Where(name => !name.Key.StartsWith(WishReader.Unnamed)).Select(name => ((object?)name.Key, (object?)new Atom(slice, name.Value.Uid)))));
    }

    private static object Mirrored(object? given, Wish wish, Queue<Atom> atoms)
    {
        bool isTriple = WishReader.IsTriple(given) || WishReader.IsFan(given);
        if (given is ItemList list && !isTriple)
            return ItemList.Of(list.Zip(((Wish.Several)wish).Members, (part, member) => Mirrored(part, member, atoms)));
        List<object> found = [.. Enumerable.Range(0, WishReader.Yield(wish)).Select(_ => atoms.Dequeue()).Select(atom => isTriple ? (object)(atom.Source, atom, atom.Target) : atom)];
        return found is [var only] ? only : found;
    }
}

/// <summary>Stores a value at a path from a map, making the maps on the way.</summary>
public sealed record PutEffect(KeyMap Start, KeyPath Path, Value Value) : Effect
{
    /// <summary>Its name and values.</summary>
    public override string ToString() => EffectText.Of(this);

    /// <inheritdoc/>
    protected override object? Perform(PipelineContext context)
    {
        Start.At(Moment.Now).Path(Path).Value = Value;
        return null;
    }
}

/// <summary>Removes what is at a path from a map, and says whether anything was.</summary>
public sealed record DeleteEffect(KeyMap Start, KeyPath Path) : Effect
{
    /// <summary>Its name and values.</summary>
    public override string ToString() => EffectText.Of(this);

    /// <inheritdoc/>
    protected override object? Perform(PipelineContext context) => Start.At(Moment.Now).Path(Path).Remove();
}

/// <summary>Adds to the sequence, set or accumulator at a path from a map. If nothing is there, it makes a sequence.</summary>
public sealed record AddEffect(KeyMap Start, KeyPath Path, Value Item) : Effect
{
    /// <summary>Its name and values.</summary>
    public override string ToString() => EffectText.Of(this);

    /// <inheritdoc/>
    protected override object? Perform(PipelineContext context) => Start.Database.Transact<object?>(() =>
    {
        KeyMap start = Start.At(Moment.Now);
        Container? container = start.Path(Path).TryGet(out Value held) ? PathSteps.ContainerIn(held)
            : Path.Keys[..^1].ToArray().Aggregate(start, (map, key) => map.Child<KeyMap>(key)).Child<Sequence>(Path.Keys[^1]);
        Action add = container switch
        {
            Sequence sequence => () => sequence.Add(Item),
            KeySet keys => () => keys.Add(Data.ToKey(Data.From(Item))),
            Accumulator sum => () => sum.Add((decimal)Item),
            _ => throw new Misuse($"'{Path}' holds {OpText.Describe(Data.From(held))}, and not a sequence, set or accumulator. Use put to replace it."),
        };
        add();
        return null;
    });
}
