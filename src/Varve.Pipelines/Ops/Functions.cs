using System.Collections.Concurrent;
using System.Linq.Expressions;
using System.Reflection;

namespace Varve.Pipelines;

/// <summary>A delegate of the program's, and the text it was written as if that is known.</summary>
internal sealed record HostFunction(Delegate Code, string? Source)
{
    public int Arity { get; } = Code.GetType().GetMethod(nameof(Action.Invoke))!.GetParameters().Length;

    public override string ToString() => Source ?? "function";
}

/// <summary>Calls a program's delegates with what a pipeline holds.</summary>
internal static class Functions
{
    private static readonly ConcurrentDictionary<Type, Func<Delegate, object?[], object?>> Callers = new();

    public static Op ToOp(Delegate function, string? source) => Ops.Func.With([new HostFunction(function, source)]);

    /// <summary>A function of several parameters that is given one tuple gets its items, as from a dictionary or <c>zip</c>.</summary>
    public static object? Invoke(HostFunction function, object?[] values)
    {
        if (function.Arity == 0)
            values = [];
        else if (function.Arity > 1 && values is [ItemList tuple])
            values = [.. tuple];
        return values.Length == function.Arity
            ? Callers.GetOrAdd(function.Code.GetType(), CallerFor)(function.Code, values)
            : throw new Misuse($"The function takes {function.Arity} values, and there {(values.Length == 1 ? "is" : "are")} {values.Length}.");
    }

    private static Func<Delegate, object?[], object?> CallerFor(Type type)
    {
        MethodInfo invoke = type.GetMethod(nameof(Action.Invoke))!;
        if (invoke.ReturnType.GetMethod(nameof(Task.GetAwaiter)) is not null)
            throw new Misuse("A pipeline cannot wait for an async function. Give it a stream of the results, from Observable.FromAsync.");

        (ParameterExpression code, ParameterExpression values) = (Expression.Parameter(typeof(Delegate)), Expression.Parameter(typeof(object[])));
        Expression called = Expression.Invoke(Expression.Convert(code, type), invoke.GetParameters().Select((parameter, i) =>
            Expression.Call(typeof(Conversion), nameof(Conversion.To), [parameter.ParameterType], Expression.ArrayIndex(values, Expression.Constant(i)))));
        return Expression.Lambda<Func<Delegate, object?[], object?>>(
            invoke.ReturnType == typeof(void) ? Expression.Block(called, Expression.Constant(null)) : Expression.Convert(called, typeof(object)), code, values).Compile();
    }
}
