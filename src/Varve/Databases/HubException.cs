namespace Varve;

/// <summary>A hub refused something or could not be reached, or a replica that may only view was written to.</summary>
public sealed class HubException : VarveException
{
    internal HubException(int? status, string message, Exception? cause = null)
        : base(message, cause) => Status = status;

    /// <summary>The HTTP status that stands for it, such as 403 or 404; null if the hub could not be reached.</summary>
    public int? Status { get; }

    internal static HubException NoAppend(string hub) => new(
        403, $"This replica has no append privilege on {hub}, so nothing was written. Once the owner has granted it, sync again; to write to this copy all the same, detach it.");
}
