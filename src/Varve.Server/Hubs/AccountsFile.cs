namespace Varve.Server;

/// <summary>Opens an embedded hub's accounts, and never lets new or foreign ones take the place of those it had.</summary>
internal static class AccountsFile
{
    /// <exception cref="VarveException">The folder holds a hub whose accounts are lost.</exception>
    public static Database Open(HubFolder folder, DatabaseOptions options)
    {
        if (Fault(folder, options) is { } fault)
            throw new VarveException(Refusal(folder, fault));

        folder.Make();
        var accounts = Database.Open(folder.Accounts, options);
        try
        {
            if (KnownUid(folder) is null)
                Remember(folder, accounts.Uid);
            return accounts;
        }
        catch
        {
            accounts.Dispose();
            throw;
        }
    }

    /// <summary>Leaves the folder an empty hub, and gives where its old files are kept.</summary>
    public static List<string> StartAfresh(HubFolder folder)
    {
        DatabaseOptions options = HubBackend.OpeningOptionsFor(folder, new HubServerOptions());
        using FileStream claim = folder.Claim();
        if (Fault(folder, options) is null)
            throw new VarveException($"The accounts in '{folder.Root}' are in order, so nothing was changed.");

        string?[] kept = [ExpectedFile.SetAside(folder.Accounts), ExpectedFile.SetAside(folder.Databases)];
        using var accounts = Database.Open(folder.Accounts, options);
        Remember(folder, accounts.Uid);
        return [.. kept.OfType<string>()];
    }

    private static string Refusal(HubFolder folder, string fault) =>
        $"The hub's file of accounts, '{folder.Accounts}', {fault}. Restore it from a backup; or, to start with no users "
        + $"and no databases, run 'varve hub start-afresh {folder.Root} --accounts'.";

    private static string? Fault(HubFolder folder, DatabaseOptions options)
    {
        if (KnownUid(folder) is { } uid)
            return ExpectedFile.Fault(folder.Accounts, uid, options);

        // With no uid kept, this is a new hub, a backup, or a hub of the first release.
        if (!folder.HoldsHub || IsBeingMade(folder))
            return null;
        return ExpectedFile.Fault(folder.Accounts, options, found => Mismatch(folder, found));
    }

    // Two commands may make one hub at once, and the second then finds a file that the first has not yet filled.
    private static bool IsBeingMade(HubFolder folder) =>
        !File.Exists(folder.ServingLock) && !folder.DatabaseFiles.Any()
        && DateTime.UtcNow - File.GetLastWriteTimeUtc(folder.Accounts) < TimeSpan.FromSeconds(10)
        && Directory.GetDirectories(folder.Root).Length == 0;

    private static string? Mismatch(HubFolder folder, Database found)
    {
        var texts = new List<string>();
        foreach ((Key key, Value record) in found.Root)
        {
            if (!key.ToString().Contains('/') || record.Kind != ValueKind.Text)
                return "holds something other than a hub's accounts";
            texts.Add((string)record);
        }

        IEnumerable<string> ids = folder.DatabaseFiles.Select(file => Path.GetFileNameWithoutExtension(file));
        List<string> stored = [.. ids.Where(id => Guid.TryParse(id, out _)).Select(id => $"{Guid.Parse(id)}")];
        bool namesAny = stored.Exists(id => texts.Exists(text => text.Contains(id, StringComparison.Ordinal)));
        return stored.Count == 0 || namesAny ? null : "knows none of the databases in this hub's folder";
    }

    private static Guid? KnownUid(HubFolder folder) =>
        File.Exists(folder.AccountsUid) && Guid.TryParse(File.ReadAllText(folder.AccountsUid), out Guid uid) ? uid : null;

    private static void Remember(HubFolder folder, Guid uid)
    {
        string partial = $"{folder.AccountsUid}.{Guid.NewGuid():N}";
        File.WriteAllText(partial, $"{uid}\n");
        File.Move(partial, folder.AccountsUid, overwrite: true);
    }
}
