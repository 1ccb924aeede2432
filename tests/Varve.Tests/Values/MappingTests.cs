using System.Collections.Immutable;
using System.Numerics;
using System.Text.Json.Serialization;

namespace Varve.Tests;

public sealed class MappingTests : Sandbox
{
    private enum Colour : long
    {
        Red = 1,
        Deep = long.MinValue,
    }

    [Flags]
    private enum Access : byte
    {
        Read = 1,
        Write = 2,
    }

    [Fact]
    public void Times_decimals_Guids_enums_and_extreme_integers_come_back_exactly()
    {
        var ticks = new DateTime(638_000_000_000_000_007);
        foreach (DateTime time in new[] { ticks, DateTime.SpecifyKind(ticks, DateTimeKind.Utc), DateTime.SpecifyKind(ticks, DateTimeKind.Local), DateTime.UnixEpoch, DateTime.MinValue, DateTime.MaxValue })
            Assert.Equal((time.Ticks, time.Kind), Stored(time) is var read ? (read.Ticks, read.Kind) : default);
        foreach (DateTimeOffset time in new[] { new(ticks, TimeSpan.FromMinutes(-210)), new(ticks, TimeSpan.Zero), DateTimeOffset.MinValue, DateTimeOffset.MaxValue })
            Assert.True(time.EqualsExact(Stored(time)));
        foreach (decimal number in new[] { 1.10m, decimal.MaxValue, decimal.MinValue, 0.0000000000000000000000000001m, -0.50m })
            Assert.Equal(decimal.GetBits(number), decimal.GetBits(Stored(number)));

        AssertComesBack(Guid.NewGuid());
        AssertComesBack((Colour.Red, Colour.Deep, (Colour)(-42), Access.Read | Access.Write, (Access)200));
        AssertComesBack((long.MinValue, ulong.MaxValue, Int128.MinValue, UInt128.MaxValue, BigInteger.Pow(-7, 99), sbyte.MinValue, 'é', float.Epsilon, Half.MaxValue));
        AssertComesBack((DateOnly.MaxValue, TimeOnly.MaxValue, TimeSpan.MinValue, new Uri("https://example.org/a?b"), (int?)null, (int?)3));
    }

    // These forms are signed into history. docs/format.md lists the same vectors.
    [Fact]
    public void The_stored_forms_never_change()
    {
        Assert.Equal("""{"@decimal":"-1.10"}""", Value.From(-1.10m).ToJson());
        Assert.Equal("""{"@guid":"00112233-4455-6677-8899-aabbccddeeff"}""", Value.From(new Guid("00112233-4455-6677-8899-AABBCCDDEEFF")).ToJson());
        Assert.Equal("""{"$time":1000001}""", Value.From(DateTime.UnixEpoch.AddTicks(10_000_010)).ToJson());
        Assert.Equal("""{"@time":"1970-01-01T00:00:00.0000001Z"}""", Value.From(DateTime.UnixEpoch.AddTicks(1)).ToJson());
        Assert.Equal("""{"@time":"2031-03-09T08:00:00.0000000"}""", Value.From(new DateTime(2031, 3, 9, 8, 0, 0)).ToJson());
        Assert.Equal("""{"@time":"2031-03-09T08:00:00.0000000+02:00"}""", Value.From(new DateTimeOffset(2031, 3, 9, 8, 0, 0, TimeSpan.FromHours(2))).ToJson());
        Assert.Equal("""{"@date":"2031-03-09"}""", Value.From(new DateOnly(2031, 3, 9)).ToJson());
        Assert.Equal("""{"@timeOfDay":"08:30:00.0000000"}""", Value.From(new TimeOnly(8, 30)).ToJson());
        Assert.Equal("""{"@duration":"1.02:00:00"}""", Value.From(TimeSpan.FromHours(26)).ToJson());
        Assert.Equal("""["Read","Read, Write",200]""", Value.From(new[] { Access.Read, Access.Read | Access.Write, (Access)200 }).ToJson());
        Assert.Equal("""{"Title":"Water","Done":false,"Note":null}""", Value.From(new Chore("Water", false)).ToJson());
    }

    [Fact]
    public void Records_structs_and_anonymous_types_come_back_equal()
    {
        AssertComesBack(new Plan(new Chore("Water", true, "twice"), new Point(1, -2)) { Owner = "ana" });
        AssertComesBack(new { Name = "x", Inner = new { Count = 2 } });
        AssertComesBack(new Doubling(2));
        AssertComesBack(new Prefixed("x"));
        AssertComesBack(new Gauge { Max = 500, Level = 300 });
        AssertComesBack((new Vector2(1, 2), KeyValuePair.Create(1, "a")));
        Assert.Equal([1f, 2f], Stored(new Holder<ReadOnlyMemory<float>>(new[] { 1f, 2f })).Held.ToArray());
    }

    [Fact]
    public void An_ordinary_class_keeps_state_behind_private_setters_and_fields()
    {
        var account = new Account("A-1") { Ignored = "no", Renamed = 5, Tags = { "b" } };
        account.Deposit(2.50m);

        Account read = Stored(account);

        Assert.Equal(("A-1", 2.50m, 1, 5, null), (read.Number, read.Balance, read.Deposits, read.Renamed, read.Ignored));
        Assert.Equal(["default", "b"], read.Tags);
        Assert.Equal([2.50m], read.Entries);
        Assert.Equal(["Balance", "Deposits", "Entries", "Number", "Tags", "other"], Value.From(account).Fields.Keys.Order());
    }

    [Fact]
    public void Collections_come_back_as_their_own_type_in_their_own_order()
    {
        AssertComesBack<int[][]>([[1], [], [2, 3]]);
        AssertComesBack<IReadOnlyList<Chore?>>([new("a", true), null]);
        AssertComesBack(new Stack<int>([1, 2, 3]));
        AssertComesBack(new SortedSet<string> { "b", "a" });
        AssertComesBack(ImmutableArray.Create(1, 2));
        AssertComesBack(new Dictionary<long, string> { [1] = "small", [long.MaxValue] = "large" });
        AssertComesBack(new Dictionary<Guid, Point> { [Guid.NewGuid()] = new(1, 2) });
        AssertComesBack(new Dictionary<string, object?> { ["n"] = 1L, ["d"] = 1.5m, ["l"] = new List<object> { "x" }, ["none"] = null });
    }

    [Fact]
    public void Imported_JSON_maps_onto_a_record_whatever_its_capitals_and_extra_fields() =>
        Assert.Equal(new Chore("Water", true), Value.ParseJson("""{"title": "Water", "done": true, "extra": 1}""").As<Chore>());

    [Fact]
    public void A_mapping_error_names_the_type_and_the_member()
    {
        AssertNames(typeof(Chore), "Done", () => Value.ParseJson("""{"Title": "a", "Done": "yes"}""").As<Chore>());
        AssertNames(typeof(Chore), "Title", () => Value.ParseJson("""{"Done": true}""").As<Chore>());
        AssertNames(typeof(Point), "X", () => Value.ParseJson("""{"First": {"Title": "a", "Done": true}, "At": {"X": 1e3, "Y": 1}}""").As<Plan>());
        AssertNames(typeof(Point), "Y", () => Value.ParseJson("""{"X": 1, "Y": 99999999999}""").As<Point>());
        AssertNames(typeof(Holder<Stream>), "Held", () => Value.From(new Holder<Stream>(new MemoryStream())));
        AssertNames(typeof(Holder<Action>), "Held", () => Value.From(new Holder<Action>(() => { })));
        AssertNames(typeof(Holder<Chore>), "Held", () => Value.From(new Holder<Chore>(new UrgentChore(3))));
        AssertNames(typeof(Holder<int[,]>), "Held", () => Value.From(new Holder<int[,]>(new int[1, 1])));
        AssertNames(typeof(Holder<Range>), "Held", () => Value.From(new Holder<Range>(1..^2)));
        AssertNames(typeof(Holder<Hidden>), "Held", () => Value.From(new Holder<Hidden>(new Hidden("secret"))));
        AssertNames(typeof(Playlist), "Name", () => Value.From(new Playlist { Name = "mine" }));
        AssertNames(typeof(Percent), "Rate", () => Value.From(new Percent()));

        var loop = new Link();
        loop.Next = loop;
        AssertNames(typeof(Link), "Next", () => Value.From(loop));

        static void AssertNames(Type type, string member, Func<object> map)
        {
            var error = Assert.Throws<MappingException>(map);
            Assert.Equal((type, member), (error.Type, error.Member));
            Assert.Contains($".{member}: ", error.Message);
        }
    }

    private void AssertComesBack<T>(T original)
    {
        T read = Stored(original);
        Assert.Equal(original, read);
    }

    private T Stored<T>(T original) => Box.Create(Open(), Value.From(original)).Value.As<T>();

    private readonly record struct Point(int X, int Y);

    private record Chore(string Title, bool Done, string? Note = null);

    private sealed record UrgentChore(int Level) : Chore("now", false);

    private sealed record Plan(Chore First, Point At)
    {
        public string? Owner { get; init; }
    }

    private sealed record Doubling(int Amount)
    {
        public int Amount { get; init; } = 2 * Amount;
    }

    private sealed record Prefixed(string Path)
    {
        public string Path { get; } = "/home/" + Path;
    }

    private sealed record Gauge
    {
        public int Level { get; set => field = Math.Min(value, Max); }

        public int Max { get; set; } = 100;
    }

    private sealed class Hidden(string text = "")
    {
        public override string ToString() => text;
    }

    private sealed class Playlist : List<string>
    {
        public string? Name { get; set; }
    }

    private sealed class Percent
    {
        private readonly double _rate = 0.25;

        public double Rate => _rate * 100;
    }

    private sealed record Holder<T>(T Held);

    private sealed class Link
    {
        public Link? Next { get; set; }
    }

    private sealed class Account(string number)
    {
        private readonly List<decimal> _entries = [];
        private int _deposits;

        public string Number { get; } = number;

        public decimal Balance { get; private set; }

        public int Deposits => _deposits;

        public bool IsEmpty => Balance == 0;

        public IReadOnlyList<decimal> Entries => _entries;

        public List<string> Tags { get; } = ["default"];

        [JsonIgnore]
        public string? Ignored { get; set; }

        [JsonPropertyName("other")]
        public int Renamed { get; set; }

        public void Deposit(decimal amount)
        {
            _entries.Add(amount);
            (Balance, _deposits) = (Balance + amount, _deposits + 1);
        }
    }
}
