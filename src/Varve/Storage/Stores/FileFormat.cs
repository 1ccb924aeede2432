namespace Varve.Storage;

/// <summary>Opens a file's tables, after checking that it is Varve's and not too new; lays out a new file.</summary>
internal static class FileFormat
{
    public static void Attach(LmdbFile file, bool create, bool auditEverything)
    {
        if (TryOpenTables(file, auditEverything))
            return;
        if (!create)
            throw DatabaseFileException.NotADatabase(file.Path);

        file.Write(write =>
        {
            // Another process may have got here first.
            if (write.Id > 1)
                return;
            var rows = new Overlay(coversFile: true);
            Meta.Initialize(rows);
            Array.ForEach(Tables.All, table => write.OpenTable(table, create: true));
            rows.WriteTo(write, Tables.All);
            write.Commit();
        });
        FileSystem.FlushFolderOf(file.Path);
        TryOpenTables(file, auditEverything: false);
    }

    // False for a file that has never had a commit.
    private static bool TryOpenTables(LmdbFile file, bool auditEverything)
    {
        using LmdbTransaction read = file.BeginAuditedRead(auditEverything);
        if (read.Id == 0)
            return false;

        using var reader = new Reader(new Overlay(coversFile: true), read);
        long format = (read.OpenTable(Table.Meta, create: false) ? Meta.Format(reader) : null) ?? throw DatabaseFileException.NotADatabase(file.Path);
        if (format > Meta.CurrentFormat)
        {
            throw new DatabaseFileException(FileProblem.NewerFormat, file.Path, FormattableString.Invariant(
                $"'{file.Path}' has format {format}, and this version of Varve reads up to {Meta.CurrentFormat}. It was left as it is; upgrade Varve to open it."));
        }

        if (!Tables.All.All(table => read.OpenTable(table, create: false)))
            throw DatabaseFileException.Damaged(file.Path, "a table is missing");

        // Committing a read is what keeps its table handles.
        read.Commit();
        return true;
    }
}
