using Varve.Storage;

namespace Varve;

/// <summary>A set of pairs of containers or edges.</summary>
public sealed class PairSet : SetContainer<Pair>
{
    internal PairSet(Binding binding)
        : base(binding)
    {
    }

    /// <summary>Makes one with a new address and these contents, in one commit.</summary>
    public static PairSet Create(Database database, IEnumerable<Pair>? contents = null) => Create<PairSet>(database, contents);

    /// <inheritdoc/>
    public override PairSet At(Moment moment) => new(BindingAt(moment));

    private protected override Subject SubjectOf(Pair item) => new(item);

    private protected override Pair MemberIn(ReadOnlySpan<byte> suffix, in Row row) => RowKeys.PairIn(suffix);
}
