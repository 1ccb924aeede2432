using Varve.Pipelines;

namespace Varve.Cli.Importing;

/// <summary>Finds out what separates the cells of a table.</summary>
internal static class CsvSeparator
{
    private const int Sample = 200;
    private const string Separators = ",;\t|";

    /// <summary>The separator under which most lines have the same number of cells; null for a single column.</summary>
    public static char? Find(string text)
    {
        (char Separator, double Fit)[] fits = [.. Separators.Where(text.Contains).Select(separator => (separator, Fit(text, separator))).Where(fit => fit.Item2 > 0).OrderByDescending(fit => fit.Item2)];
        char[] best = [.. fits.TakeWhile(fit => fit.Fit == fits[0].Fit).Select(fit => fit.Separator)];
        return best switch
        {
            [] => null,
            [char only] => only,
            _ when best.Contains('\t') => '\t',
            _ => throw new InvalidInputException($"The cells could be separated by '{best[0]}' or by '{best[1]}'. Say which, with --separator.", 1),
        };
    }

    private static double Fit(string text, char separator)
    {
        CsvRecord[] records = [.. CsvRecords.Split(text, separator).Where(record => record.Filled > 0).Take(Sample)];
        int agreeing = records.Where(record => record.Cells.Length > 1 && record.Fault is null).CountBy(record => record.Cells.Length).Select(width => width.Value).DefaultIfEmpty().Max();

        // One name over lines such as 1,5 is a single column with decimal commas.
        if (separator == ',' && records is [{ Cells.Length: 1 }, ..] && records.Skip(1).All(record => CsvNumbers.LooksNumeric(string.Join(',', record.Cells))))
            return 0;

        // A separator that the first line has is the separator, however ragged the rest.
        return records.Length > 0 && (agreeing * 2 >= records.Length || records[0].Cells.Length > 1) ? (agreeing + 0.5) / records.Length : 0;
    }
}
