using System.Runtime.CompilerServices;

namespace Varve.Pipelines;

/// <summary>An effect that talks to the context's hub.</summary>
public abstract record HubEffect : Effect
{
    private protected HubEffect()
    {
    }

    /// <inheritdoc/>
    protected sealed override object? Perform(PipelineContext context) =>
        PerformAsync(context.Hub ?? throw new Misuse("There is no hub here. Set one in the pipeline's context; for the command, pass --hub."), context.Cancellation).GetAwaiter().GetResult();

    private protected abstract Task<object?> PerformAsync(HubClient hub, CancellationToken cancellation);
}

/// <summary>Turns the live sharing of a database on or off. One that the hub does not have is published, with no tag. It waits until the two are in step.</summary>
public sealed record SyncEffect(Database Database, bool IsOn = true) : HubEffect
{
    private static readonly ConditionalWeakTable<Database, SyncLink> Links = [];

    /// <summary>Its name and values.</summary>
    public override string ToString() => EffectText.Of(this);

    private protected override async Task<object?> PerformAsync(HubClient hub, CancellationToken cancellation)
    {
        if (Links.Remove(Database, out SyncLink? old))
            await old.DisposeAsync().ConfigureAwait(false);
        if (!IsOn)
            return null;
        try
        {
            await hub.FindAsync(Database.Uid.ToString(), cancellation).ConfigureAwait(false);
        }
        catch (HubException absent) when (absent.Status == 404)
        {
            await hub.RegisterAsync(Database, null, force: false, cancellation).ConfigureAwait(false);
        }

        await Links.GetOrAdd(Database, database => hub.Connect(database, database.Uid.ToString())).WaitUntilSyncedAsync(cancellation).ConfigureAwait(false);
        return null;
    }
}

/// <summary>Publishes a database under a tag, and gives the name that others open it by; or removes the tag, and says whether it had it.</summary>
public sealed record TagEffect(Database Database, string Tag, bool Removes = false) : HubEffect
{
    /// <summary>Whether to take the tag from another of the user's databases.</summary>
    public bool Force { get; init; }

    /// <summary>Its name and values.</summary>
    public override string ToString() => EffectText.Of(this);

    private protected override async Task<object?> PerformAsync(HubClient hub, CancellationToken cancellation)
    {
        if (Removes)
            return await hub.UntagAsync(Database.Uid.ToString(), Tag, cancellation).ConfigureAwait(false);
        await (await hub.PublishAsync(Database, Tag, Force, cancellation).ConfigureAwait(false)).DisposeAsync().ConfigureAwait(false);
        return $"{(await hub.FindAsync(Database.Uid.ToString(), cancellation).ConfigureAwait(false)).Owner}/{Tag.ToLowerInvariant()}";
    }
}

/// <summary>Grants or revokes a privilege, and says whether that changed anything.</summary>
/// <param name="Name">The database: <c>owner/tag</c>, or its uid.</param>
/// <param name="Subject">A user, or <c>group:name</c>.</param>
/// <param name="Privilege">What they may do.</param>
/// <param name="Revokes">Whether it is taken back.</param>
public sealed record GrantEffect(string Name, string Subject, Privilege Privilege, bool Revokes = false) : HubEffect
{
    private protected override async Task<object?> PerformAsync(HubClient hub, CancellationToken cancellation) =>
        await (Revokes ? hub.RevokeAsync(Name, Subject, Privilege, cancellation) : hub.GrantAsync(Name, Subject, Privilege, cancellation)).ConfigureAwait(false);
}

/// <summary>Gives a live replica of a database on the hub: in a file, or in memory. Its link ends when it is disposed.</summary>
public sealed record OpenSharedEffect(string Name, string? Path = null) : HubEffect
{
    private protected override async Task<object?> PerformAsync(HubClient hub, CancellationToken cancellation) => (await hub.OpenAsync(Name, Path, null, cancellation).ConfigureAwait(false)).Database;
}
