using Varve.Pipelines;

namespace Varve.Tests;

/// <summary>Writes docs/operators.md.</summary>
internal static class OperatorReference
{
    private const string Opening = """
        # Operators

        Every operator and type of [pipelines](pipelines.md). This page is written from their own help, which `yo` shows too, and the tests run each example. `VARVE_WRITE_DOCS=1 dotnet test` writes it again.

        An argument marked `?` may be left out, and one marked `...` repeated. *lazy* works on endless input, *text* gives text back for text, *streams* works on a stream, and *impure* is refused in a [pure](pipelines.md#pipelines-from-elsewhere) pipeline.

        The examples use this database. `s3` is slice 3, and `t3` its transaction. `pie` and `r2` are seen from slice 3, and the other atoms from slice 5.

        | Slice | What happened, a second apart |
        |---|---|
        | 1 | Nothing yet |
        | 2 | `ana`, an `ET.Cook`, makes `soup`, an `ET.Dish`, by the relation `r1`. Her `Name` is the attribute `nm`, which holds "Ana". The map `settings` has a `theme`. |
        | 3 | She makes `pie`, by `r2` |
        | 4 | `nm` becomes "Anna" |
        | 5 | `pie` ends, and so does `r2` |

        `file` is a path that ends in `.json`, `request` is `GET /films/7`, and `plus_one` is a function that the context was given.


        """;

    public static string Write() => Opening.ReplaceLineEndings("\n")
        + string.Concat(OperatorHelp.All.GroupBy(help => help.Topic).Select(topic => $"## {topic.Key}\n\n{string.Concat(topic.Select(Entry))}"))
        + "## Zef's retired names\n\n| Zef | Here |\n|---|---|\n"
        + string.Concat(Catalogue.Retired.Select(pair => $"| `{pair.Key}` | `{pair.Value}` |\n"))
        + "| `make_primary` | Nothing: every replica commits by itself |\n";

    private static string Entry(OperatorHelp help) =>
        $"### `{help.Operator.Usage}`\n\n{help.Summary}\n\n"
        + string.Join(" · ", new[] { $"C#: `{help.Member}`", help.Operator.Names is [_] ? "" : $"also `{string.Join("`, `", help.Operator.Names[1..])}`", help.Notes }.Where(part => part.Length > 0))
        + $"\n\n```text\n{string.Join('\n', help.Examples)}\n```\n\n";
}
