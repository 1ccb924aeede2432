namespace Varve;

/// <summary>What a <see cref="Value"/> holds.</summary>
public enum ValueKind
{
    /// <summary>Null, which is a value like any other.</summary>
    Null,

    /// <summary>True or false.</summary>
    Boolean,

    /// <summary>An integer of any size.</summary>
    Integer,

    /// <summary>A 64-bit floating-point number.</summary>
    Float,

    /// <summary>Unicode text.</summary>
    Text,

    /// <summary>A byte string.</summary>
    Bytes,

    /// <summary>An instant, to the microsecond.</summary>
    Time,

    /// <summary>Values in order.</summary>
    List,

    /// <summary>Values by key.</summary>
    Document,

    /// <summary>The address of a container. It can be stored in a container, but not inside a list or document.</summary>
    Reference,
}
