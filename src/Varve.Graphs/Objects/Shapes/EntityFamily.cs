using System.Collections.Concurrent;
using Varve.Mapping;

namespace Varve.Graphs;

/// <summary>A declared class, with those that are declared to derive from it. Each is an entity type of its own.</summary>
internal sealed class EntityFamily
{
    private static readonly ConcurrentDictionary<Type, EntityFamily> Known = new();
    private static readonly ConcurrentDictionary<MemberField, EntityShape[]> KeySharers = new();

    private EntityFamily(Type declared)
    {
        if (!EntityShape.IsEntity(declared))
        {
            throw new MappingException(
                declared, null, "only a record or class can be an entity. Make this a member of one.");
        }

        Declared = declared;
        Type[] derived = DerivedClasses.Below(declared);
        Shapes =
            [.. (declared.IsAbstract && derived.Length > 0 ? derived : [declared, .. derived]).Select(EntityShape.Of)];
        if (Shapes.CountBy(shape => shape.Type).FirstOrDefault(type => type.Value > 1).Key is { } repeated)
        {
            throw new MappingException(
                declared, null, $"two of its classes are both {repeated}. Give one an [EntityName].");
        }
    }

    public Type Declared { get; }

    public EntityShape[] Shapes { get; }

    public static EntityFamily Of(Type declared) =>
        Known.GetOrAdd(declared, static declared => new EntityFamily(declared));

    /// <summary>The classes among which a key is unique: all that inherit it from a class that declares them.</summary>
    public static EntityShape[] SharingKey(EntityShape shape, MemberField key) => KeySharers.GetOrAdd(key, _ =>
    {
        Type? top = RecordShape.Lineage(shape.Class).LastOrDefault(ancestor =>
            ancestor.IsAssignableTo(key.Member.Info.DeclaringType)
                && DerivedClasses.Below(ancestor).Contains(shape.Class));
        return Of(top ?? shape.Class).Shapes;
    });

    public EntityShape? Find(AtomType? type) => Array.Find(Shapes, shape => shape.Type == type);

    public EntityShape ShapeOf(object instance) =>
        Array.Find(Shapes, shape => shape.Class == instance.GetType())
            ?? throw DerivedClasses.NotDeclared(Declared, instance.GetType());

    /// <summary>Such as <c>ET.Dog or ET.Cat</c>.</summary>
    public override string ToString() => string.Join(" or ", Shapes.Select(shape => shape.Type));
}
