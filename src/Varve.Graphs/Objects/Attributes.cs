namespace Varve.Graphs;

/// <summary>Names a class's entity type, so that renaming the class does not strand its data.</summary>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class EntityNameAttribute(string name) : Attribute
{
    /// <summary>The name, without <c>ET.</c></summary>
    public string Name { get; } = name;
}

/// <summary>
/// Makes a Guid, text or integer member its entity's identity. Replicas that make one key offline have made one entity.
/// A key cannot change, and one that is used again after a removal starts empty.
/// </summary>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Field | AttributeTargets.Parameter)]
public sealed class EntityKeyAttribute : Attribute;

/// <summary>
/// Makes the objects in a member part of their owner. They are matched by key, or else by position and content, and are
/// updated in place. They end when they are taken out of it, and when it ends.
/// </summary>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Field | AttributeTargets.Parameter)]
public sealed class OwnedAttribute : Attribute;

/// <summary>
/// Stores a collection or an object as one value. That is compact, and of two offline edits the later wins whole.
/// </summary>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Field | AttributeTargets.Parameter)]
public sealed class OneValueAttribute : Attribute;
