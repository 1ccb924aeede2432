using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using ExcelDataReader;
using Varve.Pipelines;

namespace Varve.Cli.Importing;

/// <summary>Reads one sheet of an Excel workbook, old or new, as a table.</summary>
internal sealed partial class WorkbookInput(IExcelDataReader reader, ImportOptions options)
{
    public const string Form = "an Excel workbook";

    private const long MostCells = 50_000_000;

    private readonly HashSet<string> _errors = [];

    public static bool Fits(byte[] bytes) => bytes is [0xD0, 0xCF, 0x11, 0xE0, ..] || WorkbookPackage.Fits(bytes);

    public static Table Read(byte[] bytes, ImportOptions options, Action<string> note)
    {
        if (options.ColumnMarks.Count > 0)
            throw new InvalidInputException("A workbook has one decimal mark. Pass --decimal point or --decimal comma.");

        // The library asks for windows-1252, whatever the file.
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        try
        {
            WorkbookPackage.CheckSize(bytes);
            using IExcelDataReader reader = ExcelReaderFactory.CreateReader(new MemoryStream(bytes));
            return new WorkbookInput(reader, options).ReadTable(bytes, note);
        }
        catch (ExcelDataReader.Exceptions.InvalidPasswordException error)
        {
            throw new InvalidInputException("This Excel workbook has a password. Save a copy without one.", cause: error);
        }
        catch (Exception error) when (error is not (VarveException or OutOfMemoryException))
        {
            // The library reports damage by whatever its parsers happen to throw.
            throw new InvalidInputException(
                "This is a damaged Excel workbook, or another kind of Office document. Save its table as CSV. "
                + $"({error.Message})", cause: error);
        }
    }

    private static string AddressOf(int column, int line) =>
        $"{(column < 26 ? "" : AddressOf((column / 26) - 1, 0))}{(char)('A' + (column % 26))}{(line == 0 ? "" : line)}";

    private Table ReadTable(byte[] bytes, Action<string> note)
    {
        string sheet = MoveToSheet(note);
        List<(string Address, string? Error)> faulty = WorkbookPackage.CellsWithoutValue(bytes, sheet);
        if (faulty.Find(cell => cell.Error is null).Address is { } address)
        {
            throw new InvalidInputException(
                $"The formula in cell {address} has never been calculated. "
                + "Open the workbook in a spreadsheet program, and save it.");
        }

        _errors.UnionWith(faulty.Select(cell => cell.Address));
        Table table = TableHeader.Take(Form, ReadRecords(), options, note);
        if (faulty is [var first, ..])
        {
            note($"took {Terminal.Counted(faulty.Count, "error cell")} as missing, "
                + $"starting with {first.Error} in {first.Address}.");
        }

        if (!WorkbookPackage.Fits(bytes) && table.Rows.Exists(row => row.Filled < row.Cells.Length))
            note("an error cell cannot be told from an empty one in this old format. To hear of errors, save it as .xlsx.");
        if (reader.MergeCells?.FirstOrDefault(range => range.ToRow >= (table.Header?.Line ?? 0)) is { } merged)
        {
            note($"merged cells, as at {AddressOf(merged.FromColumn, merged.FromRow + 1)}, "
                + "give their value only to the first. To repeat it, unmerge and fill them.");
        }

        return table with { IsTyped = true, Details = [$"sheet '{sheet}'", .. table.Details] };
    }

    private string MoveToSheet(Action<string> note)
    {
        var sheets = new List<(string Name, bool HasCells, bool IsShown)>();
        do
            sheets.Add((reader.Name, HasCells(), reader.VisibleState is null or "visible"));
        while (reader.NextResult());

        int chosen = options.Sheet is { } wanted
            ? IndexOf(wanted, sheets.ConvertAll(sheet => sheet.Name))
            : sheets.FindIndex(sheet => sheet.HasCells && sheet.IsShown);
        if (chosen < 0 || !sheets[chosen].HasCells)
        {
            throw new InvalidInputException(
                $"The {(chosen < 0 ? "workbook" : "sheet")} is empty, so there is nothing to import.");
        }

        string[] others =
            [.. sheets.Where((sheet, index) => sheet.HasCells && index != chosen).Select(sheet => $"'{sheet.Name}'")];
        if (options.Sheet is null && others.Length > 0)
            note($"took the sheet '{sheets[chosen].Name}', and left {string.Join(", ", others)}. To choose, pass --sheet.");

        reader.Reset();
        for (int passed = 0; passed < chosen; passed++)
            reader.NextResult();
        return reader.Name;
    }

    private static int IndexOf(string wanted, List<string> names)
    {
        int index = names.FindIndex(name => name.Equals(wanted, StringComparison.OrdinalIgnoreCase));
        if (index < 0 && int.TryParse(wanted, CultureInfo.InvariantCulture, out int number) && number <= names.Count)
            index = number - 1;
        return index >= 0
            ? index
            : throw new InvalidInputException($"There is no sheet '{wanted}'. There are: {string.Join(", ", names)}.");
    }

    private bool HasCells()
    {
        while (reader.Read())
        {
            if (Enumerable.Range(0, reader.FieldCount).Any(column => !reader.IsDBNull(column)))
                return true;
        }

        return false;
    }

    private List<CsvRecord> ReadRecords()
    {
        var rows = new List<(int Line, object?[] Cells)>();
        long held = 0;
        for (int line = 1; reader.Read(); line++)
        {
            if (line <= options.Skip)
                continue;
            object?[] cells = [.. Enumerable.Range(0, reader.FieldCount).Select(column => ContentAt(column, line))];
            bool isComment = options.Comment is [_, ..] mark && cells.FirstOrDefault() is string text
                && text.StartsWith(mark, StringComparison.Ordinal);

            // One empty row is enough to set a title apart.
            if (isComment || (cells.All(cell => cell is null) && rows is [] or [.., (_, [])]))
                continue;
            rows.Add((line, cells[..(Array.FindLastIndex(cells, cell => cell is not null) + 1)]));
            held += cells.Length;
            if (held > MostCells)
            {
                throw new InvalidInputException(
                    $"The sheet has over {MostCells:N0} cells. Split it, or clear what lies beside the table.");
            }
        }

        // Columns that are empty throughout are no part of the table, wherever it lies on the sheet.
        int[] used = [.. Enumerable.Range(0, reader.FieldCount)
            .Where(column => rows.Exists(row => row.Cells.ElementAtOrDefault(column) is not null))];
        HashSet<int> withClock =
            [.. used.Where(column =>
                rows.Exists(row => row.Cells.ElementAtOrDefault(column) is DateTime { TimeOfDay.Ticks: > 0 }))];
        return rows.ConvertAll(row => new CsvRecord(
            row.Line,
            [.. used.Select(column => TextOf(row.Cells.ElementAtOrDefault(column), withClock.Contains(column)))],
            [.. used.Select(column => row.Cells.ElementAtOrDefault(column) is string or DateTime or TimeSpan)]));
    }

    private object? ContentAt(int column, int line)
    {
        if (_errors.Count > 0 && _errors.Contains(AddressOf(column, line)))
            return null;

        object? content = reader.GetValue(column);
        string format = content is null or string ? "" : reader.GetNumberFormatString(column) ?? "";
        return content switch
        {
            // A time of day lies on the first day of the workbook's calendar, which begins in 1900 or in 1904.
            DateTime time when time.Year < 1900
                || (time.Date == new DateTime(1904, 1, 1) && !format.AsSpan().ContainsAny("yY")) =>
                time.ToString("HH:mm:ss.FFF", CultureInfo.InvariantCulture),

            // A shift that ends at 24:00 has run into the calendar's next day.
            DateTime { Year: 1900 or 1904, Month: <= 2 } time when IsClock(format) => HoursUntil(time),

            // A format of zeros is how a sheet keeps those of a code such as 00501 or 00501-1234.
            double or int when CodeFormat().IsMatch(format)
                && double.IsInteger(Convert.ToDouble(content, CultureInfo.InvariantCulture)) =>
                ((IFormattable)content).ToString(format, CultureInfo.InvariantCulture),
            _ => content,
        };
    }

    private static bool IsClock(string format) =>
        Decoration().Replace(format, "") is var parts && parts.Contains(':') && !parts.AsSpan().ContainsAny("yYdD");

    private static string HoursUntil(DateTime time)
    {
        TimeSpan passed = time - (time.Year == 1904 ? new DateTime(1904, 1, 1) : new DateTime(1899, 12, 31));
        return $"{(int)passed.TotalHours:00}:{time.ToString("mm:ss.FFF", CultureInfo.InvariantCulture)}";
    }

    // A date is text, as it is in CSV.
    private string TextOf(object? content, bool withClock) => content switch
    {
        DateTime time => time.ToString(withClock ? "yyyy-MM-dd'T'HH:mm:ss.FFF" : "yyyy-MM-dd", CultureInfo.InvariantCulture),
        bool flag => flag ? "true" : "false",
        double number when double.IsInteger(number) && Math.Abs(number) < Key.IntegerBound => ((Value)(long)number).ToJson(),
        double number => ((Value)number).ToJson().Replace('.', options.DecimalMark ?? '.'),
        _ => Convert.ToString(content, CultureInfo.InvariantCulture) ?? "",
    };

    [GeneratedRegex("""^[\\"(]*00[-0 /()\\"]*$""")]
    private static partial Regex CodeFormat();

    // Colours, locales and literal text.
    [GeneratedRegex("""\[[^\]]*\]|"[^"]*"|\\.""")]
    private static partial Regex Decoration();
}
