using System.Runtime.CompilerServices;
using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>
/// An operator with its arguments, a chain of them, or a type: an immutable value that does nothing until it is collected,
/// run or subscribed to. <c>|</c> joins two, or gives one its input. <see cref="Ops"/> and <see cref="ValueTypes"/> have them all.
/// </summary>
public sealed class Op : IEquatable<Op>, ISized
{
    private readonly (long Weight, int Depth) _size;

    internal Op(Operator definition, ItemList arguments, Place? place)
    {
        (Operator, Bound, Place, Chain, _size) = (definition, arguments, place, [this], (arguments.Weight, arguments.Depth));
        HasClosedParts = !definition.Traits.HasFlag(Traits.Quotes) && arguments.Any(Evaluation.NeedsResolving);
    }

    internal Op(Op[] steps) => (Bound, Chain, _size, HasClosedParts) = (ItemList.None, steps, Sizes.Of(steps), Array.Exists(steps, step => step.HasClosedParts));

    /// <summary>Its operator's name in pipeline text; null for a chain.</summary>
    public string? Name => Operator?.Names[0];

    /// <summary>The arguments that have been given to a single operator.</summary>
    public IReadOnlyList<object?> Arguments => Bound;

    /// <summary>The steps of a chain, or else itself alone. An input is a step named <c>given</c>.</summary>
    public IReadOnlyList<Op> Steps => Array.AsReadOnly(Chain);

    /// <summary>What it does, with examples; for a chain, a line on each step.</summary>
    public string Help => OperatorHelp.Of(this);

    long ISized.Weight => _size.Weight;

    int ISized.Depth => _size.Depth;

    internal Operator? Operator { get; }

    internal ItemList Bound { get; }

    internal Op[] Chain { get; }

    internal Place? Place { get; }

    /// <summary>Whether it has an input of its own, and so stands for a value wherever it is an argument.</summary>
    internal bool IsClosed => Chain[0].Operator == Operator.Given || Chain[0].Operator == Operator.Variable || (Operator is null && Chain[0].Operator!.Traits.HasFlag(Traits.Source)) || (Chain[0].Bound.Count > 0 && Chain[0].Is(Ops.Integers));

    internal bool HasClosedParts { get; }

    internal bool IsType => Operator?.Includes is not null || (Chain is [var first, .., var last] && first.Equals(Ops.Z) && last.Operator!.Traits.HasFlag(Traits.Test));

    /// <summary>The same with one more argument.</summary>
    [OverloadResolutionPriority(1)]
    public Op this[object? argument] => With([argument]);

    /// <summary>The same with more arguments. A lambda whose parameters have types gets its input converted to them.</summary>
    public Op this[params object?[] arguments] => With(Bracket.Read(this, ItemList.Of(arguments)));

    /// <summary>The same with a function, and any further arguments.</summary>
    public Op this[Func<dynamic, object?> function, params object?[] more] => With([function, .. more]);

    /// <summary>The same with a function of two values, and any further arguments.</summary>
    public Op this[Func<dynamic, dynamic, object?> function, params object?[] more] => With([function, .. more]);

    /// <summary>Reads the text that <see cref="ToString"/> gives. Nothing is run, so any text is safe to read.</summary>
    /// <param name="text">Such as <c>db | now | all[ET.Film] | length</c>.</param>
    /// <param name="names">More names that it may use, for values or operators.</param>
    /// <exception cref="PipelineException">It is no pipeline.</exception>
    public static Op Parse(string text, IReadOnlyDictionary<string, object?>? names = null) => OpBuilder.Build(text ?? throw new ArgumentNullException(nameof(text)), names);

    /// <summary>One and then the other; or for two types, their union.</summary>
    public static Op operator |(Op left, Op right) => Composition.Pipe(left, right);

    /// <summary>A pipeline with this input.</summary>
    public static Op operator |(object? input, Op right) => Composition.Pipe(Data.From(input), right);

    /// <summary>The union of two types.</summary>
    public static Op operator |(Op left, AtomType right) => Composition.Pipe(left, right);

    /// <summary>The effect of granting wishes in a database.</summary>
    public static Op operator |(Op wishes, Database database) => Composition.Pipe(wishes, database);

    /// <summary>The type of what is in both.</summary>
    public static Op operator &(Op left, Op right) => Composition.Joined(ValueTypes.Intersection, left, right);

    /// <summary>The type of what is in both.</summary>
    public static Op operator &(AtomType left, Op right) => Composition.Joined(ValueTypes.Intersection, left, right);

    /// <summary>The type of what is in both.</summary>
    public static Op operator &(Op left, AtomType right) => Composition.Joined(ValueTypes.Intersection, left, right);

    /// <summary>The type of what is not in it.</summary>
    public static Op operator ~(Op type) => ValueTypes.Complement[type];

    /// <summary>It, and then a comparison. For equality, pipe it into <see cref="Ops.EqualTo"/>.</summary>
    public static Op operator >(Op left, object? right) => Composition.Compared(left, Ops.GreaterThan, Data.From(right));

    /// <summary>It, and then a comparison.</summary>
    public static Op operator <(Op left, object? right) => Composition.Compared(left, Ops.LessThan, Data.From(right));

    /// <summary>It, and then a comparison.</summary>
    public static Op operator >=(Op left, object? right) => Composition.Compared(left, Ops.GreaterThanOrEqual, Data.From(right));

    /// <summary>It, and then a comparison.</summary>
    public static Op operator <=(Op left, object? right) => Composition.Compared(left, Ops.LessThanOrEqual, Data.From(right));

    /// <summary>Whether the two have the same steps with equal arguments.</summary>
    public static bool operator ==(Op? left, Op? right) => Equals(left, right);

    /// <summary>Whether the two differ in a step or an argument.</summary>
    public static bool operator !=(Op? left, Op? right) => !Equals(left, right);

    /// <summary>Whether the other has the same steps with equal arguments.</summary>
    public bool Equals(Op? other) => ReferenceEquals(this, other) || (other is not null && Operator == other.Operator && (Operator is null ? Chain.SequenceEqual(other.Chain) : Bound.Equals(other.Bound)));

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as Op);

    /// <inheritdoc/>
    public override int GetHashCode() => Chain.Aggregate(0, (sum, step) => HashCode.Combine(sum, step.Operator, step.Bound));

    /// <summary>Its text, which parses back to it. A lambda, stream or other object of the program's has no text, and shows in angle brackets.</summary>
    public override string ToString() => OpText.Write(this);

    /// <summary>A chain's further arguments go to its first step.</summary>
    internal Op With(IEnumerable<object?> arguments) => Operator is null
        ? new Op([Chain[0].With(arguments), .. Chain[1..]])
        : Operator == Operator.Given || Operator == Operator.Variable ? throw new Misuse($"{OpText.Brief(this)} takes no arguments. To look inside a value, pipe it into get or nth.") : new Op(Operator, ItemList.Of([.. Bound, .. arguments]), Place);

    /// <summary>Whether any step passes a test, here or in an argument.</summary>
    internal bool Mentions(Func<Op, bool> test)
    {
        return Array.Exists(Chain, step => test(step) || In(step.Bound));
        bool In(object? value) => (value as Op)?.Mentions(test) ?? (value as ItemList ?? (value as ItemMap)?.Values)?.Any(In) ?? false;
    }

    internal Op At(Place? place) => Operator is null ? this : new Op(Operator, Bound, place);

    internal bool Is(Op bare) => Operator == bare.Operator;
}
