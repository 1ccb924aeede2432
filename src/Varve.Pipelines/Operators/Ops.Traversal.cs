using Varve.Graphs;
using static Varve.Pipelines.Operator;

namespace Varve.Pipelines;

// Walking from an atom, and reading its fields.
public static partial class Ops
{
    /// <summary>
    /// The target of the one outgoing relation. This and the other steps take a relation type, a filter on the far end, or both. They stay in the
    /// reference's slice; from an eternal reference they see all that ever was.
    /// </summary>
    /// <example>ana | Out[RT.Makes] → soup</example>
    /// <example>ana | in_frame[s3] | Out[RT.Makes] → error</example>
    public static Op Out { get; } = Define("Out|out[type?, filter?]", c => Traversal.One(c, outgoing: true, relations: false));

    /// <summary>The targets of the outgoing relations, one for each.</summary>
    /// <example>ana | in_frame[s3] | Outs[RT.Makes, ET.Dish] | map[uid] → [soup | uid, pie | uid]</example>
    /// <example>ana | to_ezefref | Outs[RT.Makes] | length → 2</example>
    /// <example>ana | Outs[AET] → [nm]</example>
    public static Op Outs { get; } = Define("Outs|outs[type?, filter?]", c => Traversal.Step(c, outgoing: true, relations: false));

    /// <summary>The source of the one incoming relation.</summary>
    /// <example>soup | In[RT.Makes] → ana</example>
    /// <example>ana | In → error</example>
    public static Op In { get; } = Define("In|in[type?, filter?]", c => Traversal.One(c, outgoing: false, relations: false));

    /// <summary>The sources of the incoming relations, one for each.</summary>
    /// <example>ana | Ins[RT.Makes] → []</example>
    /// <example>nm | Ins → [ana]</example>
    public static Op Ins { get; } = Define("Ins|ins[type?, filter?]", c => Traversal.Step(c, outgoing: false, relations: false));

    /// <summary>The one outgoing relation itself.</summary>
    /// <example>ana | out_rel[RT.Makes] → r1</example>
    public static Op OutRel { get; } = Define("out_rel[type?, filter?]", c => Traversal.One(c, outgoing: true, relations: true));

    /// <summary>The outgoing relations.</summary>
    /// <example>ana | in_frame[s3] | out_rels[RT.Makes] → [r1 | in_frame[s3], r2]</example>
    /// <example>soup | out_rels → []</example>
    public static Op OutRels { get; } = Define("out_rels[type?, filter?]", c => Traversal.Step(c, outgoing: true, relations: true));

    /// <summary>The one incoming relation itself.</summary>
    /// <example>pie | in_rel[RT.Makes] → r2</example>
    public static Op InRel { get; } = Define("in_rel[type?, filter?]", c => Traversal.One(c, outgoing: false, relations: true));

    /// <summary>The incoming relations.</summary>
    /// <example>soup | in_rels[RT.Makes] → [r1]</example>
    public static Op InRels { get; } = Define("in_rels[type?, filter?]", c => Traversal.Step(c, outgoing: false, relations: true));

    /// <summary>The incoming relations, and then the outgoing.</summary>
    /// <example>soup | ins_and_outs → [r1]</example>
    public static Op InsAndOuts { get; } = Define("ins_and_outs[type?, filter?]", c => ItemList.Of(Traversal.Step(c, outgoing: false, relations: true).Concat(Traversal.Step(c, outgoing: true, relations: true))));

    /// <summary>As <c>Out</c>, but nil if there is none.</summary>
    /// <example>soup | out_or_nil[RT.Name] → null</example>
    /// <example>ana | out_or_nil → error</example>
    public static Op OutOrNil { get; } = Define("out_or_nil[type?, filter?]", c => Traversal.One(c, outgoing: true, relations: false, orNil: true));

    /// <summary>As <c>In</c>, but nil if there is none.</summary>
    /// <example>soup | in_or_nil[RT.Makes] → ana</example>
    public static Op InOrNil { get; } = Define("in_or_nil[type?, filter?]", c => Traversal.One(c, outgoing: false, relations: false, orNil: true));

    /// <summary>As <c>out_rel</c>, but nil if there is none.</summary>
    /// <example>ana | out_rel_or_nil[RT.Makes] → r1</example>
    public static Op OutRelOrNil { get; } = Define("out_rel_or_nil[type?, filter?]", c => Traversal.One(c, outgoing: true, relations: true, orNil: true));

    /// <summary>As <c>in_rel</c>, but nil if there is none.</summary>
    /// <example>ana | in_rel_or_nil → null</example>
    public static Op InRelOrNil { get; } = Define("in_rel_or_nil[type?, filter?]", c => Traversal.One(c, outgoing: false, relations: true, orNil: true));

    /// <summary>Where a relation, or its delegate, starts.</summary>
    /// <example>r1 | source → ana</example>
    /// <example>r1 | delegate_of | source → ana | delegate_of</example>
    /// <example>ana | source → error</example>
    public static Op Source { get; } = Define("source", c => Delegates.End(c.Input, entry => entry.Source) ?? References.Like(c.Input, References.Of(c.Input).Source));

    /// <summary>Where a relation, or its delegate, ends.</summary>
    /// <example>r1 | target → soup</example>
    public static Op Target { get; } = Define("target", c => Delegates.End(c.Input, entry => entry.Target) ?? References.Like(c.Input, References.Of(c.Input).Target));

    /// <summary>Whether it has an outgoing relation.</summary>
    /// <example>soup | has_out[RT.Makes] → false</example>
    public static Op HasOut { get; } = Define("has_out[type?, filter?]", Traits.Test, c => Traversal.Step(c, outgoing: true, relations: false).Count > 0);

    /// <summary>Whether it has an incoming relation.</summary>
    /// <example>soup | has_in[RT.Makes] → true</example>
    public static Op HasIn { get; } = Define("has_in[type?, filter?]", Traits.Test, c => Traversal.Step(c, outgoing: false, relations: false).Count > 0);

    /// <summary>Whether a relation, of one type or any, runs from the input to another atom.</summary>
    /// <example>soup | has_relation[RT.Makes, ana] → false</example>
    /// <example>ana | has_relation[soup] → true</example>
    public static Op HasRelation { get; } = Define("has_relation[type?, atom]", Traits.Test, c => Traversal.Between(c).Count > 0);

    /// <summary>The relations from the input to another atom.</summary>
    /// <example>ana | relations[RT.Makes, soup] → [r1]</example>
    public static Op Relations { get; } = Define("relations[type?, atom]", Traversal.Between);

    /// <summary>The only relation from the input to another atom.</summary>
    /// <example>ana | relation[RT.Makes, soup] → r1</example>
    /// <example>soup | relation[ana] → error</example>
    public static Op Relation { get; } = Define("relation[type?, atom]", c => Traversal.Between(c) switch
    {
        [var only] => only,
        [] => throw new Absence("It needs exactly one such relation, and there are 0."),
        var found => throw new Misuse($"It needs exactly one such relation, and there are {found.Count}."),
    });

    /// <summary>
    /// The atoms along a shortest way from the input to another atom, both included; nil if there is none. It follows
    /// one type of relation, or all. Its options are <c>weight</c>, a function of a relation, to find the least total
    /// and not the fewest steps; <c>directed</c>, which if false follows relations both ways; and <c>relations</c>,
    /// which gives those in place of the atoms.
    /// </summary>
    /// <example>ana | shortest_path[RT.Makes, soup] → [ana, soup]</example>
    /// <example>soup | shortest_path[ana] → null</example>
    /// <example>soup | shortest_path[nm, {directed: false}] → [soup, ana, nm]</example>
    /// <example>ana | shortest_path[soup, {weight: always[2], relations: true}] → [r1]</example>
    public static Op ShortestPathTo { get; } = Define("shortest_path[type?, atom, options?]", c => Paths.Shortest(c));

    /// <summary>
    /// What an attribute or value node holds, in its own slice or another; nil if it is unassigned. It also reads a box, an accumulator, and a
    /// value of a user's type.
    /// </summary>
    /// <example>nm | in_frame[s3] | value → "Ana"</example>
    /// <example>nm | to_ezefref | value[s4] → "Anna"</example>
    /// <example>nm | to_ezefref | value → error</example>
    /// <example>ana | value → error</example>
    public static Op ValueOf { get; } = Define("value[slice?]", c => c.Input is UserValue made ? made.Value : Records.ContentOf(c.Input)
        ?? (c.Has(0) ? new Atom(References.GraphOf(c[0]), References.UidOf(c.Input)) : c.Input is EternalAtom { Present: { Kind: AtomKind.ValueNode } node } ? node : References.Framed(c.Input)).Value);

    /// <summary>The fallback if the input is nil, and otherwise its <c>value</c>.</summary>
    /// <example>null | value_or["?"] → "?"</example>
    /// <example>nm | value_or["?"] → "Anna"</example>
    public static Op ValueOr { get; } = Define("value_or[fallback]", c => c.Input is null ? c[0] : c.Evaluation.Apply(ValueOf, c.Input));

    /// <summary>A field's one value, or the atom that it leads to, written <c>F.name</c>. It also reads a key of a dictionary, event or request, and maps over a list.</summary>
    /// <example>ana | F.Name → "Anna"</example>
    /// <example>[ana, {Name: "Bo"}] | F.Name → ["Anna", "Bo"]</example>
    /// <example>ana | F.Makes → soup</example>
    /// <example>soup | F.Name → error</example>
    public static Op F { get; } = Define("F[name]", c => FieldIn(c, c.Input));

    /// <summary>All of a field's values, written <c>Fs.name</c>.</summary>
    /// <example>ana | in_frame[s3] | Fs.Makes | length → 2</example>
    /// <example>soup | Fs.Name → []</example>
    public static Op Fs { get; } = Define("Fs[name]", c => new ItemList(Traversal.FieldOf(References.Framed(c.Input), References.RelationOf(c[0]))));

    /// <summary>All of an atom's fields, as a dictionary. One with several values has a list.</summary>
    /// <example>ana | fields → {Name: "Anna", Makes: soup}</example>
    public static Op FieldsOf { get; } = Define("fields", c => Records.PartsOf(c.Input) ?? Traversal.FieldsOf(References.Framed(c.Input)));

    /// <summary>The atoms of a list that have a value in a field.</summary>
    /// <example>[ana, soup] | select_by_field[RT.Name, "Anna"] → [ana]</example>
    /// <example>[ana] | select_by_field[RT.Name, null] → error</example>
    public static Op SelectByField { get; } = Define("select_by_field[field, value]", Traits.Lazy, c => c[1] is null
        ? throw new Misuse("The value may not be nil.")
        : c.Items.Where(atom => Traversal.FieldOf(References.Framed(atom), References.RelationOf(c[0])).Contains(c[1], Equality.Comparer)));

    /// <summary>An ordered field as a sequence, on which <c>append</c> and <c>prepend</c> give wishes.</summary>
    /// <example>soup | stored_list[RT.Steps] | append["Boil"] | db | run | source | stored_list[RT.Steps] | prepend["Chop"] | db | run | stored_list[RT.Steps] | all → ["Chop", "Boil"]</example>
    public static Op StoredListOf { get; } = Define("stored_list[field]", c => new StoredList(References.Framed(c.Input), References.RelationOf(c[0])));

    private static object? FieldIn(Call c, object? owner)
    {
        if (owner is ItemList or LazyItems)
            return c.ItemsOf(owner).Select(item => FieldIn(c, item));
        object? key = c[0] is RelationType type ? type.Name : c[0];
        if (owner is not Atom && Records.TryGet(owner, key, out object? value) is { } found)
            return found ? value : throw Lacking(Lookups.NoKey(owner, key).Message);

        Atom atom = References.Framed(owner);
        return Traversal.FieldOf(atom, References.RelationOf(key)) switch
        {
            [var only] => only,
            [] => throw Lacking($"It has no field '{key}'.{Catalogue.Suggestion((string)key!, atom.OutRelations().Select(relation => relation.Type.Name).Distinct())}"),
            var values => throw new Misuse($"The field '{key}' has {values.Count} values. Use Fs to read them all."),
        };

        // That one item of a list lacks it says nothing of the rest, so no type may take that for an answer.
        Misuse Lacking(string problem) => ReferenceEquals(owner, c.Input) ? new Absence(problem) : new Misuse(problem);
    }
}
