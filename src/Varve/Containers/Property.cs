using Varve.Storage;

namespace Varve;

/// <summary>One attribute of many containers or edges, which can also be searched by value.</summary>
public sealed class Property : MapContainer<Muid, Value>
{
    internal Property(Binding binding)
        : base(binding)
    {
    }

    /// <summary>Makes one with a new address and these contents, in one commit.</summary>
    public static Property Create(Database database, IEnumerable<KeyValuePair<Muid, Value>>? contents = null) => Create<Property>(database, contents);

    /// <inheritdoc/>
    public override Property At(Moment moment) => new(BindingAt(moment));

    /// <summary>The addresses that have this value, in order. It uses an index, in the past as well as now.</summary>
    public IEnumerable<Muid> SubjectsWith(Value value) => Search(() => ValueSearch.Equal(Binding.Id, value));

    /// <summary>
    /// The addresses whose value lies between two others, both included; a null leaves that end open. Numbers of every kind
    /// compare with each other, and so do times, and text. It uses an index, in the past as well as now.
    /// </summary>
    public IEnumerable<Muid> SubjectsBetween(Value? least, Value? most)
    {
        _ = ValueSearch.Between(Binding.Id, least, most);
        return Search(() => ValueSearch.Between(Binding.Id, least, most));
    }

    private protected override Subject SubjectOf(Muid key) => new(key);

    private protected override Muid KeyIn(ReadOnlySpan<byte> suffix, in Row row) => Muid.Read(suffix);

    private IEnumerable<Muid> Search(Func<ValueSearch> start) => Reads.Pages<Muid>(Binding.Past, () => start().Fill);
}
