using System.Globalization;
using Varve.Storage;

namespace Varve.Tests;

public sealed class PlatformTests : Sandbox
{
    [Fact]
    public void When_the_map_cannot_grow_the_write_fails_reading_goes_on_and_all_is_well_once_it_can()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Only Linux enforces a limit on address space.");
        Child child = Start(Child.Helper, "fill-the-address-space", PathOf("db.varve"));
        Assert.Equal("1", child.ReadLine());
        Assert.Contains("too little address space", child.ReadLine());
        int[] counts = [.. child.ReadLine().Split(' ').Select(count => int.Parse(count, CultureInfo.InvariantCulture))];
        Assert.InRange(counts[0], 2, 110);
        Assert.Equal([counts[0], counts[0], counts[0]], counts);

        Database db = Open("db.varve", Options with { Clock = TimeProvider.System });
        db.Sequence("blobs").AddRange([new byte[50 << 20], new byte[50 << 20]]);
        Assert.Contains("too little address space", child.Succeed());
        Assert.Equal((counts[0] + 3, "after"), (db.Sequence("blobs").Count, (string)db.Sequence("blobs")[^1]));
        AssertSound(db);
    }

    [Fact]
    public void A_32_bit_process_is_refused_with_the_remedy() =>
        Assert.Contains("x64 or arm64", Assert.Throws<VarveException>(() => NativeLmdb.RequireWordSize(4)).Message);
}
