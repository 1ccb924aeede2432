using System.Reflection;
using Varve.Mapping;

namespace Varve.Graphs;

/// <summary>
/// What a class gives the members that nothing is stored for. An initializer shows only by running the constructor.
/// </summary>
internal sealed class MemberDefaults(EntityShape shape)
{
    // Two objects made from different arguments, so that a default which depends on those shows as such.
    private readonly Lazy<object?[]> _samples = new(
        () => [.. new[] { false, true }.Take(shape.Parameters.Length == 0 ? 1 : 2)
            .Select(filled => Make(shape, field => Sample(field, filled)))],
        LazyThreadSafetyMode.PublicationOnly);

    /// <summary>The default that a member has in every object, if that can be told.</summary>
    public bool TryFixed(MemberField field, out object? value)
    {
        value = field.Member.Parameter is { HasDefaultValue: true } parameter ? parameter.DefaultValue : null;
        if (field.Member.Parameter is not null)
            return true;

        List<object?> values = [.. _samples.Value.OfType<object>().Select(field.Member.Get)];
        value = values.FirstOrDefault();
        if (shape.Parameters.Length == 0 || value is null)
            return values.Count > 0 && (value is not null || values.TrueForAll(each => each is null));
        return field is { MayBeNull: true, HoldsImmutables: true } && values is [var first, var second]
            && Equals(first, second);
    }

    /// <summary>Whether a member has only what it has in an object that nothing was put in.</summary>
    public bool IsBlank(MemberField field, List<object?> items)
    {
        if (items is not [{ } only] || field.Collection is not null)
            return items.Count == 0;
        if (field.Member.Parameter is { HasDefaultValue: false })
            return only is "" || only.Equals(field.Zero);
        return TryFixed(field, out object? byDefault) ? only.Equals(byDefault) : only is "";
    }

    /// <summary>Whether a member of an object like this one would read as something, were nothing stored for it.</summary>
    /// <param name="field">The member.</param>
    /// <param name="instance">The object.</param>
    /// <param name="likeness">Kept by the caller for that object, so that the constructor runs once.</param>
    public bool IsFilled(MemberField field, object instance, ref object? likeness)
    {
        if (field.Member.Parameter is { } parameter)
            return parameter is { HasDefaultValue: true, DefaultValue: not null };

        // The user's own objects are kept from the constructor, which might register itself with them.
        likeness ??= shape.Parameters.Length == 0
            ? _samples.Value[0]
            : Make(shape, other => other.HoldsObjects ? other.Collection?.Build([]) : other.Member.Get(instance));
        try
        {
            return likeness is null || !field.IsEmpty(field.Member.Get(likeness));
        }
        catch (Exception error) when (Converter.IsMismatch(error))
        {
            return true;
        }
    }

    private static object? Sample(MemberField field, bool filled)
    {
        Type type = Nullable.GetUnderlyingType(field.Member.Type) ?? field.Member.Type;
        if (field.Collection is { } collection)
            return collection.Build([]);
        if (!filled)
            return null;
        if (type == typeof(string))
            return "x";
        return type.IsPrimitive && type.IsAssignableTo(typeof(IConvertible)) ? ((IConvertible)1).ToType(type, null) : null;
    }

    private static object? Make(EntityShape shape, Func<MemberField, object?> argument)
    {
        try
        {
            object?[] arguments = shape.DefaultArguments();
            foreach (MemberField field in shape.Fields.Where(field => field.Member.Parameter is not null))
                arguments[field.Member.Parameter!.Position] = argument(field);
            return shape.Constructor.Invoke(arguments);
        }
        catch (Exception error) when (error is TargetInvocationException or MappingException)
        {
            return null;
        }
    }
}
