using Varve.Storage;

namespace Varve;

/// <summary>What a replica remembers of its privilege on a hub.</summary>
public static class ViewOnlyReplicas
{
    extension(Database database)
    {
        /// <summary>Whether a hub last said that it may only view, so that a write throws <see cref="HubException"/>. This lasts while it is offline or closed.</summary>
        public bool IsViewOnly => database.Reads.Read(null, (reader, _) => Meta.ViewOnlyAt(reader)) is not null;

        /// <summary>Lets a replica that may only view be written to, until it next connects to that hub. Its commits stay unsent.</summary>
        public void Detach() => database.Writes.SetMeta(rows => Meta.SetViewOnlyAt(rows, null));
    }
}
