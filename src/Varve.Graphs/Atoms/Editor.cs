using Varve.Bundles;
using Varve.Storage;

namespace Varve.Graphs;

/// <summary>Writes atoms as ordinary changes. One serves a whole transaction, and remembers what it has checked there.</summary>
internal sealed class Editor
{
    private readonly HashSet<(AtomType?, AtomType, AtomType?)> _declared = [];

    // Atoms that it has found alive are marked with this, until anything is terminated.
    private object _aliveMark = new();
    private int _changesSeen;

    private Editor(Graph graph, Transaction transaction)
    {
        (Graph, Transaction) = (graph, transaction);
        Fields = new FieldEditor(this);
        Keys = new KeyEditor(this);
    }

    public Graph Graph { get; }

    public Transaction Transaction { get; }

    public FieldEditor Fields { get; }

    public KeyEditor Keys { get; }

    public static T Run<T>(Graph graph, Transaction transaction, Func<Editor, T> edit)
    {
        // What it remembers is void if anything else has written since.
        if (transaction.Notes is not Editor editor || editor.Graph != graph || editor._changesSeen != transaction.ChangeCount)
            transaction.Notes = editor = new Editor(graph, transaction);
        T result = edit(editor);
        editor._changesSeen = transaction.ChangeCount;
        return result;
    }

    /// <summary>Makes an entity, attribute or value node: with a new address, or at one it already has by nature or from another database.</summary>
    public Atom AddVertex(AtomType type, Muid? address = null)
    {
        Declare(null, type, null);
        if (address is { } given)
            Transaction.Put(new Entry(new ContainerId(ContainerKind.Vertex, given)));
        var atom = new Atom(Graph, new Uid(address ?? Transaction.Create(ContainerKind.Vertex).Address), type);
        Transaction.Put(new Entry(type.Members, new Subject(atom.Uid.Start)));
        atom.AliveMark = _aliveMark;
        return atom;
    }

    /// <summary>Makes one at the address that any other replica would give it.</summary>
    public Atom AddVertex(AtomType type, Origin origin) => AddVertex(type, NextAddress(origin));

    public Muid NextAddress(Origin origin) => origin.At(Graph.Read(slice => origin.Generations(slice.Reader)));

    /// <summary>Has an entity end when another does.</summary>
    public void Own(Atom owner, Atom child)
    {
        Include(Addresses.OwnedTypes, new Subject(child.Type.Members.Address));
        Transaction.Put(
            new Entry(Addresses.Owners, new Subject(child.Uid.Start)) { Value = Value.Reference(owner.Uid.Start) });
    }

    /// <summary>Makes an entity whose fields are all literals, which needs no planning.</summary>
    public Atom AddEntity(EntityType type, Fields? literals)
    {
        Atom entity = Keys.AddFor(type, literals);
        foreach ((RelationType field, Wish content) in literals ?? [])
        {
            if (((Wish.Literal)content).Value is { Kind: not ValueKind.Null } value)
                Fields.Store(entity, field, value, isNew: true);
        }

        return entity;
    }

    public Atom AddAttribute(AttributeType type, Value value, Muid? address = null)
    {
        Atom attribute = AddVertex(type, address);
        if (value != Value.Null)
            Transaction.Put(new Entry(Addresses.Values, new Subject(attribute.Uid.Start)) { Value = Fitted(attribute, value) });
        return attribute;
    }

    public Atom EnsureValueNode(Value value)
    {
        if (Graph.FindValueNode(value) is { } known)
            return known;
        Atom node = AddVertex(AtomType.ValueNode, Addresses.ValueNode(value));
        Transaction.Put(new Entry(Addresses.Values, new Subject(node.Uid.Start)) { Value = value });
        return node;
    }

    public Atom EnsureDelegate(BlueprintEntry entry)
    {
        foreach (AtomType? end in new[] { entry.Source, entry.Target })
        {
            if (end?.Kind is AtomKind.Entity or AtomKind.Attribute)
                Declare(null, end, null);
        }

        Declare(entry.Source, entry.Type, entry.Target);
        return new Atom(Graph, Uid.OfDelegate(entry.ToString()), AtomType.Delegate);
    }

    /// <summary>Adds an edge. One merged from another database brings its identity.</summary>
    public Atom Relate(Atom source, RelationType type, Atom target, bool listed = false, Muid? identity = null)
    {
        var ends = new Pair(AttachTo(source), AttachTo(target));
        (AtomType from, AtomType to) = (TypeNow(source), TypeNow(target));
        Declare(from, type, to);
        EdgeMarks marks = (listed ? EdgeMarks.Listed : 0) | (IsVertex(source, from) && IsVertex(target, to) ? 0 : EdgeMarks.OddEnd);
        Muid edge = Transaction.Put(new Entry(type.Members, new Subject(ends)) { Value = marks == 0 ? default(Value?) : (int)marks });
        if (identity is { } original)
            Transaction.Put(LastingEdges.StandsFor(edge, original));
        return new Atom(Graph, new Link(new Uid(identity ?? edge), type, source.Uid, target.Uid, marks)) { AliveMark = _aliveMark };

        static bool IsVertex(Atom atom, AtomType type) => atom.Uid.Steps is null && type.Kind is AtomKind.Entity or AtomKind.Attribute or AtomKind.ValueNode;
    }

    public void Assign(Atom attribute, Value value)
    {
        RequireAlive(attribute);
        Value fitted = Fitted(attribute, value);
        if (Graph.Read(slice => slice.ValueOf(attribute.Uid)).GetValueOrDefault() == fitted)
            return;
        if (attribute.Uid.FieldPart is var (owner, field, _))
            Fields.Store(new Atom(Graph, owner), field, fitted);
        else
            Transaction.Put(new Entry(Addresses.Values, new Subject(attribute.Uid.Start)) { Value = fitted, Deletion = fitted == Value.Null });
    }

    public void Tag(Atom atom, string tag)
    {
        ArgumentException.ThrowIfNullOrEmpty(tag);
        RequireAlive(atom);
        Value uid = atom.Uid.ToString();
        if (Graph.Read(slice => slice.Entry(Addresses.Tags, new Subject((Key)tag))) != uid)
            Transaction.Put(new Entry(Addresses.Tags, new Subject((Key)tag)) { Value = uid });
    }

    public void SetModel(string? text)
    {
        Keys.NoteNewModel();
        if (Graph.Read(slice => slice.Entry(Addresses.Model, default))?.ToString() != text)
            Transaction.Put(text is null ? Entry.Void(Addresses.Model) : new Entry(Addresses.Model) { Value = text });
    }

    public void Terminate(Atom atom) => Terminate([atom]);

    public void Terminate(IReadOnlyList<Atom> atoms, bool keepsOwned = false)
    {
        foreach (Atom atom in atoms)
        {
            RequireOurs(atom);
            if (TypeNow(atom).Kind is not (AtomKind.Entity or AtomKind.Relation or AtomKind.Attribute))
                throw new GraphException($"{atom} cannot be terminated: only entities, relations and attributes can.");
        }

        if (atoms.Count == 0)
            return;
        _aliveMark = new object();
        new Terminator(this).End(atoms, keepsOwned);
    }

    /// <summary>The address to attach something to a live atom at.</summary>
    public Muid AttachTo(Atom atom)
    {
        RequireAlive(atom);
        Muid address = atom.Uid.Address;
        if (atom.Uid.Steps is not null && !Has(Addresses.Uids, new Subject(address)))
            Transaction.Put(new Entry(Addresses.Uids, new Subject(address)) { Value = atom.Uid.ToString() });
        return address;
    }

    /// <summary>A field's attribute takes its type from its value, which may have changed since the atom was seen.</summary>
    public AtomType TypeNow(Atom atom) => atom.Uid.Steps is null ? atom.Type : new Atom(Graph, atom.Uid).Type;

    /// <summary>Enters a type or a triple of types in the blueprint, if it is not there.</summary>
    public void Declare(AtomType? source, AtomType type, AtomType? target)
    {
        if (!_declared.Add((source, type, target)))
            return;
        Include(Addresses.Blueprint, new Subject((Key)(source is null ? new BlueprintEntry(type) : new BlueprintEntry(source, (RelationType)type, target!)).ToString()));
        if (type is RelationType)
            Include(LastingEdges.Verbs, new Subject(type.Members.Address));
    }

    public void Include(ContainerId set, Subject member)
    {
        if (!Has(set, member))
            Transaction.Put(new Entry(set, member));
    }

    public void RequireAlive(Atom atom)
    {
        if (atom.AliveMark == _aliveMark)
            return;
        RequireOurs(atom);
        if (!IsAlive(atom))
            throw new GraphException($"{atom} has ended, and cannot be linked, assigned or tagged. A reset can bring it back.");
        atom.AliveMark = _aliveMark;
    }

    private Value Fitted(Atom attribute, Value value) => TypeNow(attribute) is not AttributeType type
        ? throw new GraphException($"{attribute} is not an attribute, and cannot be assigned. Set one of its fields.")
        : value == Value.Null ? value : type.DataType.Fit(value) ?? throw new GraphException($"An attribute of the type {type} cannot hold {BasicTypes.Show(value)}.");

    private bool IsAlive(Atom atom) => Graph.Read(slice => slice.IsAlive(atom.Uid));

    private bool Has(ContainerId container, Subject subject) => Graph.Read(slice => slice.Has(container, subject));

    private void RequireOurs(Atom atom)
    {
        if (!Graph.SharesDatabaseWith(atom.Graph))
            throw new GraphException($"{atom} belongs to another database. Merge it first, with Transact.");
    }
}
