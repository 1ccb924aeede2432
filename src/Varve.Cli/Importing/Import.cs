using Varve.Bundles;
using Varve.Graphs;

namespace Varve.Cli.Importing;

/// <summary>Writes files that have been read into a database, as one atomic change.</summary>
internal sealed class Import
{
    private readonly InputFile[] _files;
    private readonly ImportOptions _options;

    public Import(InputFile[] files, ImportOptions options)
    {
        (_files, _options) = (files, options);
        bool needsPath = files[0] is InputFile.Rows or InputFile.Fields;
        if (Array.Find(files, file => file.GetType() != files[0].GetType()) is { } odd)
            throw new CommandException($"'{files[0].Name}' and '{odd.Name}' hold different kinds of data. Import them one at a time.", wrongUsage: true);
        if (options.Entity is null ? options.Links.Count > 0 : options.Into is not null || options.Replace || files[0] is not InputFile.Rows)
            throw new CommandException("--entity takes rows, and neither --into nor --replace; --link needs --entity.", wrongUsage: true);
        if (needsPath && options is { Into: null, Entity: null })
            throw new CommandException($"Say where the data in '{files[0].Name}' should go, with --into PATH or --entity TYPE.", wrongUsage: true);
        if (!needsPath && (options.Into is not null || options.KeyColumn is not null || options.Replace))
            throw new CommandException($"'{files[0].Name}' says itself where its data goes, so --into, --key and --replace do not apply.", wrongUsage: true);
        if ((options.ValueColumn is not null || options.DropsKey)
            && (options.Into is null || files[0] is not InputFile.Rows))
        {
            throw new CommandException("--value and --drop-key take rows, and need --into.", wrongUsage: true);
        }

        if (options is { DropsKey: true, KeyColumn: null })
            throw new CommandException("--drop-key needs --key.", wrongUsage: true);
        string[] columns = [.. files.SelectMany(file => file.Columns).Distinct()];
        RequireColumns("--type", options.Types.Keys, columns);
        RequireColumns("--decimal", options.ColumnMarks.Keys, columns);
    }

    /// <summary>Gives a line that says what was done.</summary>
    public string Into(Database database, string comment, IProgress<double>? progress) => _files[0] switch
    {
        InputFile.Log => $"Imported {Terminal.Counted(AddLogs(database), "new commit")}.",
        InputFile.State => $"Imported {Terminal.Counted(database.Transact(comment, () => AddStates(database)), "container")}.",
        InputFile.Gremlin when new GremlinImport(database.Graph) is var nodes =>
            ToGraph(database, comment, nodes.OriginOf, () => nodes.Add([.. _files.Cast<InputFile.Gremlin>()], progress)),
        InputFile.Rows when _options.Entity is { } type
            && new EntityImport(database.Graph, type, _options) is var entities =>
            ToGraph(database, comment, entities.OriginOf, () => entities.Add(AllRows(), progress)),
        InputFile.Fields => $"Imported {Terminal.Counted(database.Transact(comment, () => AddFields(database)), "key")} into '{_options.Into}'.",
        _ => $"Imported {Terminal.Counted(database.Transact(comment, () => AddRows(database, progress)), "row")} into '{_options.Into}'.",
    };

    private static void RequireColumns(string option, IEnumerable<string> named, string[] columns)
    {
        if (named.Except(columns).FirstOrDefault() is { } absent)
        {
            throw new CommandException(
                $"There is no column '{absent}' for {option}. There are: {Labels.Cut(string.Join(", ", columns))}.");
        }
    }

    // The model is checked when the commit ends, so its refusal has to be traced back to a line.
    private static string ToGraph(
        Database database, string comment, Func<Uid, (InputFile File, long Line)?> originOf, Func<string> add)
    {
        try
        {
            return database.Transact(comment, add);
        }
        catch (DataModelException error)
        {
            foreach (Violation violation in error.Violations.OrderBy(each => originOf(each.Atom ?? Uid.Root)?.Line))
            {
                if (originOf(violation.Atom ?? Uid.Root) is not var (file, line))
                    continue;
                string more = error.Violations.Count > 1 ? $" It refuses {error.Violations.Count - 1:N0} more." : "";
                throw InputFile.Fault(file.Name, line, $"The data model refuses this. {violation}{more}");
            }

            throw;
        }
    }

    private long AddLogs(Database database)
    {
        List<Bundle> bundles = [.. _files.Cast<InputFile.Log>().SelectMany(log => log.Bundles)];
        try
        {
            return LogExchange.Import(database, bundles);
        }
        catch (BundleRefusedException error)
        {
            IEnumerable<string> sources = _files.Cast<InputFile.Log>().Where(log => log.Bundles.Any(bundle => bundle.Id.Chain == error.Chain)).Select(log => log.Name);
            throw InputFile.Fault(string.Join(", ", sources), null, $"{error.Message} Nothing was imported.");
        }
    }

    private int AddStates(Database database) => _files.Cast<InputFile.State>().Sum(file => file.At(null, () => StateLoader.Load(database, file.Containers).Count));

    private int AddFields(Database database)
    {
        KeyMap map = Target<KeyMap>(database);
        return _files.Cast<InputFile.Fields>().Sum(file => file.At(null, () =>
        {
            map.SetAll(file.Entries);
            return file.Entries.Length;
        }));
    }

    private (InputFile File, InputRow Row)[] AllRows() => [.. _files.Cast<InputFile.Rows>().SelectMany(file => file.Items.Select(row => ((InputFile)file, row)))];

    private int AddRows(Database database, IProgress<double>? progress)
    {
        (InputFile File, InputRow Row)[] rows = AllRows();
        Action<int> add = _options.KeyColumn is { } column ? ByKey(Target<KeyMap>(database), column, rows) : InOrder(Target<Sequence>(database), rows);
        for (int i = 0; i < rows.Length; i++)
        {
            rows[i].File.At(rows[i].Row.Line, () =>
            {
                add(i);
                return i;
            });
            progress?.Report(0.9 * i / rows.Length);
        }

        return rows.Length;
    }

    private Action<int> InOrder(Sequence sequence, (InputFile File, InputRow Row)[] rows) =>
        i => sequence.Add(Stored(rows[i].Row));

    private Value Stored(InputRow row)
    {
        if (_options.ValueColumn is { } column)
            return row.CellIn(column);
        return _options.DropsKey
            ? Value.OwningDocument([.. row.Value.Fields.Where(field => field.Key != _options.KeyColumn!)])
            : row.Value;
    }

    private Action<int> ByKey(KeyMap map, string column, (InputFile File, InputRow Row)[] rows)
    {
        var seen = new Dictionary<Key, int>();
        return i =>
        {
            Value cell = rows[i].Row.KeyIn(column);
            Key key = Key.CanHold(cell) || cell.Kind is not (ValueKind.Integer or ValueKind.Float or ValueKind.Boolean) ? Key.FromValue(cell) : cell.ToString();
            if (!seen.TryAdd(key, i))
            {
                (InputFile file, InputRow first) = rows[seen[key]];
                throw new VarveException($"The key '{Labels.Cut(key.ToString())}' was already used on line {first.Line} of {file.Name}, and one row would be lost. Choose a unique column, or leave out --key.");
            }

            map[key] = Stored(rows[i].Row);
        };
    }

    private T Target<T>(Database database)
        where T : Container
    {
        KeyPath path = GraphPath.RequireOutside(database, _options.Into.GetValueOrDefault());
        if (path.Count == 0 && typeof(T) != typeof(KeyMap))
            throw new CommandException("The root is a map, and rows need a name in it. Give --into a path, or add --key.", wrongUsage: true);

        Container target = database.Root;
        for (int step = 0; step < path.Count; step++)
        {
            var parent = (KeyMap)target;
            Key key = PathSteps.KeyAmong(parent, path[step]);
            bool last = step == path.Count - 1;
            if (last && _options.Replace && parent.TryGetValue(key, out Value held) && PathSteps.ContainerIn(held) is not T)
                parent.Remove(key);
            target = last ? parent.Child<T>(key) : parent.Child<KeyMap>(key);
        }

        if (_options.Replace && target.Count > 0)
            target.Clear();

        // Even an import of no rows leaves its container.
        target.WriteAtomically(target.TakeName);
        return (T)target;
    }
}
