using Varve.Graphs;
using static Varve.Pipelines.Operator;

namespace Varve.Pipelines;

/// <summary>
/// The types, which are operators that stand for a set of values. Join them with <c>|</c>, <c>&amp;</c> and <c>~</c>.
/// An <see cref="AtomType"/> and a <see cref="DataType"/> serve as types too.
/// </summary>
public static class ValueTypes
{
    /// <summary>Everything.</summary>
    /// <example>null | Any → true</example>
    public static Op Any { get; } = DefineType("Any", _ => true);

    /// <summary>Nil, which is written <c>null</c> or <c>nil</c>.</summary>
    /// <example>0 | Nil → false</example>
    public static Op Nil { get; } = DefineType("Nil", c => c.Input is null);

    /// <summary>True and false.</summary>
    /// <example>1 | Bool → false</example>
    public static Op Bool { get; } = DefineType("Bool", c => Fits(c, "Bool"));

    /// <summary>Integers, and floats that are whole.</summary>
    /// <example>4.0 | Int → true</example>
    /// <example>4.5 | Int → false</example>
    public static Op Int { get; } = DefineType("Int", c => Fits(c, "Int"));

    /// <summary>Floats, and the integers that one can hold exactly.</summary>
    /// <example>4 | Float → true</example>
    public static Op Float { get; } = DefineType("Float", c => Fits(c, "Float"));

    /// <summary>Exact decimal numbers.</summary>
    /// <example>{"@decimal": "1.10"} | Decimal → true</example>
    public static Op Decimal { get; } = DefineType("Decimal", c => Fits(c, "Decimal"));

    /// <summary>Text.</summary>
    /// <example>"a" | String → true</example>
    /// <example>nm | String → false</example>
    public static Op String { get; } = DefineType("String", c => Fits(c, "String"));

    /// <summary>An address with a dot in its host.</summary>
    /// <example>"a@b.org" | Email → true</example>
    public static Op Email { get; } = DefineType("Email", c => Fits(c, "Email"));

    /// <summary>Byte strings.</summary>
    /// <example>{"$bytes": ""} | Bytes → true</example>
    public static Op Bytes { get; } = DefineType("Bytes", c => Fits(c, "Bytes"));

    /// <summary>Instants.</summary>
    /// <example>s2 | time | Time → true</example>
    public static Op Time { get; } = DefineType("Time", c => Fits(c, "Time"));

    /// <summary>Calendar dates.</summary>
    /// <example>{"@date": "2020-02-29"} | Date → true</example>
    public static Op Date { get; } = DefineType("Date", c => Fits(c, "Date"));

    /// <summary>Guids.</summary>
    /// <example>db | uid | Guid → true</example>
    public static Op Guid { get; } = DefineType("Guid", c => Fits(c, "Guid"));

    /// <summary>The members of an enumeration, written <c>Enum.Colour</c>; or of any.</summary>
    /// <example>EN.Colour.Red | Enum.Colour → true</example>
    /// <example>EN.Colour.Red | Enum.Size → false</example>
    public static Op Enum { get; } = DefineType("Enum[kind?]", c => c.Input is EnumValue member && (!c.Has(0) || member.Kind == c.Text(0)));

    /// <summary>Whole quantities of a unit, written <c>QuantityInt.kg</c>.</summary>
    /// <example>2.5 | quantity["kg"] | QuantityInt.kg → false</example>
    public static Op QuantityInt { get; } = DefineType("QuantityInt[unit]", c => Fits(c, $"QuantityInt.{Tokens.Quote(c.Text(0))}"));

    /// <summary>Quantities of a unit, written <c>QuantityFloat.kg</c>.</summary>
    /// <example>2.5 | quantity["kg"] | QuantityFloat.kg → true</example>
    public static Op QuantityFloat { get; } = DefineType("QuantityFloat[unit]", c => Fits(c, $"QuantityFloat.{Tokens.Quote(c.Text(0))}"));

    /// <summary>Types.</summary>
    /// <example>[ET.Dish, Int, first] | map[is_a[Type]] → [true, true, false]</example>
    public static Op Type { get; } = DefineType("Type", c => Composition.IsType(c.Input));

    /// <summary>Lists, or those whose items are all of a type.</summary>
    /// <example>[1, 2] | List[Int] → true</example>
    /// <example>{1} | List → false</example>
    public static Op List { get; } = DefineType("List[item?]", c => c.Input is (ItemList and not ItemSet) or LazyItems or StoredList or Sequence && AreAll(c, c.Items, 0));

    /// <summary>Sets, or those whose members are all of a type.</summary>
    /// <example>{1, "a"} | Set[Int] → false</example>
    public static Op Set { get; } = DefineType("Set[member?]", c => c.Input is ItemSet or KeySet && AreAll(c, c.Items, 0));

    /// <summary>Dictionaries, or those with keys and values of these types.</summary>
    /// <example>{a: 1} | Dict[String, Int] → true</example>
    public static Op Dict { get; } = DefineType("Dict[key?, value?]", c => c.Input is ItemMap or KeyMap && (!c.Has(0) || (c.Map is var map && AreAll(c, map.Keys, 0) && AreAll(c, map.Values, 1))));

    /// <summary>Lists with exactly one item of each of these types.</summary>
    /// <example>(1, "a") | Tuple[Int, String] → true</example>
    /// <example>(1, "a") | Tuple[Int] → false</example>
    public static Op Tuple { get; } = DefineType("Tuple[types...]", c => HasShape(c, c.Input, c.Arguments));

    /// <summary>What has a shape, as the operator <c>pattern</c> tests it.</summary>
    /// <example>{a: 1, b: 2} | Pattern[{a: Int}] → true</example>
    public static Op Pattern { get; } = DefineType("Pattern[shape]", c => HasShape(c, c.Input, c[0]));

    /// <summary>A type, or nil.</summary>
    /// <example>null | Optional[Int] → true</example>
    public static Op Optional { get; } = DefineType("Optional[type]", c => c.Input is null || c.Evaluation.IsA(c[0], c.Input));

    /// <summary>Exactly these values; and given a test, those that pass it.</summary>
    /// <example>3 | SetOf[1, 2] → false</example>
    /// <example>2 | is_a[set_of[1, 2]] → true</example>
    /// <example>5 | bypass[set_of[Z &lt; 42]][add[1]] → 5</example>
    public static Op SetOf { get; } = DefineType("SetOf|set_of[values...]", c => c.Arguments.Any(
        member => Equality.Same(member, c.Input) || (Composition.IsTest(member) && c.Evaluation.IsA(member, c.Input))));

    /// <summary>
    /// What passes a test. What lacks the part that is tested, or is of another kind, does not; any other failure is an
    /// error.
    /// </summary>
    /// <example>[2, "a"] | filter[Is[is_even]] → [2]</example>
    /// <example>[2] | filter[Is[modulo[0] == 1]] → error</example>
    public static Op Is { get; } = DefineType("Is[test]", c => c.Evaluation.IsA(c[0], c.Input));

    /// <summary>Text, bytes or lists with so many characters, bytes or items. A nil leaves that end open.</summary>
    /// <example>"abc" | Length[1, 2] → false</example>
    /// <example>[1] | Length[1, null] → true</example>
    public static Op Length { get; } = DefineType("Length[least, most]", c => c.Input is string or byte[] or ItemList or LazyItems && IsWithin(c, c.Evaluation.Apply(Ops.Length, c.Input)));

    /// <summary>What lies between two values, both included. A nil leaves that end open.</summary>
    /// <example>9 | Between[0, 9] → true</example>
    /// <example>"a" | Between[0, null] → false</example>
    public static Op Between { get; } = DefineType("Between[least, most]", c => IsWithin(c, c.Input));

    /// <summary>What is in any of some types, written with <c>|</c>.</summary>
    /// <example>soup | (ET.Cook | ET.Dish) → true</example>
    public static Op Union { get; } = DefineType("Union[types...]", c => Membership.AnyAnswers(true, c));

    /// <summary>What is in all of some types, written with <c>&amp;</c>.</summary>
    /// <example>3 | (Int &amp; (Z > 0) &amp; is_even) → false</example>
    public static Op Intersection { get; } = DefineType("Intersection[types...]", c => !Membership.AnyAnswers(false, c));

    /// <summary>What is not in a type, written with <c>~</c>.</summary>
    /// <example>"a" | ~Int → true</example>
    public static Op Complement { get; } = DefineType("Complement[type]", c => !c.Evaluation.IsA(c[0], c.Input));

    /// <summary>A type of the user's, with a name, an underlying type and a constraint. Only what <c>make</c> has made belongs to it.</summary>
    /// <example>5 | UserType["Age", Int] → false</example>
    /// <example>5 | make[UserType["Age", Int]] | UserType["Age", Int] → true</example>
    public static Op UserType { get; } = DefineType("UserType[name, type, constraint?]", c => c.Input is UserValue made && made.Type.Bound.Equals(c.Arguments));

    /// <summary>Entities, relations and attributes.</summary>
    /// <example>[ana, r1, nm, t2] | map[RAE] → [true, true, true, false]</example>
    public static Op Rae { get; } = DefineType("RAE", c => References.TypeOf(c.Input) is EntityType or RelationType or AttributeType);

    /// <summary>Transactions. <c>Transaction</c>, <c>Root</c>, <c>Delegate</c> and <c>ValueNode</c> are types too.</summary>
    /// <example>t2 | TX → true</example>
    public static Op Tx { get; } = DefineType("TX", c => References.TypeOf(c.Input) == AtomType.Transaction);

    /// <summary>The events of atoms beginning: all, or those of a type, an atom, or a triple of source, relation type and target.</summary>
    /// <example>t3 | events[Instantiated[(ana, RT.Makes, ET.Dish)]] | map[F.target] → [r2]</example>
    public static Op Instantiated { get; } = DefineType("Instantiated[narrowing?]", IsEvent<Graphs.Instantiated>);

    /// <summary>The events of attributes getting a value, which also count for the field and owner that lead to the attribute.</summary>
    /// <example>t4 | events[Assigned[ana]] | map[F.current] → ["Anna"]</example>
    /// <example>t4 | events[value_assigned[ET.Dish]] → []</example>
    public static Op Assigned { get; } = DefineType("Assigned|assigned|value_assigned[narrowing?]", IsEvent<Graphs.Assigned>);

    /// <summary>The events of atoms ending.</summary>
    /// <example>t5 | events[Terminated[RT]] | length → 1</example>
    public static Op Terminated { get; } = DefineType("Terminated[narrowing?]", IsEvent<Graphs.Terminated>);

    /// <summary>References that are seen from a slice.</summary>
    /// <example>ana | ZefRef → true</example>
    public static Op Framed { get; } = DefineType("ZefRef", c => c.Input is Atom);

    /// <summary>Eternal references.</summary>
    /// <example>ana | EZefRef → false</example>
    public static Op Eternal { get; } = DefineType("EZefRef", c => c.Input is EternalAtom);

    /// <summary>References of type and uid alone.</summary>
    /// <example>ana | discard_frame | AbstractRef → true</example>
    public static Op Abstract { get; } = DefineType("AbstractRef", c => c.Input is AbstractAtom);

    /// <summary>Databases.</summary>
    /// <example>db | DB → true</example>
    public static Op Database { get; } = DefineType("DB", c => c.Input is Varve.Database);

    /// <summary>Slices.</summary>
    /// <example>s2 | GraphSlice → true</example>
    public static Op Slice { get; } = DefineType("GraphSlice", c => c.Input is Graph);

    /// <summary>Operators, and chains of them.</summary>
    /// <example>Op(take[3]) → true</example>
    public static Op Function { get; } = DefineType("Op", c => c.Input is Op { IsType: false });

    /// <summary>Streams.</summary>
    /// <example>[] | Stream → false</example>
    public static Op Stream { get; } = DefineType("Stream", c => c.Input is IObservable<object?>);

    /// <summary>Effects.</summary>
    /// <example>ET.Dish | db | Effect → true</example>
    public static Op Effect { get; } = DefineType("Effect", c => c.Input is Pipelines.Effect);

    /// <summary>Exceptions, which a stream may carry as items.</summary>
    /// <example>"oops" | Error → false</example>
    public static Op Error { get; } = DefineType("Error", c => c.Input is Exception);

    internal static object From(DataType type) => type switch
    {
        DataType.Union union => Composition.Joined(Union, From(union.Left), From(union.Right)),
        DataType.Intersection both => Composition.Joined(Intersection, From(both.Left), From(both.Right)),
        DataType.Complement complement => Complement[From(complement.Type)],
        DataType.Atoms atoms => atoms.Type,
        DataType.Length length => Length[length.Least, length.Most],
        DataType.Between range => Between[range.Least, range.Most],
        DataType.OneOf listed => SetOf.With(listed.Values.Items.Cast<object?>()),
        _ => type.ToString() == "Serialized" ? Any : Op.Parse(type.ToString()),
    };

    internal static Op Representing(object? value) => value switch
    {
        long or System.Numerics.BigInteger => Int,
        double => Float,
        _ => Array.Find([Nil, Bool, Decimal, String, Bytes, Time, Date, Guid, Enum, List, Set, Dict, Type, Function, Framed, Eternal, Abstract, Database, Slice, Stream, Effect, Error], type => new Evaluation(PipelineContext.Plain).IsA(type, value))
            ?? (value is Quantity quantity ? (quantity.Amount.Kind == ValueKind.Integer ? QuantityInt : QuantityFloat)[quantity.Unit] : throw new Misuse("It has no representation type.")),
    };

    internal static bool HasShape(Call c, object? value, object? shape) => shape switch
    {
        ItemMap map => value is ItemMap or KeyMap or IRecord or GraphEvent && map.Entries.All(entry => Records.TryGet(value, entry.Key, out object? held) == true && HasShape(c, held, entry.Value)),
        ItemSet members => value is ItemSet set && members.All(set.Has),
        ItemList list => value is (ItemList and not ItemSet) or LazyItems && c.ItemsOf(value).Take(list.Count + 1).ToList() is var items && items.Count == list.Count && items.Zip(list).All(pair => HasShape(c, pair.First, pair.Second)),
        _ => Ops.Z.Equals(shape as Op) || Equality.Same(value, shape) || (Composition.IsType(shape) && c.Evaluation.IsA(shape, value)),
    };

    internal static bool IsEvent<TEvent>(Call c)
        where TEvent : GraphEvent => c.Input is TEvent happened && (!c.Has(0) || FilterOf(c, c[0]).Matches(happened));

    private static AtomFilter FilterOf(Call c, object? narrowing) => narrowing switch
    {
        ItemList and [var source, RelationType type, var target] => AtomFilter.Triple(FilterOf(c, source), type, FilterOf(c, target)),
        Atom or EternalAtom or AbstractAtom => new AtomFilter(atom => atom.Uid == References.UidOf(narrowing)),
        Op wildcard when wildcard.Equals(Ops.Z) => new AtomFilter(_ => true),
        _ => new AtomFilter(atom => c.Evaluation.IsA(narrowing, atom)),
    };

    private static bool Fits(Call c, string name) => Data.Scalar(c.Input) is { } value && BasicTypes.Fit(name, value) is not null;

    private static bool AreAll(Call c, IEnumerable<object?> items, int index) => !c.Has(index) || items.All(item => c.Evaluation.IsA(c[index], item));

    private static bool IsWithin(Call c, object? value) => Data.Scalar(value) is { } scalar && new DataType.Between(BoundOf(c[0]), BoundOf(c[1])).Accepts(scalar);

    private static Value? BoundOf(object? bound) => bound is null ? default(Value?) : Data.ToValue(bound);
}
