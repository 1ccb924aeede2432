using Varve.Bundles;
using Varve.Storage;

namespace Varve.Graphs;

/// <summary>Makes entities whose key is their identity, and keeps that from changing.</summary>
internal sealed class KeyEditor(Editor editor)
{
    private DataModel? _model;
    private bool _hasReadModel;

    public static GraphException Taken(Atom holder, Value key) =>
        new($"{holder} already has the key {Show(key)}. Upsert to change that one, or choose another key.");

    public static GraphException Changed(Atom entity, RelationType field, Value key) =>
        new($"'{field.Name}' is the key of {entity}, and cannot change from {Show(key)}. Add another entity, and remove this one.");

    /// <summary>The field that the data model names as a type's key, if any.</summary>
    public RelationType? ModelledKeyOf(AtomType type)
    {
        if (!_hasReadModel)
            _model = editor.Graph.Model;
        _hasReadModel = true;
        return _model?.KeyOf(type)?.Field;
    }

    public void NoteNewModel() => _hasReadModel = false;

    public Atom? Find(EntityType type, RelationType field, Value key) =>
        editor.Graph.Read(slice => KeyedEntities.Find(slice, type, field, key)) is { } found
            ? new Atom(editor.Graph, found, type)
            : null;

    /// <summary>
    /// Makes an entity that is to have these fields. If the model names one as its key, that gives its address.
    /// </summary>
    public Atom AddFor(EntityType type, Fields? fields)
    {
        if (fields is null || ModelledKeyOf(type) is not { } field)
            return editor.AddVertex(type);

        // The model refuses a key that is missing or of the wrong type, when the transaction ends.
        if (fields.GetValueOrDefault(field) is not Wish.Literal { Value: var key } || Origin.KeyText(key) is not { } text)
            return editor.AddVertex(type);
        return Find(type, field, key) is { } holder
            ? throw Taken(holder, key)
            : editor.AddVertex(type, Origin.OfKey(null, type, field, text));
    }

    /// <summary>Refuses to give a field another value, or none, if it is its owner's key.</summary>
    public void RequireUnchanged(Atom owner, RelationType field, Value value)
    {
        if (editor.TypeNow(owner) is not EntityType type)
            return;

        bool isModelled = ModelledKeyOf(type) == field;
        if (!isModelled && !Origin.IsDerived(owner.Uid))
            return;
        if (editor.Graph.Read(slice => slice.Entry(field.Field, new Subject(owner.Uid.Start))) is not { } key)
            return;
        if (Origin.KeyText(key) is not { } text || text == Origin.KeyText(value))
            return;
        if (isModelled || editor.Graph.Read(slice => KeyedEntities.IsKeyOf(slice, owner.Uid, type, field, key)))
            throw Changed(owner, field, key);
    }

    /// <summary>Whether this transaction made an entity that other replicas may be making too.</summary>
    public bool IsNewborn(Atom entity)
    {
        var vertex = new ContainerId(ContainerKind.Vertex, entity.Uid.Start);
        return Origin.IsDerived(entity.Uid)
            && editor.Graph.Read(slice =>
                Header.Find(slice.Reader, vertex))?.FirstCommit > editor.Transaction.Before.Commits;
    }

    private static string Show(Value key) =>
        key.Kind == ValueKind.Document ? Origin.KeyText(key) ?? key.ToJson() : BasicTypes.Show(key);
}
