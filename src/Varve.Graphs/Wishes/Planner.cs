namespace Varve.Graphs;

/// <summary>
/// Grants a list of wishes whatever their order: first atoms are made, then relations between them, then fields are set,
/// then values and tags, and last come the terminations.
/// </summary>
internal sealed class Planner(Editor editor, Foreign foreign)
{
    private readonly Dictionary<string, List<Wish>> _definitions = [];
    private readonly Dictionary<string, Atom?> _named = [];
    private readonly Queue<(Atom Owner, Fields Fields)> _fields = new();
    private readonly List<(Atom Atom, Wish Wish)> _lastly = [];
    private readonly Dictionary<(Uid, RelationType?), object> _settled = [];
    private readonly HashSet<Uid> _new = [], _used = [];

    public Receipt Grant(Wish[] wishes)
    {
        foreach (Wish named in Wish.Flatten(wishes).Where(wish => wish.Name is not null).Distinct<Wish>(ReferenceEqualityComparer.Instance))
            (_definitions.TryGetValue(named.Name!, out List<Wish>? others) ? others : _definitions[named.Name!] = []).Add(named);

        List<Atom> atoms = [.. wishes.SelectMany(ResolveAll)];
        RefuseEnded(wishes);
        while (_fields.TryDequeue(out (Atom Owner, Fields Fields) next))
        {
            foreach ((RelationType field, Wish content) in next.Fields)
                SetField(next.Owner, field, content);
        }

        foreign.Arrange(editor);
        foreach ((Atom atom, Wish wish) in _lastly.OrderBy(step => step.Wish is Wish.Termination))
            Finish(atom, wish);
        return new Receipt(atoms, _named.ToDictionary(name => name.Key, name => name.Value!));
    }

    private static Wish Core(Wish wish) => wish is Wish.Updated updated && updated.Atom.Name is null ? Core(updated.Atom) : wish;

    // To wish for an atom is to wish that it be there.
    private void RefuseEnded(IEnumerable<Wish> wishes)
    {
        foreach (Wish wish in wishes)
        {
            if (wish is Wish.Several several)
                RefuseEnded(several.Members);
            if (wish is Wish.Existing { Atom: var atom } && !new Atom(editor.Graph, atom.Uid).IsAlive)
            {
                throw new GraphException(
                    $"{atom} has ended, and no wish brings it back. Reset the database to a moment before that, or add it anew.");
            }
        }
    }

    private List<Atom> ResolveAll(Wish wish)
    {
        if (!System.Runtime.CompilerServices.RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw new GraphException("The wishes nest too deeply. Name some, and refer to them.");
        return wish.Name is { } name ? [ByName(name)] : ResolveUnnamed(wish);
    }

    private List<Atom> ResolveUnnamed(Wish wish)
    {
        switch (wish)
        {
            case Wish.Several several:
                return [.. several.Members.SelectMany(ResolveAll)];
            case Wish.Relation relation:
                (List<Atom> sources, List<Member> targets) = (Used(ResolveAll(relation.Source)), Members(relation.Target));
                _new.ExceptWith(sources.Select(source => source.Uid));
                return [.. sources.SelectMany(source => targets.ConvertAll(target => editor.Fields.Add(source, relation.Type, target, relation.Appends)))];
            case Wish.Updated { Atom: Wish.Entity { Name: null } entity } whole:
                Atom made = editor.Keys.AddFor(entity.Type, whole.Fields);
                _new.Add(made.Uid);
                _fields.Enqueue((made, whole.Fields));
                return Used([made]);
            case Wish.Updated updated:
                List<Atom> owners = Used(ResolveAll(updated.Atom));
                owners.ForEach(owner => _fields.Enqueue((owner, updated.Fields)));
                return owners;
            case Wish.Assignment or Wish.Tagged or Wish.Termination:
                List<Atom> atoms = ResolveAll(wish switch { Wish.Assignment assignment => assignment.Target, Wish.Tagged tagged => tagged.Atom, _ => ((Wish.Termination)wish).Atom });
                atoms.ForEach(atom => _lastly.Add((atom, wish)));
                return wish is Wish.Termination ? atoms : Used(atoms);
            default:
                return [Make(wish)];
        }
    }

    private Atom Make(Wish wish) => wish switch
    {
        Wish.Entity entity when editor.AddVertex(entity.Type) is var made && _new.Add(made.Uid) => made,
        Wish.Cell attribute when editor.AddAttribute(attribute.Type, attribute.Value) is var made && (attribute.Value == Value.Null || IsFirst(made, null, attribute.Value)) => made,
        Wish.Literal literal => editor.AddAttribute(AttributeType.Of(literal.Value), literal.Value),
        Wish.ValueNode node => editor.EnsureValueNode(node.Value),
        Wish.Declared declared => editor.EnsureDelegate(declared.Entry),
        Wish.Existing existing => foreign.Merge(editor, existing.Atom),
        _ => ByName(((Wish.Reference)wish).To),
    };

    private Atom ByName(string name)
    {
        if (_named.TryGetValue(name, out Atom? known))
            return known ?? throw new GraphException($"The wish named '{name}' has itself as an end.");
        if (!_definitions.TryGetValue(name, out List<Wish>? wishes))
            throw new GraphException($"No wish is named '{name}'.");

        // The first that is so named makes the atom. The others must agree with it, and may add fields.
        _named[name] = null;
        Atom atom = ResolveUnnamed(wishes[0]) is [Atom only] ? only : throw new GraphException($"The name '{name}' must stand for exactly one atom.");
        _named[name] = atom;
        foreach (Wish again in wishes.Skip(1))
        {
            if (Core(again) with { Name = null } != Core(wishes[0]) with { Name = null })
                throw new GraphException($"The name '{name}' is given to two different things.");
            for (Wish layer = again; layer is Wish.Updated updated; layer = updated.Atom)
                _fields.Enqueue((atom, updated.Fields));
        }

        return atom;
    }

    // An unnamed literal stays a value for as long as it can, so that a field can store it in one change.
    private List<Member> Members(Wish wish) => wish switch
    {
        Wish.Literal { Name: null } literal => [new Member(null, literal.Value)],
        Wish.Several { Name: null } several => [.. several.Members.SelectMany(Members)],
        _ => Used(ResolveAll(wish)).ConvertAll(atom => new Member(atom)),
    };

    private void SetField(Atom owner, RelationType field, Wish content)
    {
        List<Member> members = Members(content);
        if (!IsFirst(owner, field, members))
            return;
        if (content is Wish.Literal { Name: null } literal)
            editor.Fields.SetValue(owner, field, literal.Value, _new.Contains(owner.Uid));
        else
            editor.Fields.SetMembers(owner, field, members, content is Wish.Several { Ordered: true }, _new.Contains(owner.Uid));
    }

    private void Finish(Atom atom, Wish wish)
    {
        if (wish is Wish.Assignment assignment && (atom.Uid.FieldPart is var (owner, field, _)
            ? IsFirst(new Atom(atom.Graph, owner), field, new List<Member> { new(null, assignment.Value) })
            : IsFirst(atom, null, assignment.Value)))
        {
            editor.Assign(atom, assignment.Value);
        }

        if (wish is Wish.Tagged tagged)
            editor.Tag(atom, tagged.Text);
        if (wish is Wish.Termination)
            editor.Terminate(_used.Contains(atom.Uid) ? throw new GraphException($"{atom} cannot be terminated by the same wishes that link, assign or tag it.") : atom);
    }

    // Wishing the same twice is harmless; wishing two things of one field or attribute is an error.
    private bool IsFirst(Atom atom, RelationType? field, object content)
    {
        if (_settled.TryAdd((atom.Uid, field), content))
            return true;
        object earlier = _settled[(atom.Uid, field)];
        return (content is List<Member> members ? members.SequenceEqual((List<Member>)earlier) : content.Equals(earlier))
            ? false
            : throw new GraphException($"The wishes give two different values to {(field is null ? "" : $"the field '{field.Name}' of ")}{atom}.");
    }

    private List<Atom> Used(List<Atom> atoms)
    {
        atoms.ForEach(atom => _used.Add(atom.Uid));
        return atoms;
    }
}
