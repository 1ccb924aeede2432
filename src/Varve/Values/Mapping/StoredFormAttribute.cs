namespace Varve.Mapping;

/// <summary>Gives a type of a layer above its one stored form, in place of a document of its members.</summary>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Struct)]
internal abstract class StoredFormAttribute : Attribute
{
    public abstract Value Write(object source);

    public abstract object Read(Value value);
}
