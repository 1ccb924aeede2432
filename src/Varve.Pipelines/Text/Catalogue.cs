using System.Runtime.CompilerServices;
using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>Every operator and type, by its names in text.</summary>
internal static class Catalogue
{
    /// <summary>Zef's names that have no operator here, with what to use.</summary>
    public static readonly IReadOnlyDictionary<string, string> Retired = new OrderedDictionary<string, string>
    {
        ["out_old"] = "out_rel",
        ["out_out_old"] = "Out",
        ["in_old"] = "in_rel",
        ["in_in_old"] = "In",
        ["outs_old"] = "out_rels",
        ["ins_old"] = "in_rels",
        ["ins_and_outs_old"] = "ins_and_outs",
        ["L"] = "Outs",
        ["O"] = "out_or_nil",
        ["origin_rae"] = "discard_frame",
    };

    /// <summary>The operators that other packages add, with the class of each.</summary>
    public static readonly IReadOnlyDictionary<string, string> Elsewhere = new Dictionary<string, string>
    {
        ["start_graphql_server"] = "ServerOps",
        ["start_graphql_playground"] = "ServerOps",
        ["graphql_schema"] = "ServerOps",
        ["shared_stream"] = "NatsOps",
    };

    /// <summary>Names that came after the first release, whose scripts may have variables so called.</summary>
    public static readonly IReadOnlyList<string> Later =
        ["tx", "round", "floor", "ceil", "floor_divide", "shortest_path", "assigned", "_1"];

    public static readonly IReadOnlyDictionary<string, object> Constants =
        new[] { AtomType.ValueNode, AtomType.Delegate, AtomType.Transaction, AtomType.Root }.ToDictionary(type => type.Name, type => (object)type);

    private static readonly IReadOnlyDictionary<string, Operator> ByName = Load();

    public static IEnumerable<Operator> All => ByName.Values.Distinct();

    public static IEnumerable<string> Names => ByName.Keys.Concat(Constants.Keys);

    public static Operator? Find(string name) => ByName.GetValueOrDefault(name);

    public static string Unknown(string name, IEnumerable<string> more) =>
        Retired.TryGetValue(name, out string? successor) ? $"'{name}' is retired. Use {successor}."
        : name is "And" or "Or" or "Not" ? $"There is no '{name}'. Join tests with &, | and ~, as in (Z > 0) & ~(Z > 9)."
        : name == "If" ? "There is no 'If'. Use if_then_else_apply."
        : name == "units" ? "There is no 'units'. Write a duration as 3.5 | quantity[\"seconds\"]."
        : name == "make_primary" ? "'make_primary' has nothing to do here: every replica commits by itself."
        : Elsewhere.TryGetValue(name, out string? owner) ? $"'{name}' is in another package. Call {owner}.Register() before parsing it."
        : $"There is no operator, type or variable '{OpText.Brief(name).Trim('"')}'.{Suggestion(name, Names.Concat(more).Append("db"))}";

    /// <summary>A sentence that names the nearest candidate, if any is near.</summary>
    public static string Suggestion(string name, IEnumerable<string> candidates) =>
        Nearest(name, candidates) is { } nearest ? $" Did you mean {nearest}?" : "";

    public static string? Nearest(string name, IEnumerable<string> candidates) => name.Length > 64 ? null : candidates
        .Where(candidate => candidate.Length <= 64)
        .Select(candidate => (Name: candidate, Distance: Distance(Folded(name), Folded(candidate))))
        .Where(each => each.Distance <= 1 + (name.Length / 4) && each.Distance < name.Length)
        .OrderBy(each => each.Distance).ThenBy(each => Distance(name, each.Name)).ThenBy(each => each.Name, StringComparer.Ordinal)
        .Select(each => each.Name).FirstOrDefault();

    private static string Folded(string name) => name.Replace("_", "").ToUpperInvariant();

    // Edits between two words, with a swap of neighbours counting as one.
    private static int Distance(string left, string right)
    {
        int[,] edits = new int[left.Length + 1, right.Length + 1];
        for (int i = 0; i <= left.Length; i++)
        {
            for (int j = 0; j <= right.Length; j++)
            {
                edits[i, j] = i == 0 || j == 0 ? i + j : Math.Min(Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1, edits[i - 1, j - 1] + (left[i - 1] == right[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && left[i - 1] == right[j - 2] && left[i - 2] == right[j - 1])
                    edits[i, j] = Math.Min(edits[i, j], edits[i - 2, j - 2] + 1);
            }
        }

        return edits[left.Length, right.Length];
    }

    private static IReadOnlyDictionary<string, Operator> Load()
    {
        RuntimeHelpers.RunClassConstructor(typeof(Ops).TypeHandle);
        RuntimeHelpers.RunClassConstructor(typeof(ValueTypes).TypeHandle);
        return Operator.ByName;
    }
}
