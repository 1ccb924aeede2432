using System.Collections.ObjectModel;

namespace Varve.Pipelines;

/// <summary>A list or tuple whose items are all present. It takes the list it is given, whose items must be in the pipelines' own forms.</summary>
internal class ItemList : ReadOnlyCollection<object?>, ISized
{
    public static readonly ItemList None = new([]);

    public ItemList(IList<object?> items)
        : base(items) => ((Weight, Depth), IsCollected) = (Sizes.Of(items), items.All(Data.IsCollected));

    public bool IsCollected { get; }

    public long Weight { get; }

    public int Depth { get; }

    public static ItemList Of(params IEnumerable<object?> items) => new([.. items.Select(Data.From)]);

    public sealed override bool Equals(object? obj) => Equality.Same(this, obj);

    public sealed override int GetHashCode() => Equality.Hash(this);

    public sealed override string ToString() => OpText.Write(this);
}

/// <summary>Items that are each there once, in the order they came.</summary>
internal sealed class ItemSet(IEnumerable<object?> items) : ItemList([.. items.Distinct(Equality.Comparer)])
{
    private HashSet<object?>? _members;

    public bool Has(object? item) => (_members ??= new HashSet<object?>(this, Equality.Comparer)).Contains(item);
}

/// <summary>Some of a stream's items. It is a stream itself, and being complete is also a list.</summary>
internal sealed class ItemGroup(IList<object?> items) : ItemList(items), IObservable<object?>
{
    public IDisposable Subscribe(IObserver<object?> observer) => System.Reactive.Linq.Observable.Subscribe(this, observer, System.Reactive.Concurrency.ImmediateScheduler.Instance);
}
