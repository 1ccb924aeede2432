using Varve.Storage;

namespace Varve;

/// <summary>The transactions open on this thread. A body is synchronous, so the thread is all that has to carry them.</summary>
internal static class AmbientTransactions
{
    [ThreadStatic]
    private static Frame? _innermost;

    public static Transaction? On(Store store)
    {
        for (Frame? frame = _innermost; frame is not null; frame = frame.Outer)
        {
            if (frame.Transaction.Store == store)
                return frame.Transaction;
        }

        return null;
    }

    public static T Within<T>(Transaction transaction, Func<Transaction, T> body)
    {
        Frame frame = _innermost = new Frame(transaction, _innermost);
        try
        {
            return body(transaction);
        }
        finally
        {
            _innermost = frame.Outer;
        }
    }

    private sealed record Frame(Transaction Transaction, Frame? Outer);
}
