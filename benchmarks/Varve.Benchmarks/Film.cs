using System.Text.Json;

namespace Varve.Benchmarks;

internal sealed record Film(string Title, int Year, string[] Cast)
{
    /// <summary>The films of the JSON Lines file that <c>VARVE_FILMS</c> names; null, with a note, if it names none.</summary>
    public static Film[]? ReadAll()
    {
        if (Environment.GetEnvironmentVariable("VARVE_FILMS") is { Length: > 0 } path)
            return [.. File.ReadLines(path).Select(line => JsonSerializer.Deserialize<Film>(line, JsonSerializerOptions.Web)!).Select(film => film with { Cast = [.. film.Cast.Distinct()] })];
        Console.Error.WriteLine("The workloads on films are left out: VARVE_FILMS names no file of them. See docs/performance.md.");
        return null;
    }
}
