using Varve.Storage;

namespace Varve;

/// <summary>A set of containers or edges, by address.</summary>
public sealed class Group : SetContainer<Muid>
{
    internal Group(Binding binding)
        : base(binding)
    {
    }

    /// <summary>Makes one with a new address and these contents, in one commit.</summary>
    public static Group Create(Database database, IEnumerable<Muid>? contents = null) => Create<Group>(database, contents);

    /// <inheritdoc/>
    public override Group At(Moment moment) => new(BindingAt(moment));

    private protected override Subject SubjectOf(Muid item) => new(item);

    private protected override Muid MemberIn(ReadOnlySpan<byte> suffix, in Row row) => Muid.Read(suffix);
}
