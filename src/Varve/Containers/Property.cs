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
    public IEnumerable<Muid> SubjectsWith(Value value) => Reads.Pages<Muid>(Binding.Past, () =>
    {
        Muid? last = null;
        return (reader, view, most, page) =>
        {
            page.AddRange(Lookups.SubjectsWith(reader, Binding.Id, value, view, last, most));
            last = page.LastOrDefault();
            return page.Count == most;
        };
    });

    private protected override Subject SubjectOf(Muid key) => new(key);

    private protected override Muid KeyIn(ReadOnlySpan<byte> suffix, in Row row) => Muid.Read(suffix);
}
