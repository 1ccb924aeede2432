using System.Reactive.Concurrency;
using System.Reactive.Linq;

namespace Varve.Pipelines;

/// <summary>One step being applied to one input. An operator asks it for its input and arguments in the forms that it needs.</summary>
internal sealed class Call(Evaluation evaluation, Op step, object? input, ItemList arguments)
{
    public Evaluation Evaluation { get; } = evaluation;

    public PipelineContext Context => Evaluation.Context;

    public Op Step => step;

    public object? Input { get; } = input;

    public ItemList Arguments { get; } = arguments;

    public IEnumerable<object?> Items => ItemsOf(Input);

    /// <summary>All the items, read to the end.</summary>
    public IReadOnlyList<object?> List => Input as ItemList ?? (IReadOnlyList<object?>)[.. Items];

    public ItemMap Map => MapOf(Input);

    /// <summary>Null for an optional argument that was left out.</summary>
    public object? this[int index] => Has(index) ? Arguments[index] : null;

    public static T As<T>(object? value, string wanted) => value is T typed ? typed
        : throw new WrongKind(Misuse.Needs(wanted, value).Message + AdviceOn(value), value);

    public bool Has(int index) => index < Arguments.Count;

    public T In<T>(string wanted) => As<T>(Input, wanted);

    public T Argument<T>(int index, string wanted) => this[index] is T typed ? typed : throw Misuse.Needs($"{wanted} as its {NameOf(index)}", this[index]);

    public string Text(int index) => Argument<string>(index, "text");

    public bool Flag(int index) => Has(index) && Argument<bool>(index, "true or false");

    /// <summary>A count or position. One beyond what any list can hold is as good as the largest.</summary>
    public int Whole(int index) => (int)Math.Clamp(Argument<long>(index, "a whole number"), -int.MaxValue, int.MaxValue);

    public int Positive(int index) => Whole(index) is > 0 and var number ? number : throw Misuse.Needs($"a {NameOf(index)} of 1 or more", this[index]);

    public Func<object?, object?> Function(int index) => FunctionOf(Argument<Op>(index, "a function"));

    public Func<object?, object?> FunctionOf(object? function) => As<Op>(function, "a function") is var op ? item => Evaluation.Apply(op, item) : null!;

    /// <summary>A function of two values takes the second as its last argument.</summary>
    public Func<object?, object?, object?> Function2(int index) => Argument<Op>(index, "a function") is var op ? (first, second) => Evaluation.Apply(op.With([second]), first) : null!;

    /// <summary>A function is applied to the input; anything else stands for itself.</summary>
    public object? Computed(object? given) => given is Op { IsType: false } function ? Evaluation.Apply(function, Input) : given;

    public Func<object?, bool> Test(int index) => TestOf(this[index]);

    /// <summary>A type, a set of values, or a function that answers true or false.</summary>
    public Func<object?, bool> TestOf(object? test)
    {
        if (test is Op { IsType: false } function)
            return item => As<bool>(Evaluation.Apply(function, item), "its test to answer true or false");

        // A stream lasts, so what its test reads of a database must be read anew for each item.
        object? type = test is not ItemSet && !Composition.IsType(test) ? throw Misuse.Needs("a test, a type or a set", test) : Input is IObservable<object?> ? test : Evaluation.Settled(test);
        if (type is not ItemSet set || Context.Notes is not { } notes || step.Name is "match" or "bypass")
            return item => Evaluation.IsA(type, item);
        return item =>
        {
            notes.Comparisons.Among(step, item, set);
            return set.Has(item);
        };
    }

    public IEnumerable<object?> ItemsOf(object? value) => value switch
    {
        ItemList or LazyItems { IsWatched: true } => (IEnumerable<object?>)value,
        LazyItems or StoredList => Watched((IEnumerable<object?>)value),
        string text => Watched(text.EnumerateRunes().Select(rune => rune.ToString())),
        Op op when op.Chain[0].Is(Ops.Integers) => ItemsOf(Evaluation.Apply(op, null)),
        IObservable<object?> => throw new Misuse("It does not work on a stream. To apply it to each item, put it inside map[…]."),
        _ => Watched(Records.MembersOf(value) ?? (value is ItemMap or Container ? Records.EntriesOf(value)?.Select(entry => ItemList.Of(entry.Key, entry.Value)) : null) ?? throw Misuse.Needs("a sequence", value)),
    };

    public ItemMap MapOf(object? value) => Records.PartsOf(value)
        ?? new ItemMap((value is Container ? ItemsOf(Records.EntriesOf(value) is null ? null : value) : throw Misuse.Needs("a dictionary", value)).Cast<ItemList>().Select(pair => (pair[0], pair[1])));

    /// <summary>The input's items, where a dictionary's would be a surprise.</summary>
    public IEnumerable<object?> Positioned => Input is ItemMap or KeyMap ? throw new Misuse("A dictionary has no positions. Use its keys, or pipe it into items first.") : Items;

    /// <summary>Items as text, if the input was text.</summary>
    public object Like(IEnumerable<object?> items) => Input is string ? Joined(items, "") : items;

    public string Joined(IEnumerable<object?> items, string separator) => string.Join(separator, items.Select(item =>
    {
        string text = item as string ?? throw Misuse.Needs("each item to be text", item);
        Evaluation.Budget.Spend(1 + ((text.Length + separator.Length) / 8));
        return text;
    }));

    /// <summary>A value as text, which is as long as all its shared parts written out.</summary>
    public string WordsOf(object? value)
    {
        value = value is Container ? Json.Write(value, Evaluation.Budget) : Data.Collected(value);
        Evaluation.Budget.Spend((value as ISized)?.Weight ?? 1);
        return Words.Of(value);
    }

    /// <summary>What an operator that joins sequences joins: the input's items, or else the input and the arguments.</summary>
    public IEnumerable<object?> Sources =>
        Arguments.Count == 0 ? Items : Bracket.Spread(Input, Arguments).Prepend(Input);

    public IObservable<object?> StreamOf(object? value) => value is IObservable<object?> stream ? stream.Select(Data.From) : ItemsOf(value).ToObservable(CurrentThreadScheduler.Instance);

    /// <summary>What a function gives for one item of a stream; or, if it fails, nothing, so that the stream goes on.</summary>
    public IReadOnlyList<object?> Guarded(object? item, Func<object?, IEnumerable<object?>> results)
    {
        try
        {
            return [.. results(item).Select(result => Data.Collected(Data.From(result)))];
        }
        catch (Exception error) when (error is not (OperationCanceledException or PipelineRefusedException))
        {
            Context.OnStreamError(PipelineException.Wraps(error) ? PipelineException.Of(step, item, error) : error);
            return [];
        }
    }

    public IObservable<object?> Blamed(IObservable<object?> stream) =>
        new Flow(stream.Select(Data.From).Catch((Exception error) => Observable.Throw<object?>(PipelineException.Wraps(error) ? Failure(error) : error)), Sizes.Of([Input, Arguments]).Depth);

    public PipelineException Failure(Exception cause) => PipelineException.Of(step, Input, cause);

    private static string AdviceOn(object? value) =>
        value is ItemList or LazyItems or IObservable<object?> ? " To apply it to each item, put it inside map[…]." : "";

    private LazyItems Watched(IEnumerable<object?> items) => new(items, this);

    private string NameOf(int index) => step.Operator!.Parameters[Math.Min(index, step.Operator.Parameters.Length - 1)].TrimEnd('?', '.').Replace('_', ' ');

    /// <summary>A stream that knows how many steps lie behind it, since each takes some stack for every item.</summary>
    private sealed class Flow(IObservable<object?> stream, int depth) : IObservable<object?>, ISized
    {
        public long Weight => 1;

        public int Depth => depth;

        public IDisposable Subscribe(IObserver<object?> observer) => stream.Subscribe(observer);
    }
}
