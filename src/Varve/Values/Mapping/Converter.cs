using System.Reflection;

namespace Varve.Mapping;

/// <summary>Turns one .NET type into values and back.</summary>
internal abstract class Converter(Type type)
{
    private readonly bool _allowsNull = !type.IsValueType || Nullable.GetUnderlyingType(type) is not null || type == typeof(Value);

    protected Type Type { get; } = type;

    /// <summary>Whether its values hold records, at any depth, to which a later program may have added members.</summary>
    public virtual bool HasMembers => false;

    /// <summary>Whether a failure is the data's or the mapped type's doing, and so worth naming the member for.</summary>
    public static bool IsMismatch(Exception error) =>
        error is InvalidCastException or OverflowException or FormatException or ArgumentException or TargetInvocationException
        || (error is VarveException and not (MappingException or LimitExceededException));

    public Value Write(object? source, int depth)
    {
        if (source is null)
            return Value.Null;
        if (depth > Limits.Nesting)
            throw new MappingException(Type, null, $"it refers to itself, or nests deeper than {Limits.Nesting} levels.");

        try
        {
            return WriteCore(source, depth);
        }
        catch (Exception error) when (IsMismatch(error))
        {
            throw Mismatch(null, error);
        }
    }

    public object? Read(Value value)
    {
        if (value.Kind == ValueKind.Null && Type != typeof(Value))
            return _allowsNull ? null : throw new MappingException(Type, null, $"the value is null, which {MappingException.NameOf(Type)} cannot hold.");

        try
        {
            return ReadCore(value);
        }
        catch (Exception error) when (IsMismatch(error))
        {
            throw Mismatch(null, error);
        }
    }

    /// <summary>What a stored value becomes when it is read and written again; null if it cannot be read.</summary>
    public Value? AsRead(Value stored)
    {
        try
        {
            return Write(Read(stored), 0);
        }
        catch (MappingException)
        {
            return null;
        }
    }

    /// <summary>A value just written, with all in the one that it replaces that this type has no member for.</summary>
    public Value Revise(Value stored, Value written) =>
        stored.Kind == written.Kind && stored.Kind is ValueKind.Document or ValueKind.List
            ? ReviseCore(stored, written)
            : written;

    protected virtual Value ReviseCore(Value stored, Value written) => written;

    protected MappingException Mismatch(string? member, Exception error) => error switch
    {
        MappingException inner => new(Type, member, inner.Problem, inner),
        TargetInvocationException { InnerException: { } thrown } => Mismatch(member, thrown),
        _ => new(Type, member, char.ToLowerInvariant(error.Message.FirstOrDefault(' ')) + string.Concat(error.Message.Skip(1)), error),
    };

    protected abstract Value WriteCore(object source, int depth);

    protected abstract object? ReadCore(Value value);
}
