namespace Varve;

/// <summary>How an entry differs between two moments.</summary>
public enum DifferenceKind
{
    /// <summary>It is there only at the second.</summary>
    Added,

    /// <summary>It is there only at the first.</summary>
    Removed,

    /// <summary>It holds something else.</summary>
    Changed,

    /// <summary>It is an item that changed places with others.</summary>
    Moved,
}

/// <summary>One entry that differs between two moments.</summary>
public sealed record Difference
{
    internal Difference(Container container, DifferenceKind kind) => (Container, Kind) = (container, kind);

    /// <summary>Its container, as of the second moment.</summary>
    public Container Container { get; }

    /// <summary>How it differs.</summary>
    public DifferenceKind Kind { get; }

    /// <summary>Which entry it is.</summary>
    public Subject Subject { get; internal init; }

    /// <summary>What it held at the first moment, if it was there and held anything.</summary>
    public Value? Before { get; internal init; }

    /// <summary>What it holds at the second moment, if it is there and holds anything.</summary>
    public Value? After { get; internal init; }

    /// <summary>An edge's source and target.</summary>
    public Pair? Ends { get; internal init; }

    /// <summary>One line, such as <c>Changed theme in KeyMap …: "dark" -> "light"</c>.</summary>
    public override string ToString()
    {
        string values = Kind == DifferenceKind.Changed ? $"{Before?.ToJson()} -> {After?.ToJson()}" : (After ?? Before)?.ToJson() ?? Ends?.ToString() ?? "";
        return $"{Kind} {(Subject == default ? "" : $"{Subject} in ")}{Container}{(values.Length == 0 ? "" : ": " + values)}";
    }
}
