using Varve.Pipelines;

namespace Varve.Cli.Importing;

/// <summary>Finds out what separates the cells of a table.</summary>
internal static class CsvSeparator
{
    private const int Sample = 200;
    private const string Separators = ",;\t|";

    /// <summary>
    /// The expected one if it fits, or else that which gives most lines one number of cells; null for one column.
    /// </summary>
    public static char? Find(string text, CsvDialect dialect, char? expected)
    {
        Dictionary<char, double> fits = Separators.Where(text.Contains)
            .ToDictionary(separator => separator, separator => Fit(text, dialect with { Separator = separator }));
        if (expected is { } likely && fits.GetValueOrDefault(likely) > 0.5)
            return likely;

        double most = fits.Values.DefaultIfEmpty().Max();
        char[] best = [.. fits.Where(fit => fit.Value > 0 && fit.Value == most).Select(fit => fit.Key)];
        return best switch
        {
            [] => null,
            [char only] => only,
            _ when best.Contains('\t') => '\t',
            _ => throw new InvalidInputException(
                $"The cells could be separated by '{best[0]}' or by '{best[1]}'. Say which, with --separator.", 1),
        };
    }

    private static double Fit(string text, CsvDialect dialect)
    {
        CsvRecord[] records = [.. CsvRecords.Split(text, dialect).Where(record => record.Filled > 0).Take(Sample)];
        int agreeing = records.Where(record => record.Cells.Length > 1 && record.Fault is null)
            .CountBy(record => record.Cells.Length).Select(width => width.Value).DefaultIfEmpty().Max();

        // One name over lines such as 1,5 is a single column with decimal commas.
        if (dialect.Separator == ',' && records is [{ Cells.Length: 1 }, ..]
            && records.Skip(1).All(record => NumberText.LooksNumeric(string.Join(',', record.Cells))))
        {
            return 0;
        }

        // A separator that the first line has is the separator, however ragged the rest.
        bool fits = records.Length > 0 && (agreeing * 2 >= records.Length || records[0].Cells.Length > 1);
        return fits ? (agreeing + 0.5) / records.Length : 0;
    }
}
