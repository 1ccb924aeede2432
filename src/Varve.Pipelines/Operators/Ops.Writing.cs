using Varve.Graphs;
using static Varve.Pipelines.Operator;

namespace Varve.Pipelines;

// Wishes, and the effects that change a database.
public static partial class Ops
{
    /// <summary>A wish to end an atom, and the relations at it.</summary>
    /// <example>soup | terminate | transact[db] | run | first | all[ET.Dish | RT.Makes] → []</example>
    /// <example>s2 | root | terminate → error</example>
    public static Op Terminate { get; } = Define("terminate", c => References.TypeOf(c.Input)?.Kind is AtomKind.Delegate or AtomKind.Transaction or AtomKind.Root or AtomKind.ValueNode
        ? throw new Misuse("Only entities, relations and attributes can be terminated.")
        : Wished(Terminate!, c));

    /// <summary>A wish to give an attribute a value, which must fit its type.</summary>
    /// <example>nm | assign["Ann"] | db | run | value → "Ann"</example>
    /// <example>nm | assign_value[3] | db | run → error</example>
    public static Op Assign { get; } = Define("assign|assign_value[value]", c => Wished(Assign!, c, c[0]));

    /// <summary>A wish that a field hold exactly this: a value, an atom, a set or a list. With true, it is the incoming relations that are to come from exactly this.</summary>
    /// <example>ana | set_field[RT.Name, "Ann"] | db | run | Out[RT.Name] | uid → nm | uid</example>
    /// <example>ana | set_field[RT.Makes, {,}] | db | run | Fs.Makes → []</example>
    /// <example>[soup | set_field[RT.Makes, ET.Cook(Name="Bo"), true]] | transact[db] | run | first | get[soup | uid] | Ins[RT.Makes] | F.Name → ["Bo"]</example>
    public static Op SetField { get; } = Define("set_field[field, content, incoming?]", c => Wished(SetField!, c, References.RelationOf(c[0]), c[1], c.Flag(2)));

    /// <summary>A wish to assign a field, or make it. It is an error if the field has several values when it is granted.</summary>
    /// <example>soup | fill_or_attach[RT.Price, 4] | db | run | F.Price → 4</example>
    /// <example>soup | set_field[RT.Price, {1, 2}] | db | run | fill_or_attach[RT.Price, 4] | db | run → error</example>
    public static Op FillOrAttach { get; } = Define("fill_or_attach[field, value]", c => Wished(FillOrAttach!, c, References.RelationOf(c[0]), c[1]));

    /// <summary>A wish for a new entity of a type, or for an atom, with these fields. It is written <c>ET.Dish(name="Tart")</c>.</summary>
    /// <example>ET.Dish(Name="Tart", Steps=["Mix", "Bake"]) | db | run | fields → {Name: "Tart", Steps: ["Mix", "Bake"]}</example>
    /// <example>ana | with_fields[{Age: 30}] | db | run | F.Age → 30</example>
    public static Op WithFields { get; } = Define("with_fields[fields]", c => Wished(WithFields!, c, c.Argument<ItemMap>(0, "a dictionary")));

    /// <summary>A wish for the one node that stands for a value.</summary>
    /// <example>(soup, RT.Taste, Val("sour")) | db | run | last | is_a[ValueNode] → true</example>
    public static Op Val { get; } = Define("Val", c => new WishStep(Val!, Data.Collected(c.Input)));

    /// <summary>A wish to give an atom a name that <c>get</c> finds. Of a database, the effect of publishing it on the hub as <c>owner/name</c>; true takes a name that is in use.</summary>
    /// <example>db | tag["kitchen"] | is_a[Effect] → true</example>
    /// <example>soup | tag["starter"] | transact[db] | run | first | get["starter"] | uid → soup | uid</example>
    public static Op Tag { get; } = Define("tag[name, force?]", c => c.Input is Database database && c.Evaluation.RequireTrust("use effects") ? new TagEffect(database, c.Text(0)) { Force = c.Flag(1) } : Wished(Tag!, c, c.Text(0)));

    /// <summary>
    /// The effect of granting wishes in one commit, with a comment or none. Running it gives the new slice, and the named atoms. A triple is a new
    /// relation, and either end may be a list.
    /// </summary>
    /// <example>[ET.Dish["d"]] | transact[db] | run | apply_functions[time_slice, keys] → [6, ["d"]]</example>
    /// <example>[(ana, [(RT.Likes, soup), (RT.Likes["l"], "tea")])] | transact[db, "Tastes"] | run | second | get["l"] | target | value → "tea"</example>
    /// <example>[Z["x"]] | transact[db] | run → error</example>
    public static Op Transact { get; } = Define("transact[database, comment?]", Traits.Impure, c => new TransactEffect(c.Argument<Database>(0, "a database"), Data.Collected(c.Input), c.Has(1) ? c.Text(1) : null));

    /// <summary>As <c>transact</c>, but running it gives the atoms in the shape of the wishes. It is written <c>| db</c>.</summary>
    /// <example>ET.Dish | db | run | rae_type → ET.Dish</example>
    /// <example>[ET.Wine, (ana, RT.Likes, soup)] | db | run | apply_functions[rae_type, map[rae_type]] → [ET.Wine, [ET.Cook, RT.Likes, ET.Dish]]</example>
    public static Op Into { get; } = Define("into[database]", Traits.Impure, c => new TransactEffect(c.Argument<Database>(0, "a database"), Data.Collected(c.Input)) { Mirrors = true });

    /// <summary>The effect of storing a value at a path from a database or stored map. The path is keys joined by <c>/</c>, or a list of them.</summary>
    /// <example>db | put["settings/size", 12] | run | always[db | get["settings"] | get["size"]] → 12</example>
    public static Op Put { get; } = Define("put[path, value]", Traits.Impure, c => new PutEffect(Lookups.MapIn(c), Lookups.PathIn(c), Data.ToValue(c[1])));

    /// <summary>The effect of removing what is at a path. Running it says whether anything was.</summary>
    /// <example>db | get["settings"] | delete["theme"] | run → true</example>
    public static Op Delete { get; } = Define("delete[path]", Traits.Impure, c => new DeleteEffect(Lookups.MapIn(c), Lookups.PathIn(c)));

    /// <summary>The effect of adding to the sequence, set or accumulator at a path. If nothing is there, it makes a sequence.</summary>
    /// <example>db | add_to["todo", "Shop"] | run | always[db | get["todo"] | take[5]] → ["Shop"]</example>
    /// <example>db | add_to["settings", 1] | run → error</example>
    public static Op AddTo { get; } = Define("add_to[path, item]", Traits.Impure, c => new AddEffect(Lookups.MapIn(c), Lookups.PathIn(c), Data.ToValue(c[1])));

    private static WishStep Wished(Op bare, Call c, params object?[] arguments) => c.Input is null or string or bool or Database or Graph || Numbers.Is(c.Input)
        ? throw Misuse.Needs("an atom, or a wish for one", c.Input)
        : new WishStep(bare.With(arguments.Select(Data.Collected)), Data.Collected(c.Input));
}
