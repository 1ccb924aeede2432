using Varve.Graphs;
using static Varve.Pipelines.Operator;

namespace Varve.Pipelines;

// Slices, transactions and history.
public static partial class Ops
{
    /// <summary>Of a database or slice, the latest slice; of a reference, the same atom in it; of nil, the clock's time.</summary>
    /// <example>ana | in_frame[s2] | now → ana</example>
    /// <example>pie | now → error</example>
    /// <example>pie | now[allow_tombstone] | frame → s5</example>
    /// <example>null | now | is_a[Time] → true</example>
    public static Op Now { get; } = Define("now[tombstone?]", c => c.Input switch
    {
        null => (Timestamp)c.Context.Clock.GetUtcNow(),
        Database or Graph => c.Evaluation.Latest(References.GraphOf(c.Input).Database),
        Container container => (container.Binding with { Past = c.Evaluation.Latest(container.Database).Past }).Open(),
        _ => Frames.Move(c.Input, c.Evaluation.Latest(References.Of(c.Input).Graph.Database), Frames.AllowsTombstone(c, 0)),
    });

    /// <summary>Lets <c>now</c>, <c>in_frame</c> and <c>time_travel</c> give an atom that has ended. They never give one that has not begun.</summary>
    /// <example>pie | in_frame[s5, allow_tombstone] | exists_at[s5] → false</example>
    /// <example>pie | in_frame[s2, allow_tombstone] → error</example>
    public static Op AllowTombstone { get; } = Define("allow_tombstone", _ => throw new Misuse("It goes in the brackets of now, in_frame or time_travel."));

    /// <summary>
    /// Moves a reference or slice by a number of slices or a duration, or moves it or a database to a time. It gives nil if there is no such slice,
    /// or the atom is not alive in it.
    /// </summary>
    /// <example>nm | time_travel[-2] | value → "Ana"</example>
    /// <example>db | time_travel[s3 | time] → s3</example>
    /// <example>s3 | time_travel[-1 | quantity["seconds"]] → s2</example>
    /// <example>pie | time_travel[2] → null</example>
    /// <example>pie | time_travel[allow_tombstone][2] | frame → s5</example>
    /// <example>s5 | time_travel[1] → null</example>
    public static Op TimeTravel { get; } = Define("time_travel[move, tombstone?]", c =>
    {
        Graph from = c.Input is Database database ? c.Evaluation.Latest(database) : References.GraphIn(c.Input) ?? References.Of(c.Input).Graph;
        (object? move, bool allowsTombstone) = Frames.Destination(c);
        Graph? to = move is long slices ? Frames.Numbered(from.Database, Frames.NumberOf(from) + Math.Clamp(slices, -long.MaxValue / 2, long.MaxValue / 2))
            : Numbers.TimeIn(move) is { } time ? Frames.At(from.Database, time)
            : Numbers.MicrosecondsIn(move) is null ? throw Misuse.Needs("a number of slices, a duration or a time", move)
            : Frames.CommitOf(from) is { } commit ? Frames.At(from.Database, (Timestamp)Numbers.Add(commit.Timestamp, move)) : null;
        return to is null || References.GraphIn(c.Input) is not null ? to : Frames.Find(c.Input, to, allowsTombstone);
    });

    /// <summary>The atom seen from a slice. In another database's slice, it is the merged copy.</summary>
    /// <example>ana | in_frame[s3] | F.Name → "Ana"</example>
    /// <example>pie | to_frame[s2] → error</example>
    public static Op InFrame { get; } = Define("in_frame|to_frame[slice, tombstone?]", c =>
    {
        (object? slice, bool allowsTombstone) = Frames.Destination(c);
        return Frames.Move(c.Input, References.GraphOf(slice), allowsTombstone);
    });

    /// <summary>The slice that a reference is seen from.</summary>
    /// <example>pie | frame → s3</example>
    /// <example>pie | to_ezefref | frame → error</example>
    public static Op Frame { get; } = Define("frame", c => References.Framed(c.Input).Graph.Pinned());

    /// <summary>An eternal reference: the atom in its database, seen from no slice.</summary>
    /// <example>(ana | in_frame[s2] | to_ezefref) == (ana | to_ezefref) → true</example>
    public static Op ToEZefRef { get; } = Define("to_ezefref", c => References.Eternal(References.Of(c.Input)));

    /// <summary>A reference of type and uid alone, so that copies in different databases are equal. A delegate becomes its description.</summary>
    /// <example>ana | in_frame[s2] | discard_frame | discard_frame → ana | discard_frame</example>
    /// <example>[ana] | flat_graph | all | single | discard_frame → ana | discard_frame</example>
    public static Op DiscardFrame { get; } = Define("discard_frame", c => Delegates.EntryOf(c.Input) ?? (object)new AbstractAtom(References.TypeOf(c.Input) ?? throw Misuse.Needs(References.Wanted, c.Input), References.UidOf(c.Input)));

    /// <summary>Whether an eternal reference can be given a frame, which every one can.</summary>
    /// <example>r1 | to_ezefref | is_zefref_promotable → true</example>
    /// <example>1 | is_zefref_promotable → error</example>
    public static Op IsZefRefPromotable { get; } = Define("is_zefref_promotable", Traits.Test, c => References.Of(c.Input) is not null);

    /// <summary>Whether an atom is alive in a slice.</summary>
    /// <example>pie | exists_at[s4] → true</example>
    /// <example>pie | exists_at[s5] → false</example>
    public static Op ExistsAt { get; } = Define("exists_at[slice]", Traits.Test, c => Frames.Find(c.Input, References.GraphOf(c[0]), allowTombstone: false) is not null);

    /// <summary>When a transaction or slice was committed; nil for the empty slice.</summary>
    /// <example>(s3 | time) == (t3 | time) → true</example>
    /// <example>(s2 | time) &lt; (s3 | time) → true</example>
    public static Op Time { get; } = Define("time", c => (c.Input is Graph slice ? Frames.CommitOf(slice) : Frames.Committed(c.Input))?.Timestamp);

    /// <summary>The number of a slice, or of a transaction's. The empty database is slice 1. Numbers differ between replicas.</summary>
    /// <example>s4 | time_slice → 4</example>
    /// <example>t3 | graph_slice_index → 3</example>
    public static Op TimeSlice { get; } = Define("time_slice|graph_slice_index", c => c.Input is Graph slice ? Frames.NumberOf(slice) : Frames.Committed(c.Input).After.Number + 1);

    /// <summary>
    /// The slice that a transaction made. Given a database and a time, in either order, it is what had been written by then; nil before the first
    /// commit, and in the future.
    /// </summary>
    /// <example>t2 | to_graph_slice → s2</example>
    /// <example>s3 | time | add[0.5 | quantity["seconds"]] | to_graph_slice[db] → s3</example>
    /// <example>db | to_graph_slice[{"$time": 0}] → null</example>
    public static Op ToGraphSlice { get; } = Define("to_graph_slice[other?]", c => c.Has(0) ? SliceAtTime(c) : References.Of(c.Input).Graph.At(Frames.Committed(c.Input).After));

    /// <summary>The transaction that made a slice, seen from it. It also takes a database and a time.</summary>
    /// <example>s3 | to_tx → t3 | in_frame[s3]</example>
    /// <example>db | to_tx[s3 | time] | uid → t3 | uid</example>
    /// <example>db | to_tx["2999-01-01" | to_time] → null</example>
    public static Op ToTx { get; } = Define("to_tx[other?]", c => Frames.TransactionOf(c.Has(0) ? SliceAtTime(c) : c.In<Graph>("a slice")));

    /// <summary>The transaction that made an atom.</summary>
    /// <example>r2 | in_frame[s4] | instantiation_tx → t3 | in_frame[s4]</example>
    public static Op InstantiationTx { get; } = Define("instantiation_tx", c => Frames.Marking<Instantiated>(c.Input));

    /// <summary>The transaction that ended an atom; nil if it has not ended as far as its frame knows.</summary>
    /// <example>r2 | to_ezefref | termination_tx → t5 | to_ezefref</example>
    /// <example>r2 | termination_tx → null</example>
    public static Op TerminationTx { get; } = Define("termination_tx", c => Frames.Marking<Terminated>(c.Input));

    /// <summary>
    /// The transaction that made a slice, or a reference's frame. With <c>instantiated</c>, <c>terminated</c> or
    /// <c>assigned</c>, the one that made an atom, ended it, or last gave it a value.
    /// </summary>
    /// <example>pie | tx → s3 | to_tx</example>
    /// <example>pie | in_frame[s4] | tx[instantiated] → t3 | in_frame[s4]</example>
    /// <example>pie | to_ezefref | tx[terminated] → t5 | to_ezefref</example>
    /// <example>nm | tx[assigned] → t4</example>
    public static Op TxOf { get; } = Define("tx[event?]", c => c[0] switch
    {
        null => Frames.TransactionOf(c.Input as Graph ?? References.Framed(c.Input).Graph),
        Op { Name: "instantiated" or "Instantiated", Bound: [] } => Frames.Marking<Instantiated>(c.Input),
        Op { Name: "terminated" or "Terminated", Bound: [] } => Frames.Marking<Terminated>(c.Input),
        Op { Name: "Assigned", Bound: [] } => Frames.Marking<Assigned>(c.Input),
        _ => throw Misuse.Needs("instantiated, terminated or assigned", c[0]),
    });

    /// <summary>The next transaction, in the same frame; nil if that has none.</summary>
    /// <example>t3 | next_tx → t4</example>
    /// <example>t3 | in_frame[s3] | next_tx → null</example>
    public static Op NextTx { get; } = Define("next_tx", c => Beside(c, 1));

    /// <summary>The transaction before; nil before the first.</summary>
    /// <example>t3 | previous_tx → t2</example>
    /// <example>t2 | previous_tx → null</example>
    public static Op PreviousTx { get; } = Define("previous_tx", c => Beside(c, -1));

    /// <summary>
    /// What a transaction did; or what has happened to an atom, its fields and its relations, oldest first. An event has a <c>target</c> and a
    /// <c>commit</c>, and an assignment has <c>previous</c> and <c>current</c>.
    /// </summary>
    /// <example>nm | events[Assigned] | map[F.previous, F.current] → [[null, "Ana"], ["Ana", "Anna"]]</example>
    /// <example>t5 | events[Terminated] | map[F.target | rae_type] → [ET.Dish, RT.Makes]</example>
    /// <example>ana | in_frame[s2] | preceding_events[Instantiated[ET] | Terminated] | length → 1</example>
    /// <example>t3 | events[ET.Dish] → error</example>
    public static Op Events { get; } = Define("events|preceding_events[kind?]", c => (References.Of(c.Input) is var atom && atom.Kind == AtomKind.Transaction ? atom.Graph.EventsOf(atom.Commit) : atom.History()).Where(KindOfEvent(c)));

    /// <summary>As a type, the same as <c>Instantiated</c>. Applied to an atom, it is <c>instantiation_tx</c>.</summary>
    /// <example>pie | instantiated | time → t3 | time</example>
    /// <example>t3 | events[instantiated] | length → 2</example>
    public static Op WhenInstantiated { get; } = DefineType("instantiated[narrowing?]", ValueTypes.IsEvent<Instantiated>, c => Frames.Marking<Instantiated>(c.Input));

    /// <summary>As a type, the same as <c>Terminated</c>. Applied to an atom, it is <c>termination_tx</c>.</summary>
    /// <example>pie | to_ezefref | terminated | time → t5 | time</example>
    /// <example>t5 | events[terminated] | length → 2</example>
    public static Op WhenTerminated { get; } = DefineType("terminated[narrowing?]", ValueTypes.IsEvent<Terminated>, c => Frames.Marking<Terminated>(c.Input));

    /// <summary>The commits of a database, slice or container, the latest first. Each has a <c>time</c>, <c>identity</c>, <c>comment</c> and number of <c>changes</c>.</summary>
    /// <example>s3 | log | map[F.comment] → ["Bake", "Open"]</example>
    public static Op Log { get; } = Define("log", c => (c.Input as Container)?.Log() ?? Commits(Lookups.SliceOf(c, c.Input)));

    private static Func<object?, bool> KindOfEvent(Call c) => c[0] switch
    {
        AtomType type => throw new Misuse($"It needs a kind of event, as in Instantiated[{type}], not a type of atom."),
        _ => c.Has(0) ? c.Test(0) : _ => true,
    };

    private static IEnumerable<Commit> Commits(Graph slice) => CommitLog.Read(slice.Database.Reads, slice.Past);

    private static Graph? SliceAtTime(Call c) => (c.Input is Database ? (c.Input, c[0]) : (c[0], c.Input)) is (Database database, var time) && Numbers.TimeIn(time) is { } instant
        ? Frames.At(database, instant)
        : throw new Misuse("It needs a database and a time.");

    private static object? Beside(Call c, int direction) => References.Like(c.Input, Frames.Nearest(References.Of(c.Input).Graph, Frames.Committed(c.Input).After.Number + direction, direction));
}
