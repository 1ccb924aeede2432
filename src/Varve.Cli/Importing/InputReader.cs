using Varve.Bundles;
using Varve.Pipelines;

namespace Varve.Cli.Importing;

/// <summary>Tells a file's format from its content, has it read, and says what was taken.</summary>
internal sealed class InputReader(string name, ImportOptions options, Action<string> note)
{
    private readonly string _extension = Path.GetExtension(Gzip.InnerName(name)).ToLowerInvariant();
    private readonly List<string> _details = [];

    public InputFile Read(byte[] bytes)
    {
        if (Gzip.Fits(bytes))
        {
            bytes = Gzip.Unpack(bytes);
            _details.Add("gzip");
        }

        if (bytes.AsSpan().StartsWith(Binlog.Magic) || (bytes.Length > 1 && Binlog.Magic.StartsWith(bytes)))
            return Announced(new InputFile.Log([.. Binlog.Read(new MemoryStream(bytes))]), "a binlog");
        if (WorkbookInput.Fits(bytes))
        {
            return options.Format is null or InputFormat.Xlsx
                ? ReadTable(WorkbookInput.Read(bytes, options, note))
                : throw new InvalidInputException("This is an Excel workbook. Leave out --format.");
        }

        if (BinaryFormats.NameOf(bytes) is { } what)
            throw new InvalidInputException($"This is {what}.");
        if (options.Format == InputFormat.Xlsx || options.Sheet is not null)
            throw new InvalidInputException("This is no Excel workbook. Leave out --format and --sheet.");
        return ReadText(TextOf(bytes));
    }

    private string TextOf(byte[] bytes)
    {
        const string Remedy = "If it is text in a code page, name that, as in --encoding windows-1252.";
        string encoding = TextDecoder.EncodingOf(bytes, options.Encoding).WebName;
        _details.Add(encoding);
        if (encoding == "utf-8" && bytes.AsSpan().IndexOf((byte)0) is >= 0 and int first)
            throw NotText(bytes.AsSpan(0, first).Count((byte)'\n') + 1);

        // Old editors end a file with Ctrl-Z.
        string text = TextDecoder.WithoutFence(TextDecoder.Decode(bytes, options.Encoding, Remedy).TrimEnd('\x1A'));
        if (text.IndexOf('\0') is >= 0 and int zero)
            throw NotText(text.AsSpan(0, zero).Count('\n') + 1);
        return string.IsNullOrWhiteSpace(text)
            ? throw new InvalidInputException("The file is empty, so there is nothing to import.")
            : text;
    }

    private static InvalidInputException NotText(int line) =>
        new("This is not text: it holds a zero byte. "
            + "Import a binlog, a state export, JSON, JSON Lines, CSV or a workbook.", line);

    private InputFile ReadText(string text)
    {
        if (options.Format is InputFormat.Json or InputFormat.Jsonl)
            return ReadJson(text);

        bool isSaidToBeTable = options.Format is not null || options.Separator is not null;
        if (!isSaidToBeTable && JsonInput.Resembles(text, _extension))
        {
            try
            {
                return ReadJson(text);
            }
            catch (InvalidInputException) when (TextFormats.MayOnlyResembleJson(text, _extension))
            {
                TextFormats.RefuseAnyIn(text, _extension);
                throw;
            }
        }

        isSaidToBeTable |= options.IsHeaderGiven;
        if (!isSaidToBeTable && options.HasHeader)
            TextFormats.RefuseAnyIn(options.Skip is { } lines ? CsvInput.WithBlankLines(text, lines) : text, _extension);
        Table table = CsvInput.Read(text, _extension, options, note);
        if (!isSaidToBeTable)
            Plausibility.Check(table, isNamedTable: _extension is ".csv" or ".tsv", note);
        return ReadTable(table);
    }

    private InputFile ReadJson(string text)
    {
        bool oneObjectIsARow = options.KeyColumn is not null || options.Entity is not null
            || (options.Format is null && _extension is ".jsonl" or ".ndjson");
        (InputFile file, string form) = JsonInput.Read(text, options, oneObjectIsARow);
        return Announced(file is InputFile.Rows rows ? JsonRows.Adjusted(rows, options) : file, form);
    }

    private InputFile ReadTable(Table table)
    {
        _details.AddRange(table.Details);

        // A workbook's text is never a formula, so an apostrophe there is part of it.
        return Announced(TableRows.Read(table, table.IsTyped ? options with { Guard = false } : options, note), table.Form);
    }

    private InputFile Announced(InputFile file, string form)
    {
        string details = _details.Count == 0 ? "" : $" ({string.Join(", ", _details)})";
        note($"read as {(file is InputFile.Gremlin ? "Gremlin " : "")}{form}{details}{ColumnSummary.Of(file)}.");
        return file;
    }
}
