using Varve.Graphs;

namespace Varve.Cli.Importing;

/// <summary>A column whose values name other entities, by one of their fields.</summary>
internal sealed record ColumnLink(string Column, EntityType Type, RelationType Field)
{
    public static ColumnLink Parse(string text) => text.Split('=', 2) is [[_, ..] column, var target] && target.LastIndexOf('.') is > 0 and int dot && dot < target.Length - 1
        ? new ColumnLink(column, TypeNamed(target[..dot]), target[(dot + 1)..])
        : throw new CommandException($"--link takes COLUMN=TYPE.FIELD, as in cast=Actor.name, not '{text}'.", wrongUsage: true);

    public static EntityType TypeNamed(string name) => (name.StartsWith("ET.", StringComparison.Ordinal) ? name[3..] : name) is { Length: > 0 } bare
        ? Types.ET[bare]
        : throw new CommandException("The entity type's name is empty.", wrongUsage: true);
}

/// <summary>Makes an entity of each row, with a field for each column.</summary>
internal sealed class EntityImport(Graph graph, EntityType type, ImportOptions options)
{
    private readonly Dictionary<(EntityType, RelationType, Value), Atom> _found = [];
    private readonly Dictionary<Value, string> _keysSeen = [];
    private readonly DataModel? _model = graph.Model;
    private readonly ModelFields _fields = new(graph.Model, options);
    private readonly Dictionary<Uid, (InputFile File, long Line)> _origins = [];
    private int _updated, _made;

    // Rows of a type that has a key are matched by it without being told to.
    private string? KeyColumn => options.KeyColumn ?? _model?.KeyOf(type)?.Field.Name;

    /// <summary>Gives a line that says what was done.</summary>
    public string Add((InputFile File, InputRow Row)[] rows, IProgress<double>? progress)
    {
        if (options.Links.FirstOrDefault(link => rows.Length > 0 && !rows.Any(row => row.Row.Value.Kind == ValueKind.Document && row.Row.Value.Fields.ContainsKey(link.Column))) is { } absent)
            throw new CommandException($"No row has the column '{absent.Column}' that --link names.");
        if (options.Links.CountBy(link =>
            link.Column).FirstOrDefault(column => column.Value > 1 || column.Key == KeyColumn).Key is { } twice)
        {
            throw new CommandException($"The column '{twice}' is named twice by --link and --key.", wrongUsage: true);
        }

        // Links come second, so that a row may name a later one of its own type.
        Atom[] entities = [.. rows.Select(row => row.File.At(row.Row.Line, () => AddRow(row.File, row.Row)))];
        for (int i = 0; i < rows.Length; i++)
        {
            (InputFile file, InputRow row) = rows[i];
            _origins[entities[i].Uid] = (file, row.Line);
            if (options.Links.Count > 0)
                file.At(row.Line, () => graph.Transact(Wish.Update(entities[i], LinksOf(file, row))));
            progress?.Report(0.9 * i / rows.Length);
        }

        return $"Imported {Terminal.Counted(rows.Length, "row")} as {type}{(_updated > 0 ? $", {_updated:N0} of them updates" : "")}{(_made > 0 ? $", and made {_made:N0} more to link to" : "")}.";
    }

    /// <summary>The file and line that first named an entity.</summary>
    public (InputFile File, long Line)? OriginOf(Uid entity) => _origins.TryGetValue(entity, out var origin) ? origin : null;

    private Atom AddRow(InputFile file, InputRow row)
    {
        if (row.Value.Kind != ValueKind.Document)
            throw new VarveException("The row is not an object, so it has no columns to make fields of.");
        var fields = new Fields();
        foreach ((Key column, Value cell) in row.Value.Fields.Where(field => !options.Links.Any(link => field.Key == link.Column)))
            fields[column.ToString()] = _fields.ContentOf(type, column.ToString(), cell);

        if (KeyColumn is not { } keyColumn)
            return graph.Add(type, fields);

        Value key = _fields.Fitted(type, keyColumn, row.KeyIn(keyColumn));
        if (key.Kind == ValueKind.List)
            throw new VarveException($"The row's '{keyColumn}' is a list, which cannot be its key.");
        if (!_keysSeen.TryAdd(key, $"line {row.Line} of {file.Name}"))
        {
            string remedy = options.KeyColumn is null ? "" : " Choose a unique column, or leave out --key.";
            throw new VarveException(
                $"The key {Labels.Cut(key.ToJson())} was already used on {_keysSeen[key]}, and one row would be lost.{remedy}");
        }

        if (Find(type, keyColumn, key) is not { } known)
            return graph.Add(type, fields);
        _updated++;
        fields.Remove(keyColumn);
        return graph.Transact(Wish.Update(known, fields))[0];
    }

    private Fields LinksOf(InputFile file, InputRow row)
    {
        var fields = new Fields();
        foreach (ColumnLink link in options.Links)
        {
            if (!row.Value.Fields.TryGetValue(link.Column, out Value cell))
                continue;
            IEnumerable<Value> names =
                (cell.Kind == ValueKind.List ? cell.Items : [cell]).Where(name => name != Value.Null && name != "");
            Atom[] targets = [.. names.Select(name => FindOrMake(link, _fields.Fitted(link.Type, link.Field, name)))];
            foreach (Atom target in targets)
                _origins.TryAdd(target.Uid, (file, row.Line));
            IEnumerable<Wish> members = targets.Select(target => (Wish)target);
            fields[link.Column] = _fields.IsList(type, link.Column) ? Wish.List(members) : Wish.Set(members);
        }

        return fields;
    }

    private Atom FindOrMake(ColumnLink link, Value name)
    {
        if ((_found.GetValueOrDefault((link.Type, link.Field, name)) ?? Find(link.Type, link.Field, name)) is not { } entity)
            (entity, _made) = (graph.Add(link.Type, new() { [link.Field] = name }), _made + 1);
        return _found[(link.Type, link.Field, name)] = entity;
    }

    // A CSV column of codes is numbers in one file and text in the next, if one of its cells has a letter.
    private Atom? Find(EntityType among, RelationType field, Value value) => FindExactly(among, field, value) ?? value.Kind switch
    {
        ValueKind.Integer or ValueKind.Float => FindExactly(among, field, value.ToJson()),
        ValueKind.Text when NumberText.Plain((string)value) is { } number => FindExactly(among, field, number),
        _ => null,
    };

    private Atom? FindExactly(EntityType among, RelationType field, Value value) => graph.Where(among, field, value).Take(2).ToList() switch
    {
        [] => null,
        [Atom only] => only,
        _ => throw new VarveException($"Several of {among} have {Labels.Cut(value.ToJson())} as their '{field.Name}', so it names none of them."),
    };
}
