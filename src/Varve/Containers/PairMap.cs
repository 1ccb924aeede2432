using Varve.Storage;

namespace Varve;

/// <summary>Values by a pair of containers or edges.</summary>
public sealed class PairMap : MapContainer<Pair, Value>
{
    internal PairMap(Binding binding)
        : base(binding)
    {
    }

    /// <summary>Makes one with a new address and these contents, in one commit.</summary>
    public static PairMap Create(Database database, IEnumerable<KeyValuePair<Pair, Value>>? contents = null) => Create<PairMap>(database, contents);

    /// <inheritdoc/>
    public override PairMap At(Moment moment) => new(BindingAt(moment));

    private protected override Subject SubjectOf(Pair key) => new(key);

    private protected override Pair KeyIn(ReadOnlySpan<byte> suffix, in Row row) => RowKeys.PairIn(suffix);
}
