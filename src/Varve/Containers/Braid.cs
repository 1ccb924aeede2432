using System.Numerics;
using Varve.Storage;

namespace Varve;

/// <summary>A selection of chains, each up to a time or, with <see cref="Timestamp.Never"/>, without end.</summary>
public sealed class Braid : MapContainer<ChainId, Timestamp>
{
    internal Braid(Binding binding)
        : base(binding)
    {
    }

    /// <summary>Makes one with a new address and these contents, in one commit.</summary>
    public static Braid Create(Database database, IEnumerable<KeyValuePair<ChainId, Timestamp>>? contents = null) => Create<Braid>(database, contents);

    /// <inheritdoc/>
    public override Braid At(Moment moment) => new(BindingAt(moment));

    private protected override Value ToStored(Timestamp value) => value == Timestamp.Never ? (Value)double.PositiveInfinity : value.Microseconds;

    private protected override Timestamp FromStored(Value value) => value.Kind switch
    {
        ValueKind.Time => (Timestamp)value,
        ValueKind.Integer => new Timestamp(long.CreateSaturating((BigInteger)value)),
        _ => new Timestamp(long.CreateSaturating((double)value)),
    };

    private protected override Subject SubjectOf(ChainId key) => key is { Medallion: > 0 and <= Muid.MedallionMask, Start.Microseconds: > 0 and <= Muid.TimestampMask }
        ? new Subject(new Muid(key.Start.Microseconds, key.Medallion, 0))
        : throw new ArgumentException($"{key} is not a chain's id.", nameof(key));

    private protected override ChainId KeyIn(ReadOnlySpan<byte> suffix, in Row row) => new(Muid.Read(suffix).Medallion, new Timestamp(Muid.Read(suffix).Timestamp));
}
