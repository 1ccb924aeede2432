using Varve.Storage;

namespace Varve;

/// <summary>A set of keys.</summary>
public sealed class KeySet : SetContainer<Key>
{
    internal KeySet(Binding binding)
        : base(binding)
    {
    }

    /// <summary>Makes one with a new address and these contents, in one commit.</summary>
    public static KeySet Create(Database database, IEnumerable<Key>? contents = null) => Create<KeySet>(database, contents);

    /// <inheritdoc/>
    public override KeySet At(Moment moment) => new(BindingAt(moment));

    private protected override Subject SubjectOf(Key item) => new(item);

    private protected override Key MemberIn(ReadOnlySpan<byte> suffix, in Row row) => RowKeys.KeyIn(suffix, row);
}
