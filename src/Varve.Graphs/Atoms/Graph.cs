using Varve.Bundles;
using Varve.Storage;

namespace Varve.Graphs;

/// <summary>
/// A database's graph, now or at a moment. It is made of ordinary containers, so it shares their commits, history, reset and
/// sync. Each write is one commit, unless it is inside <see cref="Database.Transact(Action)"/>, and acts on the present.
/// </summary>
public sealed class Graph
{
    internal Graph(Database database)
    {
        (State, Present, Neighbours) = (new GraphState(database), this, new Neighbours(database.Reads));
        Keeper = new ModelKeeper(this);
    }

    private Graph(Graph present, View past) => (State, Present, Keeper, Neighbours, Past) = (present.State, present, present.Keeper, present.Neighbours, past);

    /// <summary>The database that holds it.</summary>
    public Database Database => State.Database;

    /// <summary>The atom that every graph has, to attach facts about the whole graph to.</summary>
    public Atom Root => new(this, Uid.Root, AtomType.Root);

    /// <summary>The types in use or declared, and the triples of types that relations join.</summary>
    public IReadOnlyList<BlueprintEntry> Blueprint => [.. Container<KeySet>(Addresses.Blueprint).Select(key => BlueprintEntry.TryParse(key.ToString())).OfType<BlueprintEntry>()];

    /// <summary>The live atoms that have a tag, by tag.</summary>
    public IEnumerable<KeyValuePair<string, Atom>> Tags =>
        from tag in Container<KeyMap>(Addresses.Tags) let atom = Tagged(tag.Value) where atom is not null select KeyValuePair.Create(tag.Key.ToString(), atom);

    /// <summary>The rules that each local commit must keep, or null for none. Setting it checks all that the graph already holds.</summary>
    /// <exception cref="DataModelException">Setting: the graph does not fit the model.</exception>
    public DataModel? Model
    {
        get => Keeper.ModelAt(Past);
        set => Edit(editor => editor.SetModel(value is null ? null : KeyRules.ToStored(value)));
    }

    internal GraphState State { get; }

    internal Graph Present { get; }

    internal ModelKeeper Keeper { get; }

    internal Neighbours Neighbours { get; }

    internal View? Past { get; }

    /// <summary>The same graph at another moment.</summary>
    public Graph At(Moment moment) => At(Database.Reads.Resolve(moment));

    /// <summary>Adds an entity with these fields.</summary>
    public Atom Add(EntityType type, Fields? fields = null) => fields?.Values.All(content => content is Wish.Literal) == false
        ? Transact(Wish.New(type, fields))[0]
        : Edit(editor => editor.AddEntity(type, fields));

    /// <summary>Adds an attribute that belongs to no one, with this value or none.</summary>
    public Atom Add(AttributeType type, Value value = default) => Transact(Wish.New(type, value))[0];

    /// <summary>Grants wishes in one commit: all of them, or if any cannot be, none. Their order does not matter.</summary>
    /// <exception cref="GraphException">A name is unknown, or the wishes contradict each other or the graph.</exception>
    /// <exception cref="DataModelException">The commit would break the data model.</exception>
    public Receipt Transact(params IEnumerable<Wish> wishes)
    {
        Wish[] all = [.. wishes];
        Foreign foreign = Foreign.ReadFor(this, all);
        return Edit(editor => new Planner(editor, foreign).Grant(all));
    }

    /// <summary>Drops a tag, and says whether it was in use.</summary>
    public bool Untag(string tag) => Present.Container<KeyMap>(Addresses.Tags).Remove(tag);

    /// <summary>The atom with a uid, or null if there is none alive; or, if tombstones are allowed, none that has begun.</summary>
    public Atom? Find(Uid uid, bool allowTombstone = false) =>
        Read(slice => (Type: slice.TypeOf(uid), IsAlive: slice.IsAlive(uid))) is ({ } type, bool isAlive) && new Atom(this, uid, uid.Steps is null ? type : null) is var atom
        && (isAlive || (allowTombstone && AtomHistory.HasBegun(atom))) ? atom : null;

    /// <summary>The live atom with a tag, or null.</summary>
    public Atom? FindTagged(string tag) => Container<KeyMap>(Addresses.Tags).TryGetValue(tag, out Value uid) ? Tagged(uid) : null;

    /// <summary>The node that stands for a value, or null if nothing has wished for it. Its incoming relations are all that links to the value.</summary>
    public Atom? FindValueNode(Value value) => Find(new Uid(Addresses.ValueNode(value)));

    /// <summary>The node that stands for a type or triple of types, or null if it is not in the blueprint.</summary>
    public Atom? FindDelegate(BlueprintEntry entry) => Find(Uid.OfDelegate(entry.ToString()));

    /// <summary>The node that stands for a commit.</summary>
    public Atom TransactionOf(Commit commit) => Find(Uid.OfTransaction(commit)) ?? throw new GraphException($"The commit {commit} is not in this graph's history.");

    /// <summary>Every live entity, attribute, value node and relation, type by type.</summary>
    public IEnumerable<Atom> All()
    {
        Catalog catalog = Read(slice => slice.Catalog);
        return catalog.VertexTypes.Concat(catalog.RelationTypes).SelectMany(All);
    }

    /// <summary>The live atoms of a type, from its index. Delegates are the blueprint's, and transactions are the log's, newest first.</summary>
    public IEnumerable<Atom> All(AtomType type) => type.Kind switch
    {
        AtomKind.Root => [Root],
        AtomKind.Delegate => Blueprint.Select(entry => new Atom(this, Uid.OfDelegate(entry.ToString()), type)),
        AtomKind.Transaction => CommitLog.Read(Database.Reads, Past).Where(commit => commit.Chain != default).Select(commit => new Atom(this, Uid.OfTransaction(commit), type)),
        _ => Searches.Instances(State, Past, type).Select(found => found.Link is { } link ? new Atom(this, link) : new Atom(this, found.Atom, found.Atom.Steps is null ? type : null)),
    };

    /// <summary>
    /// How many live atoms a type has. For entities that no other owns the number is stored; others are counted.
    /// </summary>
    public int Count(AtomType type) =>
        type.Kind is AtomKind.Entity or AtomKind.ValueNode && !Read(slice => slice.Ownership.MayHaveOrphans(type))
            ? Container<Group>(type.Members).Count
            : All(type).Count();

    /// <summary>The live atoms of a type that have this value in a field, from an index. Numbers are equal by amount, whatever their kind.</summary>
    public IEnumerable<Atom> Where(AtomType type, RelationType field, Value value) => Owners(type, field, property => ValueSearch.Like(property, value));

    /// <summary>The live atoms of a type that have a value between two others in a field, from an index. Both ends are included, and a null leaves one open.</summary>
    public IEnumerable<Atom> WhereBetween(AtomType type, RelationType field, Value? least, Value? most)
    {
        _ = ValueSearch.Between(field.Field, least, most);
        return Owners(type, field, property => ValueSearch.Between(property, least, most));
    }

    /// <summary>The relations along a shortest way from one atom to another, or null if there is none.</summary>
    /// <param name="from">Where it starts.</param>
    /// <param name="to">Where it ends.</param>
    /// <param name="via">The only type of relation to follow, if not all.</param>
    /// <param name="directed">Whether relations may be followed only from source to target.</param>
    public IReadOnlyList<Atom>? ShortestPath(Atom from, Atom to, RelationType? via = null, bool directed = true)
    {
        Graph still = Pinned();
        return still.Find(from.Uid) is null ? null
            : Searches.ShortestPath(from.Uid, to.Uid, directed, (atom, outgoing) => new Atom(still, atom).Links(via, outgoing))?.ConvertAll(link => new Atom(this, link));
    }

    internal Graph At(View? past) => past is { } view ? new Graph(Present, view) : Present;

    /// <summary>This graph as it stands, so that several reads agree.</summary>
    internal Graph Pinned() => At(Database.Reads.Pin(Past));

    internal bool IsSameAs(Graph other) => ReferenceEquals(this, other) || (SharesDatabaseWith(other) && Frame(Past) == Frame(other.Past));

    internal bool SharesDatabaseWith(Graph other) => Database.Reads.Store == other.Database.Reads.Store;

    internal T Read<T>(Func<Slice, T> read) => State.Read(Past, read);

    internal T Edit<T>(Func<Editor, T> edit) => Database.Writes.WriteAtomically(transaction => Editor.Run(Present, transaction, edit));

    internal void Edit(Action<Editor> edit) => Edit(editor =>
    {
        edit(editor);
        return true;
    });

    // Snapshots of one commit differ in their time, and the graph does not depend on that.
    private static (long, int, long)? Frame(View? past) => past is { } view ? (view.Commit, view.Offset, view.IsWhole ? 0 : view.Before) : null;

    private T Container<T>(ContainerId id)
        where T : Container => (T)new Binding(Database, id, Past).Open();

    private Atom? Tagged(Value uid) => uid.Kind == ValueKind.Text && Uid.TryParse((string)uid, out Uid parsed) ? Find(parsed) : null;

    private IEnumerable<Atom> Owners(AtomType type, RelationType field, Func<ContainerId, ValueSearch> search) =>
        Searches.Owners(State, Past, type, field, search).Distinct().Select(owner => new Atom(this, owner, owner.Steps is null ? type : null));
}
