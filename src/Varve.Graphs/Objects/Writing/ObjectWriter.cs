using Varve.Storage;

namespace Varve.Graphs;

/// <summary>
/// Writes an object and those that it refers to, in one commit. Each is compared with what its author started from, and
/// only the members that differ are written. It keeps lists where it might have recursed, since references have no
/// depth limit.
/// </summary>
internal sealed class ObjectWriter
{
    private readonly KnownObjects _known;
    private readonly Dictionary<object, Atom> _entities = new(ReferenceEqualityComparer.Instance);
    private readonly List<ObjectJob> _jobs = [];
    private readonly HashSet<Uid> _written = [];
    private readonly ValueMembers _values;
    private readonly OwnedMembers _owned;
    private readonly LinkedMembers _linked;

    private ObjectWriter(Editor editor, ObjectReader? handed, bool savesKnown)
    {
        Editor = editor;
        SavesKnown = savesKnown;
        Stored = new StoredObjects(editor, handed);
        Keyed = new KeyedObjects(this);
        Changes = new MemberChanges(this);
        _known = KnownObjects.Of(editor.Graph);
        _values = new ValueMembers(editor);
        _owned = new OwnedMembers(this);
        _linked = new LinkedMembers(this);
    }

    public Editor Editor { get; }

    public StoredObjects Stored { get; }

    public KeyedObjects Keyed { get; }

    public MemberChanges Changes { get; }

    /// <summary>Whether edits to objects that the graph knows are saved. Adding only links those.</summary>
    public bool SavesKnown { get; }

    public static Atom Add(Graph graph, EntityFamily family, object instance) =>
        Run(graph, null, savesKnown: false, writer => writer.Keyed.Add(family.ShapeOf(instance), instance));

    public static Atom Upsert(Graph graph, EntityFamily family, object instance) =>
        Run(graph, null, savesKnown: true, writer => writer.Keyed.Upsert(family.ShapeOf(instance), instance));

    /// <param name="entity">What to write to.</param>
    /// <param name="family">The classes that it may be of.</param>
    /// <param name="instance">What it is to be.</param>
    /// <param name="handed">What read the object that this one was made from, if it was read in this transaction.</param>
    public static void Replace(Atom entity, EntityFamily family, object instance, ObjectReader? handed) =>
        Run(entity.Graph, handed, savesKnown: true, writer =>
            writer.Over(new Atom(writer.Editor.Graph, entity.Uid, entity.Type), family.ShapeOf(instance), instance));

    /// <summary>Has an object written over an entity as that now is.</summary>
    public Atom Over(Atom entity, EntityShape shape, object instance, bool skipsBlanks = false)
    {
        if (entity.Type != shape.Type)
        {
            throw new MappingException(
                shape.Class, null, $"{entity} cannot become an {shape.Type}. Remove it, and add the new object.");
        }

        Editor.RequireAlive(entity);

        // A second object for one entity must not take the first one's edits for something to undo.
        Image? baseline = Stored.Handed(entity.Uid, shape)
            ?? (_written.Contains(entity.Uid) ? Stored.Read(entity.Uid, shape)?.Image : null);
        return Queue(new ObjectJob(instance, shape, entity) { Baseline = baseline, SkipsBlanks = skipsBlanks });
    }

    /// <summary>Has whatever was done to an object since it was read written to its entity.</summary>
    public Atom Since(Image image, Uid uid, EntityShape shape, object instance)
    {
        var entity = new Atom(Editor.Graph, uid, shape.Type);
        return SavesKnown && !shape.IsFixed
            ? Queue(new ObjectJob(instance, shape, entity) { Baseline = image, MayBeStale = true })
            : entity;
    }

    /// <summary>Has an object written to an entity that was just made, perhaps as a copy of another.</summary>
    public Atom Into(Atom made, EntityShape shape, object instance, Uid? original = null)
    {
        Atom? source = original is { } uid ? Stored.LastState(uid) : null;
        if (source is not null)
            new EntityCopier(Editor).CopyUnseen(source, made, shape);
        return Queue(new ObjectJob(instance, shape, made) { IsNew = source is null });
    }

    /// <summary>
    /// Makes the entity for a child without a key. Where its parent is being made elsewhere too, an equal child is the
    /// same.
    /// </summary>
    public Atom MakeChild(ObjectJob parent, MemberField field, EntityShape shape, object child) =>
        Editor.Keys.IsNewborn(parent.Entity) && new ChildContent(this).Of(shape, child) is { } content
            ? Editor.AddVertex(shape.Type, Origin.OfContent(parent.Entity.Uid, field.Field, shape.Type, content))
            : Editor.AddVertex(shape.Type);

    /// <summary>The entity that this write has already settled on for an object.</summary>
    public Atom? Settled(object instance) => _entities.GetValueOrDefault(instance);

    public Image? ImageOf(object instance) => _known.ImageOf(instance, Editor.Transaction);

    public Uid? EntityOf(object instance) => Settled(instance)?.Uid ?? ImageOf(instance)?.Entity;

    /// <summary>Writes a member whose field holds values.</summary>
    public void WriteValues(ObjectJob job, MemberField field)
    {
        List<object?> items = Changes.ItemsToWrite(job, field);
        if (field.IsKey && !job.IsNew)
            Keyed.RequireSameKey(job, field);
        bool wasEmpty = _values.Write(job, field, items);
        MarkIfDefaulted(job, field, isEmpty: items.Count == 0, wasEmpty);
    }

    /// <summary>Writes a member of objects as one value if that is how it lies, and says whether it did.</summary>
    public bool WroteAsOneValue(ObjectJob job, MemberField field)
    {
        MemberField form = Changes.FormOf(job, field);
        if (form != field)
            WriteValues(job, form);
        return form != field;
    }

    /// <summary>Makes a field lead to these atoms, with a null for each null item, unless it reads so already.</summary>
    public void SetTargets(ObjectJob job, MemberField field, List<Atom?> targets, List<Atom?> held)
    {
        List<Uid?> wanted = targets.ConvertAll(atom => atom?.Uid);
        List<Uid?> present = held.ConvertAll(atom => atom?.Uid);
        bool isSame = field.IsSet ? present.ToHashSet().SetEquals(wanted) : present.SequenceEqual(wanted);
        if (!isSame)
        {
            bool isOrdered = field.Collection is not null && !field.IsSet;
            Editor.Fields.SetMembers(
                job.Entity, field.Field, targets.Select(atom => new Member(atom)), isOrdered, job.IsNew, field.IsOwned);
        }

        MarkIfDefaulted(job, field, isEmpty: targets.Count == 0, wasEmpty: held.Count == 0);
    }

    /// <summary>The atoms that a member reads from its field, with a null for each null item.</summary>
    public List<Atom?> TargetsIn(ObjectJob job, MemberField field) => job.IsNew ? [] :
    [
        .. Editor.Fields.Held(job.Entity, field.Field).TakeLast(field.Collection is null ? 1 : int.MaxValue)
            .Select(each =>
                each.Value == Value.Null && field.Item != typeof(Atom) ? null : new Atom(Editor.Graph, each.Link.Target)),
    ];

    // Getters and constructors are the user's code, so this runs on the user's thread.
    private static Atom Run(Graph graph, ObjectReader? handed, bool savesKnown, Func<ObjectWriter, Atom> start) =>
        graph.Database.Writes.WriteAtomically(
            transaction => Editor.Run(graph.Present, transaction, editor =>
                new ObjectWriter(editor, handed, savesKnown).Write(start)),
            RunsOn.Caller);

    private Atom Write(Func<ObjectWriter, Atom> start)
    {
        Transaction transaction = Editor.Transaction;
        int before = transaction.ChangeCount;
        Atom root = start(this);

        // Owners come first, so that a reference to an owned object finds it made.
        for (int owning = 0, linking = 0; linking < _jobs.Count;)
        {
            if (owning < _jobs.Count)
                WriteOwn(_jobs[owning++]);
            else
                _linked.Write(_jobs[linking++]);
        }

        Keyed.RequireAgreement();
        if (transaction.ChangeCount > before)
            _owned.Adopt();

        Witness? write = transaction.ChangeCount > 0 ? transaction.Witness() : null;
        _jobs.RemoveAll(job => job is { MayBeStale: true, WasTouched: false });
        List<Image> images = _jobs.ConvertAll(job => new Image(job.Entity.Uid, job.Shape, job.Instance, EntityOf));
        foreach ((ObjectJob job, Image image) in _jobs.Zip(images))
            _known.NoteWritten(job.Instance, image, transaction, write);
        return root;
    }

    private Atom Queue(ObjectJob job)
    {
        _entities.TryAdd(job.Instance, job.Entity);
        _written.Add(job.Entity.Uid);
        _jobs.Add(job);
        return job.Entity;
    }

    private void WriteOwn(ObjectJob job)
    {
        foreach (MemberField field in job.Shape.Fields)
        {
            if (field.HoldsObjects || field.HoldsAtoms || Changes.IsUntouched(job, field, out _))
                continue;

            MemberField form = Changes.FormOf(job, field);
            if (form.HoldsObjects)
                _linked.Write(job, form);
            else
                WriteValues(job, form);
        }

        _owned.Write(job);
    }

    // An empty field reads as its member's default, unless it is marked. Filling one marks it too, so that a reset shows.
    private void MarkIfDefaulted(ObjectJob job, MemberField field, bool isEmpty, bool wasEmpty)
    {
        if (field.CanBeEmpty && (isEmpty || (wasEmpty && !job.IsNew)) && job.HasDefault(field))
            Editor.Include(Addresses.Written, new Subject(new Pair(job.Entity.Uid.Start, field.Field.Field.Address)));
    }
}
