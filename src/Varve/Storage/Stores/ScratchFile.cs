namespace Varve.Storage;

/// <summary>A private LMDB file with empty tables, which is deleted after use.</summary>
internal sealed class ScratchFile : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("varve-");

    public ScratchFile()
    {
        try
        {
            File = new LmdbFile(Path.Combine(_folder.FullName, "scratch"), FileAccessMode.Scratch);
            Write(write => Array.ForEach(Tables.All, table => write.OpenTable(table, create: true)));
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public LmdbFile File { get; }

    public void Write(Action<LmdbTransaction> change) => File.Write(write =>
    {
        change(write);
        write.Commit();
    });

    public void Dispose()
    {
        File?.Dispose();
        _folder.Delete(recursive: true);
    }
}
