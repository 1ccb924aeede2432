using System.Text.RegularExpressions;
using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.Cli.Shell;

/// <summary>What may be typed at a place: operators, types and variables; or after a dot, the database's own types and fields.</summary>
internal sealed partial class Completions(Database database, IReadOnlyDictionary<string, object?> variables)
{
    public IEnumerable<(string Text, Func<string> Help)> At(string text, int caret)
    {
        string before = text[..caret];
        if (InStringOrComment().IsMatch(before))
            return [];
        if (AfterDot().Match(before) is not { Success: true } dotted)
        {
            return Catalogue.Names.Concat(variables.Keys).Append("db").Order(StringComparer.OrdinalIgnoreCase)
                .Select(name => (name, (Func<string>)(() => Catalogue.Find(name)?.Bare.Help ?? (variables.TryGetValue(name, out object? value) ? OpText.Describe(value) : ""))));
        }

        AtomKind? kind = dotted.Groups[1].Value switch { "ET" => AtomKind.Entity, "AET" => AtomKind.Attribute, "RT" or "F" or "Fs" => AtomKind.Relation, _ => null };
        IReadOnlyList<BlueprintEntry> blueprint = database.Graph.Blueprint;
        return blueprint.Select(entry => entry.Type).Distinct().Where(type => type.Kind == kind).Select(type =>
            (Tokens.Quote(type.Name), (Func<string>)(() => string.Join('\n', blueprint.Where(entry => entry.Source == type || (entry.Type == type && entry.Source is not null))))));
    }

    [GeneratedRegex(@"(\w*)\.\w*$")]
    private static partial Regex AfterDot();

    [GeneratedRegex("""^(?>"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|#.*\n|[^"'#])*["'#]""")]
    private static partial Regex InStringOrComment();
}
