using System.Numerics;
using Varve.Bundles;
using Varve.Storage;

namespace Varve;

/// <summary>A number that every replica can add to, with no addition lost. It is exact to nine decimal places.</summary>
public sealed class Accumulator : Container
{
    private const int Billion = 1_000_000_000;

    internal Accumulator(Binding binding)
        : base(binding)
    {
    }

    /// <summary>The sum of everything added.</summary>
    /// <exception cref="OverflowException">It is too large for a decimal; <see cref="Billionths"/> has no such bound.</exception>
    public decimal Total => ToDecimal(Billionths);

    /// <summary>The sum of everything added, in billionths.</summary>
    public BigInteger Billionths => Read((reader, view) => Sums.Total(reader, Binding.Id, view));

    /// <summary>1, or 0 while the total is zero.</summary>
    public override int Count => Billionths.IsZero ? 0 : 1;

    /// <summary>The total as a decimal, or as the nearest float if it is too large for one.</summary>
    internal Value TotalAsValue => Billionths is var total && BigInteger.Abs(total) < (BigInteger)decimal.MaxValue ? (Value)ToDecimal(total) : (double)total / Billion;

    /// <summary>Makes one with a new address and this total, in one commit.</summary>
    public static Accumulator Create(Database database, decimal contents = 0) => Create<Accumulator>(database, sum => sum.Add(contents));

    /// <inheritdoc/>
    public override Accumulator At(Moment moment) => new(BindingAt(moment));

    /// <summary>Adds an amount, which may be negative.</summary>
    /// <exception cref="ArgumentException">It has more than nine decimal places, which would be lost.</exception>
    public void Add(decimal amount)
    {
        decimal whole = decimal.Truncate(amount), fraction = (amount - whole) * Billion;
        if (!decimal.IsInteger(fraction))
            throw new ArgumentException(FormattableString.Invariant($"{amount} has more than nine decimal places. Round it first."), nameof(amount));
        AddBillionths(((BigInteger)whole * Billion) + (BigInteger)fraction);
    }

    /// <summary>Adds an amount given in billionths.</summary>
    public void AddBillionths(BigInteger amount) => Write(transaction => amount.IsZero ? default : transaction.Put(new Entry(Binding.Id) { Value = amount }));

    /// <summary>Subtracts the total that this replica knows. Replicas that both clear offline both subtract it.</summary>
    public override void Clear() => WriteAtomically(_ => AddBillionths(-Billionths));

    /// <summary>The total, with the last commit that changed it.</summary>
    public override IEnumerable<Attribution> Blame() => Log().Take(1).Select(commit => new Attribution(default, TotalAsValue, commit));

    private static decimal ToDecimal(BigInteger billionths) => (decimal)BigInteger.DivRem(billionths, Billion, out BigInteger fraction) + ((decimal)fraction / Billion);
}
