using System.Collections.Concurrent;
using System.Reflection;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace Varve.Pipelines;

/// <summary>An operator's documentation and code, read from its source, which the assembly carries. So each is written once.</summary>
internal sealed partial record OperatorHelp(Operator Operator, string Topic, string Member, string Summary, string[] Examples, string Source)
{
    private static readonly ConcurrentDictionary<Assembly, OperatorHelp[]> Loaded = new();

    public static IReadOnlyList<OperatorHelp> All => [.. Catalogue.All.Select(HomeOf).Distinct().OrderBy(assembly => assembly.FullName, StringComparer.Ordinal).SelectMany(assembly => Loaded.GetOrAdd(assembly, Load))];

    public string Notes => string.Join(", ", new[]
    {
        Operator.Traits.HasFlag(Traits.Lazy) ? "lazy" : null, Operator.Traits.HasFlag(Traits.Text) ? "text" : null,
        Operator.OnStream is null ? null : "streams", Operator.Traits.HasFlag(Traits.Impure) ? "impure" : null,
    }.OfType<string>());

    public static OperatorHelp? Find(Operator? definition) => definition is null ? null : Array.Find(Loaded.GetOrAdd(HomeOf(definition), Load), help => help.Operator == definition);

    public static string Of(Op op) => op.Operator is null
        ? string.Concat(op.Chain.Select(step => $"{OpText.Brief(step)}\n  {Find(step.Operator)?.Summary ?? "The input."}\n"))
        : Find(op.Operator)?.ToString() ?? $"{OpText.Brief(op)} is a value.\n";

    public static string Overview() => string.Concat(All.GroupBy(help => help.Topic, help => help.Operator.Names[0])
        .Select(topic => $"{topic.Key}\n{string.Concat(topic.Chunk(6).Select(line => $"  {string.Join("  ", line)}\n"))}"));

    public override string ToString() =>
        $"{Operator.Usage}{(Notes is "" ? "" : $"  ({Notes})")}\n  {Summary}\n{(Operator.Names is [_] ? "" : $"  Also spelled {string.Join(", ", Operator.Names[1..])}.\n")}  In C#: {Member}\n"
        + string.Concat(Examples.Select(example => $"    {example}\n"));

    private static Assembly HomeOf(Operator definition) => definition.Body.Method.Module.Assembly;

    private static OperatorHelp[] Load(Assembly assembly)
    {
        return [.. assembly.GetManifestResourceNames().Where(name => !name.Contains('/')).Order(StringComparer.Ordinal).SelectMany(file =>
        {
            using var reader = new StreamReader(assembly.GetManifestResourceStream(file)!);
            return Declaration().Matches(reader.ReadToEnd().ReplaceLineEndings("\n")).Select(found =>
            {
                var comment = XElement.Parse($"<doc>{found.Groups["doc"].Value.Replace("///", "")}</doc>", LoadOptions.PreserveWhitespace);
                string summary = string.Concat(comment.Element("summary")!.Nodes().Select(node => node is XElement code ? $"`{code.Value}`" : ((XText)node).Value));
                return new OperatorHelp(
                    Catalogue.Find(found.Groups["name"].Value)!, file.Split('.')[^1].Replace("ValueTypes", "Types"), $"{file.Split('.')[0]}.{found.Groups["member"]}",
                    string.Join(' ', summary.Split((char[])[' ', '\n'], StringSplitOptions.RemoveEmptyEntries)), [.. comment.Elements("example").Select(example => example.Value)], found.Groups["code"].Value.Trim());
            });
        })];
    }

    [GeneratedRegex("""(?<doc>(?: +///.*\n)+)(?<code> +public static Op (?<member>\w+) \{ get; \} = Define\w*\(\s*"(?<name>\w+).*\n(?:\n? {5,}\S.*\n| {4}[{}].*\n)*)""")]
    private static partial Regex Declaration();
}
