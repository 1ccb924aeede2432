using Varve.Bundles;

namespace Varve;

/// <summary>A container of one value, or none. The latest write on any replica wins.</summary>
public sealed class Box : Container
{
    internal Box(Binding binding)
        : base(binding)
    {
    }

    /// <summary>What it holds. An empty box reads as null; <see cref="TryGet"/> tells the two apart.</summary>
    public Value Value
    {
        get => TryGet(out Value value) ? value : Value.Null;
        set => Write(transaction => transaction.Put(new Entry(Binding.Id) { Value = value }));
    }

    /// <summary>Makes an empty one with a new address.</summary>
    public static Box Create(Database database) => Create<Box>(database, _ => { });

    /// <summary>Makes one with a new address and this value, in one commit.</summary>
    public static Box Create(Database database, Value contents) => Create<Box>(database, box => box.Value = contents);

    /// <inheritdoc/>
    public override Box At(Moment moment) => new(BindingAt(moment));

    /// <summary>Gives what it holds, and says whether it holds anything.</summary>
    public bool TryGet(out Value value) => TryRead(default, decode: true, out value);

    /// <summary>Every value it has had, and every emptying, newest first.</summary>
    public IEnumerable<Revision> History() => EntryHistory.Revisions(this, default);
}
