using static Varve.Pipelines.Operator;

namespace Varve.Pipelines;

// Sharing a database through a hub.
public static partial class Ops
{
    /// <summary>The effect of sharing a database live with the context's hub, or with false of ending that. One that the hub lacks is published.</summary>
    /// <example>db | sync[true] | is_a[Effect] → true</example>
    /// <example>db | sync | run → error</example>
    public static Op Sync { get; } = Define("sync[on?]", Traits.Impure, c => new SyncEffect(c.In<Database>("a database"), !c.Has(0) || c.Flag(0)));

    /// <summary>The effect of removing a tag that <c>tag</c> gave a database.</summary>
    /// <example>db | untag["kitchen"] | is_a[Effect] → true</example>
    public static Op Untag { get; } = Define("untag[name]", Traits.Impure, c => new TagEffect(c.In<Database>("a database"), c.Text(0), Removes: true));

    /// <summary>
    /// The effect of giving a user, or <c>"group:name"</c>, the privilege <c>KW.view</c>, <c>KW.append</c> or <c>KW.discover</c> on a database, or
    /// on the one with a name.
    /// </summary>
    /// <example>"bo" | grant[KW.view, db] | get_field["Privilege"] | to_text → "View"</example>
    /// <example>"bo" | grant[KW.host, db] → error</example>
    public static Op Grant { get; } = Define("grant[privilege, database]", Traits.Impure, c => Granting(c, revokes: false));

    /// <summary>The effect of taking a privilege back.</summary>
    /// <example>"bo" | revoke["append", "ana/kitchen"] | get_field["Revokes"] → true</example>
    public static Op Revoke { get; } = Define("revoke[privilege, database]", Traits.Impure, c => Granting(c, revokes: true));

    /// <summary>The effect of opening <c>"owner/tag"</c>, or a uid, as a live replica: in a file, or in memory.</summary>
    /// <example>"ana/kitchen" | open_shared | is_a[Effect] → true</example>
    public static Op OpenShared { get; } = Define("open_shared[path?]", Traits.Impure, c => new OpenSharedEffect(c.Input is Guid uid ? uid.ToString() : c.In<string>("a name"), c.Has(0) ? c.Text(0) : null));

    private static GrantEffect Granting(Call c, bool revokes) => new(
        (c[1] as Database)?.Uid.ToString() ?? c.Argument<string>(1, "a database, or its name"),
        c.In<string>("a user or group"),
        c[0] as Privilege? ?? PrivilegeNames.Find(c[0] as string) ?? throw Misuse.Needs("KW.view, KW.append or KW.discover", c[0]),
        revokes);
}
