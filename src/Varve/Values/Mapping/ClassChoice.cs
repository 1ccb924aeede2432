namespace Varve.Mapping;

/// <summary>Decides which class a document is read as, among a type and those declared below it.</summary>
internal sealed class ClassChoice
{
    private readonly Type _type;
    private readonly Dictionary<Value, Type> _byTag = [];
    private readonly string _jsonTagField;

    public ClassChoice(Type type)
    {
        _type = type;
        _jsonTagField = DerivedClasses.JsonTagField(type);
        Tag = DerivedClasses.TagOf(type);
        Derived = DerivedClasses.Below(type);
        foreach (Type each in Derived.Length == 0 || type.IsAbstract ? Derived : [type, .. Derived])
        {
            if (DerivedClasses.TagOf(each) is { } tag && !_byTag.TryAdd(tag, each))
            {
                throw new MappingException(
                    type, null, $"two of its classes are both called {tag.ToJson()}. Give one a discriminator.");
            }
        }
    }

    /// <summary>What the type's own documents say their class is, if they do.</summary>
    public Value? Tag { get; }

    public Type[] Derived { get; }

    public Type Of(Value document)
    {
        if (Derived.Length == 0)
            return _type;
        if (document.Fields.TryGetValue(DerivedClasses.TagField, out Value tag)
            || document.Fields.TryGetValue(_jsonTagField, out tag))
        {
            return _byTag.GetValueOrDefault(tag)
                ?? throw new MappingException(
                    _type, null, $"its class is {tag.ToJson()}, which no [JsonDerivedType] here declares.");
        }

        if (!_type.IsAbstract)
            return _type;

        // One that was stored before its class was declared may still be told by its members.
        return Array.FindAll(Derived, HasJustTheseMembers) is [Type only]
            ? only
            : throw new MappingException(_type, null, "the document does not say its class. Read it as that class.");

        bool HasJustTheseMembers(Type derived) =>
            RecordShape.Of(derived).Members.Select(member => (Key)member.StoredName)
                .ToHashSet()
                .SetEquals(document.Fields.Keys);
    }
}
