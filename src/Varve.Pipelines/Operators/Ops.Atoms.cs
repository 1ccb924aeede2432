using Varve.Graphs;
using static Varve.Pipelines.Operator;

namespace Varve.Pipelines;

// Finding and naming atoms.
public static partial class Ops
{
    /// <summary>
    /// Of a slice or flat graph, the live atoms; of a database, all there ever were, as eternal references; of a delegate, its instances; of a
    /// stored list, its items. A type narrows them, and its atom types and comparisons of a field use the indexes. Of any other sequence, whether
    /// every item is true or passes a test.
    /// </summary>
    /// <example>s3 | all[ET.Dish] | map[uid] → [soup | uid, pie | uid]</example>
    /// <example>db | now | all[ET.Cook &amp; (Z | F.Name == "Anna")] → [ana]</example>
    /// <example>db | instances[ET.Dish] | length → 2</example>
    /// <example>s3 | all[TX | Optional[Root]] | length → 3</example>
    /// <example>soup | delegate_of | all → [soup]</example>
    /// <example>[true, false] | all → false</example>
    /// <example>[] | all → true</example>
    public static Op All { get; } = Define("all|instances[type?]", Traits.Test, c => c.Input switch
    {
        Database or Graph or FlatGraph or Atom or EternalAtom => Lookups.Instances(c),
        StoredList => c.Has(0) ? c.Items.Where(c.Test(0)) : c.Items,
        _ => c.Items.All(Truth(c)),
    });

    /// <summary>The root atom: eternal from a database, and framed from a slice.</summary>
    /// <example>s2 | root | frame → s2</example>
    /// <example>db | root | is_a[EZefRef &amp; Root] → true</example>
    public static Op Root { get; } = Define("root", c => References.Like(c.Input, References.GraphOf(c.Input).Root));

    /// <summary>The blueprint: the delegates of a database or slice. With true, it gives their descriptions, which <c>graphviz</c> draws with the links between them.</summary>
    /// <example>s1 | schema → []</example>
    /// <example>s2 | blueprint[true] | map[to_text] → ["AET.String", "ET.Cook", "ET.Cook RT.Makes ET.Dish", "ET.Cook RT.Name AET.String", "ET.Dish"]</example>
    public static Op Schema { get; } = Define("schema|blueprint[links?]", c => c.Flag(0) ? References.GraphOf(c.Input).Blueprint : References.GraphOf(c.Input).All(AtomType.Delegate).Select(atom => References.Like(c.Input, atom)));

    /// <summary>
    /// The delegate of an atom, a type or a triple of types. From a type it is a description, usable as a wish; given a database or slice it is the
    /// node, or nil, unless true asks to create it. All delegates have one delegate.
    /// </summary>
    /// <example>soup | delegate_of → ET.Dish | delegate_of[s5]</example>
    /// <example>(ET.Cook, RT.Makes, ET.Dish) | delegate_of[s5] → r1 | delegate_of</example>
    /// <example>ET.Wine | delegate_of[db] → null</example>
    /// <example>ET.Wine | delegate_of[db, true] | is_a[Delegate] → true</example>
    public static Op DelegateOf { get; } = Define("delegate_of[database?, create?]", c => Delegates.Find(c, Delegates.Above(c.Input), c[0] ?? Delegates.HomeOf(c.Input)));

    /// <summary>A delegate's node as its description; or given a database or slice, the other way.</summary>
    /// <example>soup | delegate_of | to_delegate → ET.Dish | delegate_of</example>
    /// <example>ET.Wine | delegate_of | to_delegate[db] → null</example>
    public static Op ToDelegate { get; } = Define("to_delegate[database?, create?]", c => Delegates.Find(c, Delegates.EntryOf(c.Input) ?? throw Misuse.Needs("a delegate", c.Input), c[0]));

    /// <summary>The permanent identifier of an atom or database, whatever slice it is seen from. It also reads one from text.</summary>
    /// <example>(ana | in_frame[s2] | uid) == (ana | uid) → true</example>
    /// <example>ana | uid | to_text | uid → ana | uid</example>
    /// <example>"nonsense" | uid → error</example>
    public static Op UidOf { get; } = Define("uid", c => c.Input switch
    {
        Database database => database.Uid,
        Uid or Guid => c.Input,
        string text => Guid.TryParse(text, out Guid id) ? id : Uid.Parse(text),
        _ => References.UidOf(c.Input),
    });

    /// <summary>The atom's own part of its uid, which in Varve is all of it.</summary>
    /// <example>ana | base_uid → ana | uid</example>
    public static Op BaseUid { get; } = Define("base_uid", c => c.Input as Uid? ?? References.UidOf(c.Input));

    /// <summary>The uid in the database that made the atom. A merged copy keeps its uid, so this is <c>uid</c>.</summary>
    /// <example>[ana] | flat_graph | all | single | origin_uid → ana | uid</example>
    public static Op OriginUid { get; } = Define("origin_uid", c => References.UidOf(c.Input));

    /// <summary>A flat graph with these wishes granted.</summary>
    /// <example>[(ET.Cook["c"], RT.Name, "Bo")] | flat_graph | get["c"] | F.Name → "Bo"</example>
    public static Op ToFlatGraph { get; } = Define("flat_graph", c => FlatGraph.Empty.Insert(new WishReader(FlatGraph.Empty.Graph).Read(Data.Collected(c.Input))));
}
