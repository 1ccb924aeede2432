namespace Varve;

/// <summary>A database on a hub, as one user sees it.</summary>
public sealed record HubListing
{
    internal HubListing(Value json)
    {
        (Uid, Owner, Tags, Privileges) = ((Guid)json["uid"], (string)json["owner"], [.. json["tags"].Items.Select(tag => (string)tag)], PrivilegesIn(json["privileges"]));
        Grants = json["grants"].Fields.ToDictionary(grant => (string)grant.Key, grant => PrivilegesIn(grant.Value));
    }

    /// <summary>Its uid, which every replica shares.</summary>
    public Guid Uid { get; }

    /// <summary>The user who published it.</summary>
    public string Owner { get; }

    /// <summary>The tags that its owner has given it.</summary>
    public IReadOnlyList<string> Tags { get; }

    /// <summary>What to open it by: <c>owner/tag</c>, or its uid if it has no tag.</summary>
    public string Name => Tags is [var tag, ..] ? $"{Owner}/{tag}" : Uid.ToString();

    /// <summary>What this user may do.</summary>
    public IReadOnlyList<Privilege> Privileges { get; }

    /// <summary>What has been granted, by user or <c>group:name</c>. Only the owner sees any.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<Privilege>> Grants { get; }

    private static IReadOnlyList<Privilege> PrivilegesIn(Value names) =>
        [.. Enum.GetValues<Privilege>().Where(privilege => names.Items.Contains(PrivilegeNames.Of(privilege)))];
}
