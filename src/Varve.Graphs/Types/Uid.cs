using System.Text.Json.Serialization;
using Varve.Bundles;

namespace Varve.Graphs;

/// <summary>
/// Names an atom, for good and everywhere: on every replica, after a reset, and in any database that it is merged into.
/// It is a muid, followed for a single-valued field's relation or attribute by the way from its owner.
/// </summary>
[StoredForms.OfUid]
[JsonConverter(typeof(JsonNotationConverter<Uid>))]
public readonly record struct Uid
{
    private const char RelationStep = 'r', AttributeStep = 'a', DelegateStep = 'd';

    internal Uid(Muid start, string? steps = null) => (Start, Steps) = (start, steps);

    internal static Uid Root => new(Muid.Global(ContainerKind.Vertex));

    internal Muid Start { get; }

    /// <summary>Each is a slash, a letter, a colon and an escaped name.</summary>
    internal string? Steps { get; }

    /// <summary>What edges and properties know it by.</summary>
    internal Muid Address => Steps is null ? Start : DerivedAddress.Of(ContainerKind.Vertex, Start, Steps).Address;

    internal bool IsTransaction => Steps is null && Start.Offset == 0;

    /// <summary>For a single-valued field's relation or attribute, whose field it is.</summary>
    internal (Uid Owner, RelationType Field, bool IsAttribute)? FieldPart => Last is (RelationStep or AttributeStep, var name, var owner) last
        ? (owner, Types.RT[name], last.Letter == AttributeStep)
        : null;

    /// <summary>For a delegate, its key in the blueprint.</summary>
    internal string? DelegateKey => Last is (DelegateStep, var key, _) ? key : null;

    private (char Letter, string Name, Uid Before)? Last =>
        Steps?.LastIndexOf('/') is int at ? (Steps[at + 1], Uri.UnescapeDataString(Steps[(at + 3)..]), new Uid(Start, at == 0 ? null : Steps[..at])) : null;

    /// <summary>Reads the text that <see cref="ToString"/> gives.</summary>
    /// <exception cref="FormatException">It is no uid.</exception>
    public static Uid Parse(string text) => TryParse(text, out Uid uid) ? uid : throw new FormatException($"'{text}' is not an atom's uid.");

    /// <summary>Reads the text that <see cref="ToString"/> gives, and says whether it could.</summary>
    public static bool TryParse(string? text, out Uid uid)
    {
        uid = default;
        string[] parts = (text ?? "").Split('/');
        if (text is not { Length: < Limits.KeyBytes } || !Muid.TryParse(parts[0], out Muid start) || !start.IsWritable || !parts.Skip(1).All(IsStep))
            return false;
        uid = new Uid(start, parts.Length == 1 ? null : text[parts[0].Length..]);
        return true;

        static bool IsStep(string step) => step is [RelationStep or AttributeStep or DelegateStep, ':', _, ..] && Uri.UnescapeDataString(step[2..]) is var name
            && Uri.EscapeDataString(name) == step[2..] && (step[0] == DelegateStep || System.Text.Encoding.UTF8.GetByteCount(name) <= 1024);
    }

    /// <summary>Text that can be stored and parsed later.</summary>
    public override string ToString() => Start + Steps;

    internal static Uid OfDelegate(string key) => new Uid(Addresses.Graph).Then(DelegateStep, key);

    internal static Uid OfTransaction(Commit commit) => new(new Muid(commit.Timestamp.Microseconds, commit.Chain.Medallion, 0));

    internal Uid FieldRelation(RelationType field) => Then(RelationStep, field.Name);

    internal Uid FieldAttribute(RelationType field) => Then(AttributeStep, field.Name);

    private Uid Then(char letter, string name) => new(Start, $"{Steps}/{letter}:{Uri.EscapeDataString(name)}");
}
