using System.Runtime.CompilerServices;
using Varve.Storage;

namespace Varve;

/// <summary>Refuses, at run time, the asynchronous bodies that the compiler cannot see: those behind a delegate, or giving a ValueTask.</summary>
internal static class TransactionBodies
{
    public const string MustBeSynchronous =
        "A transaction's body must be synchronous: what it did after an await would fall outside the transaction. Await first, then transact.";

    public static Func<Transaction, bool> Of(Action body)
    {
        ArgumentNullException.ThrowIfNull(body);
        if (body.Method.IsDefined(typeof(AsyncStateMachineAttribute), inherit: false))
            throw new ArgumentException(MustBeSynchronous, nameof(body));
        return _ =>
        {
            body();
            return true;
        };
    }

    public static Func<Transaction, T> Of<T>(Func<T> body)
    {
        ArgumentNullException.ThrowIfNull(body);
        return Result<T>.IsAwaitable ? throw new ArgumentException(MustBeSynchronous, nameof(body)) : _ => body();
    }

    private static class Result<T>
    {
        public static readonly bool IsAwaitable = typeof(T).IsAssignableTo(typeof(Task)) || typeof(T) == typeof(ValueTask)
            || (typeof(T).IsGenericType && typeof(T).GetGenericTypeDefinition() == typeof(ValueTask<>));
    }
}
