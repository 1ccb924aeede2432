using System.Buffers.Binary;
using Varve.Bundles;

namespace Varve.Storage;

/// <summary>Where the log stands after a row.</summary>
/// <param name="Position">That row's place.</param>
/// <param name="Highest">The highest timestamp applied.</param>
/// <param name="Fingerprint">A running hash of the commits, in their order.</param>
internal sealed record LogState(LogPosition Position, long Highest, ulong Fingerprint)
{
    public long Commits => Position.Commit;

    /// <summary>The replica's clock: the wall's, unless that would not be past everything applied.</summary>
    public long Clock(long wall) => Math.Max(wall, Highest + 1);

    public LogState After(Bundle bundle) => new(
        Position.Next(bundle.IsCommit),
        Math.Max(Highest, bundle.Id.Timestamp),
        bundle.IsCommit ? Mixed(BinaryPrimitives.ReadUInt64LittleEndian(bundle.Bytes)) : Fingerprint);

    public LogState AfterDecrypting(int bundles) => new(Position.Next(isCommit: true), Highest, Mixed((ulong)bundles));

    // SplitMix64's finalizer. Signatures are already random; this only makes their order count.
    private ulong Mixed(ulong with)
    {
        ulong mixed = Fingerprint ^ with;
        mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9;
        mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EB;
        return mixed ^ (mixed >> 31);
    }
}
