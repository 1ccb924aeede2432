using System.Reflection;
using Varve.Graphs;
using static Varve.Pipelines.Operator;

namespace Varve.Pipelines;

// Types, and looking at values and operators.
public static partial class Ops
{
    /// <summary>Whether a value belongs to a type. Piping a value into a type asks the same.</summary>
    /// <example>soup | is_a[ET.Dish] → true</example>
    /// <example>"a" | (Int | ~String) → false</example>
    public static Op IsA { get; } = Define("is_a[type]", Traits.Test, c => c.Evaluation.IsA(c[0], c.Input));

    /// <summary>Whether every member of the input type is one of another: true, false, or nil where that cannot be told.</summary>
    /// <example>(Int &amp; (Z > 0)) | is_subtype[Int | String] → true</example>
    /// <example>ET.Dish | is_subtype[ET] → true</example>
    /// <example>SetOf[1, "a"] | is_subtype[Int] → false</example>
    /// <example>Int | is_subtype[Z > 0] → null</example>
    public static Op IsSubtype { get; } = Define("is_subtype[type]", c => Subtypes.Test(c, c.Input, c[0]));

    /// <summary>A value of a user's type, made of the input, which must fit it.</summary>
    /// <example>5 | make[UserType["Age", Int, Z >= 0]] | value → 5</example>
    /// <example>-1 | make[UserType["Age", Int, Z >= 0]] → error</example>
    public static Op Make { get; } = Define("make[type]", c => c[0] is not Op { Bound: [string name, ..] } type || !type.Is(ValueTypes.UserType) ? throw Misuse.Needs("a UserType", c[0])
        : type.Bound.Skip(1).All(part => c.Evaluation.IsA(part, c.Input)) ? new UserValue(type, Data.Collected(c.Input)) : throw new Misuse($"It is not a valid {name}."));

    /// <summary>The type that a value is held as.</summary>
    /// <example>2.0 | representation_type → Float</example>
    /// <example>[[], {}, {1}, ana, db, take, Int] | map[representation_type] → [List, Dict, Set, ZefRef, DB, Op, Type]</example>
    public static Op RepresentationType { get; } = Define("representation_type", c => ValueTypes.Representing(c.Input));

    /// <summary>Whether <c>representation_type</c> is exactly this.</summary>
    /// <example>2.0 | is_represented_as[Int] → false</example>
    public static Op IsRepresentedAs { get; } = Define("is_represented_as[type]", Traits.Test, c => ValueTypes.Representing(c.Input).Equals(c[0] as Op));

    /// <summary>An entity's type, or the entity type of a name. As a type, it is all entities.</summary>
    /// <example>soup | ET → ET.Dish</example>
    /// <example>"Dish" | ET → ET.Dish</example>
    /// <example>r1 | ET → error</example>
    /// <example>s5 | all[ET] | length → 2</example>
    public static Op EntityTypeOf { get; } = DefineType("ET", c => References.TypeOf(c.Input) is EntityType, c => TypeOfKind(c, Types.ET, "an entity"));

    /// <summary>A relation's type, or the relation type of a name. As a type, it is all relations.</summary>
    /// <example>r1 | RT → RT.Makes</example>
    public static Op RelationTypeOf { get; } = DefineType("RT", c => References.TypeOf(c.Input) is RelationType, c => TypeOfKind(c, Types.RT, "a relation"));

    /// <summary>An attribute's type, or the attribute type of a name. As a type, it is all attributes.</summary>
    /// <example>nm | AET → AET.String</example>
    public static Op AttributeTypeOf { get; } = DefineType("AET", c => References.TypeOf(c.Input) is AttributeType, c => TypeOfKind(c, Types.AET, "an attribute"));

    /// <summary>What kind of atom it is. In C#, that is an <c>AtomKind</c>.</summary>
    /// <example>r1 | BT | to_text → "Relation"</example>
    public static Op KindOf { get; } = Define("BT", c => AnyTypeOf(c).Kind);

    /// <summary>The type of an entity, relation or attribute.</summary>
    /// <example>ana | rae_type → ET.Cook</example>
    /// <example>t3 | rae_type → error</example>
    public static Op RaeType { get; } = Define("rae_type", c => AnyTypeOf(c) is var type && type is EntityType or RelationType or AttributeType ? type : throw Misuse.Needs("an entity, relation or attribute", c.Input));

    /// <summary>The type of any atom.</summary>
    /// <example>t3 | abstract_type → Transaction</example>
    public static Op AbstractType { get; } = Define("abstract_type", AnyTypeOf);

    /// <summary>The arguments of a single operator or type. To pipe an operator as a value, call the step on it, as here.</summary>
    /// <example>absorbed(take[3]) → [3]</example>
    /// <example>ET.Dish["d"] | absorbed → ["d"]</example>
    /// <example>absorbed(first | length) → error</example>
    public static Op Absorbed { get; } = Define("absorbed", c => c.Input is NamedType named ? ItemList.Of(named.Name) : c.Input is AtomType or Atom or EternalAtom or AbstractAtom ? ItemList.None : Unchained(c.Input).Bound);

    /// <summary>The same operator or type, with no arguments or name.</summary>
    /// <example>ET.Dish["d"] | without_absorbed → ET.Dish</example>
    /// <example>without_absorbed(take[3]) → take</example>
    public static Op WithoutAbsorbed { get; } = Define("without_absorbed", c => c.Input is NamedType named ? named.Type : c.Input is AtomType or Atom or EternalAtom or AbstractAtom ? c.Input : Unchained(c.Input).Operator!.Bare);

    /// <summary>An operator or type with the input as one more argument.</summary>
    /// <example>3 | inject[take] → take[3]</example>
    /// <example>"d" | inject[ET.Dish] → ET.Dish["d"]</example>
    public static Op Inject { get; } = Define("inject[operator]", c => c[0] is AtomType type ? new NamedType(type, c.In<string>("a name")) : c.Argument<Op>(0, "an operator")[Data.Collected(c.Input)]);

    /// <summary>An operator with each item as one more argument.</summary>
    /// <example>[1, 4] | inject_list[slice] → slice[1, 4]</example>
    public static Op InjectList { get; } = Define("inject_list[operator]", c => c.Argument<Op>(0, "an operator").With(c.Items.Select(Data.Collected)));

    /// <summary>A public property or field of a .NET object, by reflection. Case need not match.</summary>
    /// <example>t4 | events | single | get_field["current"] → "Anna"</example>
    /// <example>"abc" | get_field["Colour"] → error</example>
    public static Op GetField { get; } = Define("get_field[name]", Traits.Impure, c => c.Input?.GetType().GetMember(c.Text(0).TrimEnd('*'), MemberTypes.Field | MemberTypes.Property, BindingFlags.Public | BindingFlags.Instance | BindingFlags.IgnoreCase) switch
    {
        [PropertyInfo property, ..] => property.GetValue(c.Input, BindingFlags.DoNotWrapExceptions, null, null, null),
        [FieldInfo field, ..] => field.GetValue(c.Input),
        _ => throw new Misuse($"It has no public property or field '{c[0]}'."),
    });

    /// <summary>An operator's help.</summary>
    /// <example>docstring(take) | starts_with["take[count]"] → true</example>
    public static Op Docstring { get; } = Define("docstring", c => c.In<Op>("an operator").Help);

    /// <summary>An operator's implementation; or for a function of the program's, how it was written.</summary>
    /// <example>source_code(take) | contains["TakeLast"] → true</example>
    /// <example>source_code($plus_one) → "(long x) => x + 1"</example>
    public static Op SourceCode { get; } = Define("source_code", Traits.Impure, c => Unchained(c.Input) is var op && op.Bound is [HostFunction function, ..]
        ? function.Source ?? throw new Misuse("The function's text is not known. Make it with Ops.Function.")
        : OperatorHelp.Find(op.Operator)?.Source);

    /// <summary>A report on a database, slice, transaction, atom, container, operator or effect. Of nil, it lists the operators.</summary>
    /// <example>nm | yo | contains["Anna"] → true</example>
    /// <example>yo(first | length) | contains["How many"] → true</example>
    /// <example>db | yo | contains["ET.Cook: 1"] → true</example>
    public static Op Yo { get; } = Define("yo", c => Reports.On(c.Input is Database ? Lookups.SliceOf(c, c.Input) : c.Input));

    /// <summary>
    /// An SVG picture of some atoms, a blueprint, a slice, a database or a flat graph. Its options are <c>limit</c>, of 1,000 boxes and arrows;
    /// <c>simplified</c>, which leaves out relations on relations; and <c>format</c>, which may be <c>"dot"</c>.
    /// </summary>
    /// <example>s2 | all | graphviz | contains["&lt;svg"] → true</example>
    /// <example>s2 | graphviz[{format: "dot", simplified: true}] | contains["Makes"] → true</example>
    /// <example>s2 | graphviz[{limit: 2}] → error</example>
    public static Op Graphviz { get; } = Define("graphviz[options?]", Traits.Impure, Reports.Draw);

    private static AtomType AnyTypeOf(Call c) => References.TypeOf(c.Input) ?? Call.As<Atom>(c.Input, References.Wanted).Type;

    private static T TypeOfKind<T>(Call c, TypeNames<T> names, string wanted)
        where T : AtomType => c.Input is string name ? names[name] : References.TypeOf(c.Input) as T ?? throw Misuse.Needs($"{wanted}, or a name", c.Input);

    private static Op Unchained(object? value) => value is Op { Operator: not null } op ? op : throw Misuse.Needs("a single operator", value);
}
