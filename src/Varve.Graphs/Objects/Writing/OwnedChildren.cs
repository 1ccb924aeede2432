namespace Varve.Graphs;

/// <summary>An owning member that is being written.</summary>
/// <param name="Member">The member.</param>
/// <param name="Items">Its objects.</param>
/// <param name="Held">The entities that its field leads to.</param>
/// <param name="Targets">The entity of each object, once that is settled.</param>
internal sealed record OwnedField(MemberField Member, List<object?> Items, List<Atom?> Held, List<Atom?> Targets);

/// <summary>Matches the objects that one owner now has with the entities that it had.</summary>
internal sealed class OwnedChildren(ObjectWriter writer, ObjectJob owner)
{
    private readonly Dictionary<Uid, Child> _held = [];
    private readonly Dictionary<(Type, string), Child> _byKey = [];
    private readonly Dictionary<(Type, string), bool> _keysInUse = [];
    private readonly Dictionary<Uid, object> _claimed = [];
    private bool _predatesKeys;

    /// <summary>The children that stay, and that are not yet recorded as their owner's.</summary>
    public IEnumerable<Atom> Unrecorded =>
        _held.Values.Where(child =>
            child is { IsOwnable: true, IsRecorded: false } && _claimed.ContainsKey(child.Entity.Uid))
            .Select(child => child.Entity);

    private Editor Editor => writer.Editor;

    /// <summary>Saves the edits to a child that is where it was.</summary>
    public void Keep(MemberField field, object item, Uid entity)
    {
        EntityShape shape = field.Family.ShapeOf(item);
        if (KeyOf(shape, item) is { } key)
            _keysInUse[key] = true;
        Claim(new Atom(Editor.Graph, entity, shape.Type), shape, item, isAsRead: true);
    }

    public OwnedField Begin(MemberField field)
    {
        List<object?> items = writer.Changes.ItemsToWrite(owner, field);
        List<Atom?> held = writer.TargetsIn(owner, field).ConvertAll(atom => atom is null ? null : Note(field, atom));
        return new OwnedField(field, items, held, items.ConvertAll(_ => default(Atom)));
    }

    public void MatchByIdentity(OwnedField field)
    {
        HashSet<Uid> unmatched = [.. field.Held.OfType<Atom>().Select(atom => atom.Uid)];
        foreach ((int at, object? item) in field.Items.Index().Where(each => each.Item is not null))
        {
            EntityShape shape = field.Member.Family.ShapeOf(item!);
            Child? child = writer.ImageOf(item!) is { } image ? _held.GetValueOrDefault(image.Entity) : null;
            if (KeyOf(shape, item!) is { } key)
            {
                // Two that are already stored with one key, as a merge can leave them, must not block every write.
                child ??= _byKey.GetValueOrDefault(key);
                bool wasStored = child is not null && unmatched.Remove(child.Entity.Uid);
                if (_keysInUse.TryGetValue(key, out bool otherWasStored) && !(wasStored && otherWasStored))
                {
                    throw new MappingException(
                        owner.Shape.Class, field.Member.Member.Name, $"two of its children have the key {key.Text}.");
                }

                _keysInUse[key] = wasStored;
            }
            else if (child is not null && _claimed.ContainsKey(child.Entity.Uid)
                && field.Held.Count(child.Entity.Equals) < 2)
            {
                // The same object twice is two children.
                continue;
            }

            if (child?.Entity.Type == shape.Type)
                field.Targets[at] = Update(field.Member, child, shape, item!);
        }
    }

    public void MatchTheRest(OwnedField field)
    {
        List<int> unmatched =
            [.. Enumerable.Range(0, field.Items.Count)
                .Where(at => field.Items[at] is not null && field.Targets[at] is null)];
        if (unmatched.Count == 0)
            return;

        // Only children without keys, that no other member has taken, are told by position and content.
        HashSet<Uid> own = [.. field.Targets.OfType<Atom>().Select(atom => atom.Uid)];
        List<Atom?> candidates =
            field.Held.ConvertAll(atom => atom is not null && (own.Contains(atom.Uid) || IsFree(atom)) ? atom : null);
        int[] sources = ChildAlignment.Of(writer.Stored, field.Member, candidates, field.Items, field.Targets);
        foreach (int at in unmatched)
        {
            object item = field.Items[at]!;
            EntityShape shape = field.Member.Family.ShapeOf(item);
            Atom? counterpart = sources[at] == Alignment.None ? null : candidates[sources[at]];
            field.Targets[at] = counterpart is not null && IsFree(counterpart)
                ? Update(field.Member, _held[counterpart.Uid], shape, item)
                : Make(field.Member, shape, item, writer.ImageOf(item)?.Entity);
        }

        bool IsFree(Atom atom) =>
            _held.TryGetValue(atom.Uid, out Child? child) && !child.HasKey && !_claimed.ContainsKey(atom.Uid);
    }

    /// <summary>The children that a field had, that no member has now.</summary>
    public IEnumerable<Atom> Dropped(OwnedField field) =>
        from atom in field.Held.OfType<Atom>()
        where _held.GetValueOrDefault(atom.Uid)?.IsOwnable == true && !_claimed.ContainsKey(atom.Uid)
        from ending in OwnedMembers.Tree(atom, field.Member.Family.Find(atom.Type)!)
        select ending;

    private Atom Note(MemberField field, Atom atom)
    {
        (Uid parent, Uid uid) = (owner.Entity.Uid, atom.Uid);
        (EntityShape? shape, bool isRecorded, bool isOwnable) = Editor.Graph.Read(slice => (
            Array.Find(field.Family.Shapes, shape => slice.Has(shape.Type.Members, new Subject(uid.Address))),
            slice.Ownership.OwnerOf(uid) == parent,
            OwnedMembers.CanOwn(slice, parent, field.Field, uid)));
        if (shape is null)
            return atom;

        MemberField? key = writer.Keyed.KeyOf(shape);
        var entity = new Atom(Editor.Graph, uid, shape.Type);
        string? text = key is not null && entity.Values(key.Field) is [var stored, ..]
            ? Origin.KeyText(key.AsRead(stored) ?? stored)
            : null;
        var child = new Child(entity, isRecorded, isOwnable, HasKey: text is not null);
        _held[uid] = child;
        _predatesKeys |= key is not null && text is null;
        if (text is not null)
            _byKey.TryAdd((ScopeOf(shape, key!), text), child);
        return child.Entity;
    }

    private static Type ScopeOf(EntityShape shape, MemberField key) => EntityFamily.SharingKey(shape, key)[0].Class;

    // Children from before their class had its key member all read one blank key, which tells nothing.
    private (Type Scope, string Text)? KeyOf(EntityShape shape, object item)
    {
        if (writer.Keyed.KeyOf(shape) is not { } key
            || (_predatesKeys && shape.Defaults.IsBlank(key, shape.ItemsIn(item, key))))
        {
            return null;
        }

        return (ScopeOf(shape, key), KeyedEntities.TextOf(shape.KeyIn(item, key)));
    }

    // A child that another entity also has in such a field is left as it is, and this owner gets a copy.
    private Atom Update(MemberField field, Child child, EntityShape shape, object item) =>
        child.IsOwnable || writer.Stored.Holds(child.Entity.Uid, shape, item, writer.EntityOf)
            ? Claim(child.Entity, shape, item)
            : Make(field, shape, item, child.Entity.Uid);

    private Atom Claim(Atom entity, EntityShape shape, object item, bool isAsRead = false)
    {
        if (!_claimed.TryAdd(entity.Uid, item) && _claimed[entity.Uid] == item)
            return entity;
        return owner.MayBeStale && writer.ImageOf(item) is { } image && (isAsRead || image.Entity == entity.Uid)
            ? writer.Since(image, entity.Uid, shape, item)
            : writer.Over(entity, shape, item);
    }

    private Atom Make(MemberField field, EntityShape shape, object item, Uid? original)
    {
        Uid parent = owner.Entity.Uid;
        Atom made;
        if (writer.Keyed.KeyOf(shape) is { } key)
        {
            made = Editor.AddVertex(
                shape.Type, Origin.OfKey(parent, shape.Type, key.Field, KeyedEntities.TextOf(shape.KeyIn(item, key))));
        }
        else if (field.Collection is null)
        {
            made = Editor.AddVertex(shape.Type, Origin.OfOnly(parent, field.Field, shape.Type));
        }
        else
        {
            made = writer.MakeChild(owner, field, shape, item);
        }

        Editor.Own(owner.Entity, made);
        return writer.Into(made, shape, item, original);
    }

    private sealed record Child(Atom Entity, bool IsRecorded, bool IsOwnable, bool HasKey);
}
