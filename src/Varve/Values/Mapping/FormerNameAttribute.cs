namespace Varve;

/// <summary>
/// Says what a renamed member was first called. It goes on being stored under that name, so that programs from before and
/// after the renaming read and write one field.
/// </summary>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Field | AttributeTargets.Parameter)]
public sealed class FormerNameAttribute(string name) : Attribute
{
    /// <summary>The member's name when it was first stored.</summary>
    public string Name { get; } = name;
}
