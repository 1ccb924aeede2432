namespace Varve.Sync;

/// <summary>Keeps two different databases from merging by accident. Both sides work it out from the same two introductions.</summary>
internal static class UidAgreement
{
    /// <summary>The uid that both will have.</summary>
    /// <exception cref="SyncException">They must not sync.</exception>
    public static Guid Settle(Introduction client, Introduction server, bool readOnly)
    {
        if (client.Uid == server.Uid || client.IsEmpty)
            return server.Uid;

        // A server that was wiped takes the identity of the first client to refill it.
        if (server.IsEmpty && !readOnly)
            return client.Uid;
        return client.WillMerge ? server.Uid : throw new SyncException(
            SyncProblemKind.DifferentDatabase,
            $"The client has data of the database {client.Uid}, and the server holds {server.Uid}. Sync into a new file; or, to join the two for good, pass --merge or set SyncOptions.Merge.");
    }
}
