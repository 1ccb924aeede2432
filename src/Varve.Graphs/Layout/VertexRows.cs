using Varve.Storage;

namespace Varve.Graphs;

/// <summary>The rows that vertices have in one table. A vertex has one only once it is removed, so they lie on few pages, and often there are none.</summary>
internal sealed class VertexRows : IDisposable
{
    private static readonly byte[] Prefix = [(byte)ContainerKind.Vertex];

    private readonly Cursor _rows;
    private readonly bool _any;

    public VertexRows(Reader reader, Table table) => _any = (_rows = reader.Open(table, Prefix)).First();

    /// <summary>The row that <see cref="Has"/> last found.</summary>
    public ReadOnlySpan<byte> Row => _rows.Value;

    public bool Has(ReadOnlySpan<byte> vertex) => _any && _rows.Seek(vertex) && _rows.Key.StartsWith(vertex);

    public void Dispose() => _rows.Dispose();
}
