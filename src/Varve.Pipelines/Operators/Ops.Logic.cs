using System.Reactive.Linq;
using System.Runtime.CompilerServices;
using static Varve.Pipelines.Operator;

namespace Varve.Pipelines;

// Functions, conditions and comparisons.
public static partial class Ops
{
    /// <summary>Its input.</summary>
    /// <example>8 | identity → 8</example>
    public static Op Identity { get; } = Define("identity", c => c.Input);

    /// <summary>Its argument, whatever the input.</summary>
    /// <example>"any" | always[0] → 0</example>
    public static Op Always { get; } = Define("always[value]", c => c[0]);

    /// <summary>
    /// The value being tested: a chain that begins with it and ends with a test is a type. It is also the wildcard in a <c>pattern</c>; and with a
    /// name, the atom that a list of wishes has given that name.
    /// </summary>
    /// <example>12 | is_a[Int &amp; (Z > 9)] → true</example>
    /// <example>"a" | is_a[Z > 9] → false</example>
    /// <example>[ET.Dish["d"], (Z["d"], RT.Name, "Tart")] | transact[db] | run | second | get["d"] | F.Name → "Tart"</example>
    public static Op Z { get; } = Define("Z|_any|_1[name?]", c => c.Has(0) ? throw new Misuse("A name stands for an atom only in a list of wishes.") : c.Input);

    /// <summary>A function that gives its input a name, for use anywhere inside it. It is written <c>$name => pipeline</c>.</summary>
    /// <example>[1, 2] | map[$n => [$n, $n | multiply[$n]]] → [[1, 1], [2, 4]]</example>
    public static Op Lambda { get; } = Define("lambda[name, body]", Traits.Quotes, c => c.Evaluation.With(c.Text(0), c.Input).Apply(c[1] as Op ?? Composition.Given(c[1]), c.Input));

    /// <summary>Calls a function of the program's, with the input and any further arguments. Text names one that the context was given.</summary>
    /// <example>4 | func["plus_one"] → 5</example>
    /// <example>4 | func["missing"] → error</example>
    public static Op Func { get; } = Define("func[function, arguments...]", c => c[0] is HostFunction function
        ? Functions.Invoke(function, [c.Input, .. c.Arguments.Skip(1)])
        : c.Evaluation.Apply(Call.As<Op>(c[0] is string name ? c.Evaluation.Lookup(name) : c[0], "a function").With(c.Arguments.Skip(1)), c.Input));

    /// <summary>Reads every lazy sequence to its end. It never performs an effect.</summary>
    /// <example>0 | repeat | take[2] | collect → [0, 0]</example>
    public static Op Collect { get; } = Define("collect", c => c.Input is IObservable<object?> and not ItemList ? throw new Misuse("A stream cannot be collected. Subscribe to it.") : Data.Collected(c.Input));

    /// <summary>Whether some item is true, or passes a test. It stops at the first.</summary>
    /// <example>[false, true] | any → true</example>
    /// <example>[] | any → false</example>
    /// <example>[1, 2] | any[is_even] → true</example>
    public static Op Any { get; } = Define("any[test?]", Traits.Test, c => c.Items.Any(Truth(c)), (c, stream) => stream.Any(Truth(c)).Select(answer => (object)answer));

    /// <summary>The opposite of true or false.</summary>
    /// <example>true | not → false</example>
    public static Op Not { get; } = Define("not", Traits.Test, c => !c.In<bool>("true or false"));

    /// <summary>Tests the input, and gives one of two values.</summary>
    /// <example>9 | if_then_else[Z > 5, "big", "small"] → "big"</example>
    public static Op IfThenElse { get; } = Define("if_then_else[test, then, else]", c => c.Test(0)(c.Input) ? c[1] : c[2]);

    /// <summary>Tests the input, and passes it to one of two functions.</summary>
    /// <example>7 | if_then_else_apply[is_even, divide[0], multiply[3] | add[1]] → 22</example>
    public static Op IfThenElseApply { get; } = Define("if_then_else_apply[test, then, else]", c => c.Function(c.Test(0)(c.Input) ? 1 : 2)(c.Input));

    /// <summary>Takes the first case whose test passes, and applies its function or gives its value.</summary>
    /// <example>"hi" | match[(Int, 0), (String, length)] → 2</example>
    /// <example>3 | match[[({1, 2}, "few"), (Any, "many")]] → "many"</example>
    /// <example>3 | match_apply[(String, length)] → error</example>
    public static Op Match { get; } = Define("match|match_apply[cases...]", c => (c.Arguments is [ItemList and [ItemList and not ItemSet, ..] listed] ? listed : c.Arguments).Select(each => PairIn(c, each))
        .Where(each => c.TestOf(each.Item1)(c.Input)).Select(each => c.Computed(each.Item2)).FirstOrDefault(Missing) is var result && result != Missing ? result : throw new Misuse("No case fits."));

    /// <summary>
    /// Whether the input has a shape: a dictionary with at least these keys, a list of just these items, or a set with at least these members. A
    /// type stands for its members, and <c>Z</c> for anything.
    /// </summary>
    /// <example>{w: 1, h: 2} | pattern[{h: _any}] → true</example>
    /// <example>[1, 2] | pattern[[1, Z]] → true</example>
    /// <example>[1, 2] | pattern[_any, 2] → true</example>
    /// <example>[1, 2] | pattern[[]] → false</example>
    /// <example>{1, 2} | pattern[{2}] → true</example>
    public static Op Pattern { get; } = Define("pattern[shape]", Traits.Test, c => ValueTypes.HasShape(c, c.Input, c[0]));

    /// <summary>Applies a function, and gives the fallback if it fails. A lazy result is read inside the guard. A limit that is passed is not caught.</summary>
    /// <example>[] | attempt[first, -1] → -1</example>
    /// <example>[1, 0] | attempt[map[reverse_args[divide, 1]], []] → []</example>
    public static Op Attempt { get; } = Define("attempt[function, fallback]", c =>
    {
        Func<object?, object?> function = c.Function(0);
        try
        {
            return Data.Collected(function(c.Input));
        }
        catch (Exception error) when (Evaluation.MayCatch(error))
        {
            return c[1];
        }
    });

    /// <summary>Passes a value of a type, or of one in a list, unchanged, and applies a function to any other. On a stream, it does so for each item.</summary>
    /// <example>null | bypass[Nil, length] → null</example>
    /// <example>"abc" | bypass[[Nil, Error], length] → 3</example>
    public static Op Bypass { get; } = Define("bypass[types, more..., function]", Traits.None, c => Bypassed(c, c.Input), (c, stream) => stream.SelectMany(item => c.Guarded(item, each => [Bypassed(c, each)])));

    /// <summary>Passes the input on if it passes a test, or is true. Otherwise it fails, with a message or a function that makes one.</summary>
    /// <example>4 | assert[is_even] → 4</example>
    /// <example>3 | assert[is_even, "odd"] → error</example>
    /// <example>false | Assert → error</example>
    public static Op Ensure { get; } = Define("assert|Assert[test?, message?]", c => Truth(c)(c.Input) ? c.Input : throw new Misuse(c.Has(1) ? c.WordsOf(c.Computed(c[1])) : "The assertion does not hold."));

    /// <summary>Applies the first function to the first item, the second to the second, and so on.</summary>
    /// <example>(3, "ab") | apply_functions[add[1], reverse] → [4, "ba"]</example>
    /// <example>(3, "ab") | apply_functions[[add[1]]] → error</example>
    public static Op ApplyFunctions { get; } = Define("apply_functions[functions...]", c => (c.Arguments is [ItemList listed] ? listed : c.Arguments) is var functions && c.Items.Take(functions.Count + 1).ToList() is var items && items.Count == functions.Count
        ? ItemList.Of(items.Zip(functions, (item, function) => c.FunctionOf(function)(item)))
        : throw new Misuse("It needs as many functions as items."));

    /// <summary>A dictionary or list with each function in it applied to the input.</summary>
    /// <example>soup | project[{type: rae_type, cook: In[RT.Makes] | F.Name, n: 1}] → {type: ET.Dish, cook: "Anna", n: 1}</example>
    /// <example>[3, 1] | project[[first, length]] → [3, 2]</example>
    public static Op Project { get; } = Define("project[shape]", c => c[0] is ItemMap map ? new ItemMap(map.Entries.Select(entry => (entry.Key, c.Computed(entry.Value)))) : ItemList.Of(c.Argument<ItemList>(0, "a dictionary or list").Select(c.Computed)));

    /// <summary>Calls an operator with the input and the arguments in the opposite order.</summary>
    /// <example>3 | reverse_args[subtract, 10] → 7</example>
    public static Op ReverseArgs { get; } = Define("reverse_args[function, arguments...]", c => c.Arguments.Skip(1).Prepend(c.Input).Reverse().ToList() is var all ? c.Evaluation.Apply(c.Argument<Op>(0, "a function").With(all.Skip(1)), all[0]) : null);

    /// <summary>Whether the two are equal by value, written <c>==</c>. Numbers are equal by amount, and references only if they are seen from one slice.</summary>
    /// <example>[1, {a: 2}] | equals[[1.0, {a: 2}]] → true</example>
    /// <example>1 == true → false</example>
    public static Op EqualTo { get; } = Define("equals[other]", Traits.Test, c => Equality.Same(c.Input, c[0]));

    /// <summary>Whether the two differ, written <c>!=</c>.</summary>
    /// <example>1 != 2 → true</example>
    public static Op NotEqualTo { get; } = Define("not_equals[other]", Traits.Test, c => !Equality.Same(c.Input, c[0]));

    /// <summary>Whether the input is greater, written <c>></c>. Numbers, texts, times and quantities of one unit each have an order.</summary>
    /// <example>3 | greater_than[3] → false</example>
    /// <example>"b" > "a" → true</example>
    /// <example>3 > "a" → error</example>
    public static Op GreaterThan { get; } = Define("greater_than[other]", Traits.Test, c => Equality.Compare(c.Input, c[0]) > 0);

    /// <summary>Whether the input is not less, written <c>>=</c>.</summary>
    /// <example>3 >= 3.0 → true</example>
    public static Op GreaterThanOrEqual { get; } = Define("greater_than_or_equal[other]", Traits.Test, c => Equality.Compare(c.Input, c[0]) >= 0);

    /// <summary>Whether the input is less, written <c>&lt;</c>.</summary>
    /// <example>2 | less_than[3] → true</example>
    /// <example>[{a: 1, b: 2}, {a: 2, b: 1}] | filter[Z | F.a &lt; F.b] → [{a: 1, b: 2}]</example>
    public static Op LessThan { get; } = Define("less_than[other]", Traits.Test, c => Equality.Compare(c.Input, c[0]) < 0);

    /// <summary>Whether the input is not greater, written <c>&lt;=</c>.</summary>
    /// <example>4 &lt;= 3 → false</example>
    public static Op LessThanOrEqual { get; } = Define("less_than_or_equal[other]", Traits.Test, c => Equality.Compare(c.Input, c[0]) <= 0);

    /// <summary>An operator that calls a function, and remembers how that was written.</summary>
    public static Op Function(Delegate function, [CallerArgumentExpression(nameof(function))] string? source = null) => Functions.ToOp(function ?? throw new ArgumentNullException(nameof(function)), source);

    /// <summary>An operator that calls a function, and remembers how that was written.</summary>
    public static Op Function(Func<dynamic, object?> function, [CallerArgumentExpression(nameof(function))] string? source = null) => Function((Delegate)function, source);

    private static Func<object?, bool> Truth(Call c) => c[0] is null ? item => Call.As<bool>(item, "true or false") : c.Test(0);

    private static object? Bypassed(Call c, object? value)
    {
        IEnumerable<object?> types = c.Arguments.SkipLast(1)
            .SelectMany(given => given is ItemList listed and not ItemSet ? listed : new ItemList([given]));
        return types.Any(type => c.TestOf(type)(value)) ? value : c.Function(c.Arguments.Count - 1)(value);
    }
}
