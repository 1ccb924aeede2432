using System.Collections;
using System.Runtime.CompilerServices;
using Varve.Graphs;
using Varve.Mapping;

namespace Varve.Pipelines;

/// <summary>Turns what a pipeline holds into the type that a C# caller or lambda asks for.</summary>
internal static class Conversion
{
    public static T To<T>(object? value) => value is T same ? same : (T)To(typeof(T), value)!;

    public static object? To(Type type, object? value)
    {
        Type[] parts = type.IsArray ? [type.GetElementType()!] : type.GenericTypeArguments;
        return value switch
        {
            _ when type.IsInstanceOfType(value) => value,
            null when !type.IsValueType || Nullable.GetUnderlyingType(type) is not null => null,
            _ when type == typeof(Value) => Data.ToValue(value),
            _ when type == typeof(Wish) => new WishReader(null).Read(value),
            Atom atom when type.BaseType == typeof(Atom) && atom.Type == EntityShape.Of(parts[0]).Type => Activator.CreateInstance(type, atom),
            ItemMap map when parts is [var key, var item] && typeof(Dictionary<,>).MakeGenericType(parts) is var made && type.IsAssignableFrom(made) =>
                Filled((IDictionary)Activator.CreateInstance(made)!, map, key, item),
            ItemList or LazyItems when type.IsAssignableTo(typeof(ITuple)) && ((IEnumerable<object?>)value).Take(parts.Length + 1).ToList() is var items && items.Count == parts.Length =>
                Activator.CreateInstance(type, [.. parts.Zip(items, To)]),
            ItemList or LazyItems when parts is [var item] && typeof(List<>).MakeGenericType(parts) is var made && (type.IsArray || type.IsAssignableFrom(made)) =>
                ArrayOf(item, [.. (IEnumerable<object?>)value]) is var array && type.IsArray ? array : Activator.CreateInstance(made, array),
            _ => Mapped(type, value),
        };
    }

    private static object? Mapped(Type type, object? value)
    {
        try
        {
            return Converters.For(type).Read(Data.ToValue(value));
        }
        catch (Exception error) when (error is MappingException or Misuse)
        {
            throw new InvalidCastException($"{MappingException.NameOf(type)} cannot hold {OpText.Describe(value)}.", error);
        }
    }

    private static Array ArrayOf(Type type, List<object?> items)
    {
        var array = Array.CreateInstance(type, items.Count);
        for (int i = 0; i < items.Count; i++)
            array.SetValue(To(type, items[i]), i);
        return array;
    }

    private static IDictionary Filled(IDictionary made, ItemMap map, Type keys, Type values)
    {
        foreach ((object? key, object? value) in map.Entries)
            made[To(keys, key)!] = To(values, value);
        return made;
    }
}
