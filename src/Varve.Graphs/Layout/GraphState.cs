using Varve.Storage;

namespace Varve.Graphs;

/// <summary>What all the views of one database's graph share.</summary>
internal sealed class GraphState(Database database)
{
    private volatile Catalog _catalog = Catalog.Empty;

    public Database Database { get; } = database;

    public Catalog CatalogAt(Reader reader) => _catalog = _catalog.Refreshed(reader);

    /// <summary>Reads a past, or for null the present. The code given must not run the user's, nor read again.</summary>
    public T Read<T>(View? past, Func<Slice, T> read)
    {
        using Reader reader = Database.Reads.Read(past, out View view);
        using var slice = new Slice(this, reader, view, isPresent: past is null);
        return read(slice);
    }

    /// <summary>Reads two views of one state.</summary>
    public T Compare<T>(View before, View after, Func<Slice, Slice, T> read) => Read(after, later =>
    {
        using var earlier = new Slice(this, later.Reader, before, isPresent: false);
        return read(earlier, later);
    });
}
