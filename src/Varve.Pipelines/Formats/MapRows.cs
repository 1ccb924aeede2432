namespace Varve.Pipelines;

/// <summary>A stored map as rows: each entry's key, and its fields if every entry has some, or else its value.</summary>
internal sealed class MapRows
{
    private readonly IEnumerable<KeyValuePair<Key, Value>> _map;

    public MapRows(IEnumerable<KeyValuePair<Key, Value>> map)
    {
        _map = map;
        var names = new HashSet<Key>();
        List<Key>? holdingKeys = null;
        foreach ((Key key, Value value) in Entries)
        {
            if (!StoredRows.HasColumns(value))
            {
                HasValueColumn = true;
                return;
            }

            names.UnionWith(value.Fields.Keys);
            holdingKeys ??= [.. value.Fields.Keys];
            holdingKeys.RemoveAll(name => !value.Fields.TryGetValue(name, out Value cell) || cell != key.ToValue());
        }

        AddsKey = holdingKeys is not [_, ..];
        KeyColumn = AddsKey ? KeyColumn : (string)holdingKeys![0];
        while (AddsKey && names.Contains(KeyColumn))
            KeyColumn = $"_{KeyColumn}";
    }

    public string KeyColumn { get; } = "key";

    /// <summary>False if the entries hold their keys themselves, as those of an import with a key do.</summary>
    public bool AddsKey { get; } = true;

    public bool HasValueColumn { get; }

    public IEnumerable<Value> Rows => Entries.Select(entry => RowOf(entry.Key, entry.Value));

    private IEnumerable<(Key Key, Value Value)> Entries =>
        _map.Select(entry => (entry.Key, StoredRows.Expanded(entry.Value)));

    private Value RowOf(Key key, Value value)
    {
        if (HasValueColumn)
            return Value.Document((KeyColumn, key.ToValue()), (StoredRows.ValueColumn, value));
        return AddsKey ? Value.OwningDocument([new(KeyColumn, key.ToValue()), .. value.FieldSpan]) : value;
    }
}
