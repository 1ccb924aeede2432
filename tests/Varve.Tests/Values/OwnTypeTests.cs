using System.Text.Json;
using Varve.GraphQL;
using Varve.Graphs;
using static Varve.Graphs.Types;

namespace Varve.Tests;

/// <summary>Varve's own types as members of an application's: stored, and in System.Text.Json.</summary>
public sealed class OwnTypeTests : Sandbox
{
    private static readonly Uid Someone = Uid.Parse("07291FE61BF90-B359836B76E-1FD69B56/a:name");

    private enum Priority
    {
        Low,
        High,
    }

    // These forms are signed into history. docs/format.md lists them.
    [Fact]
    public void A_graphs_values_have_one_form_wherever_they_are_stored()
    {
        AssertForm(Someone, "\"07291FE61BF90-B359836B76E-1FD69B56/a:name\"");
        AssertForm(default(Uid), "\"0000000000000-00000000000-00000000\"");
        AssertForm(new Quantity(2.5, "kg"), """{"@quantity":[2.5,"kg"]}""");
        AssertForm(new EnumValue("Colour", "Red"), """{"@enum":["Colour","Red"]}""");
        AssertForm(ET["Film"], """{"@type":"ET.Film"}""");
        AssertForm<AtomType>(RT["cast"], """{"@type":"RT.cast"}""");
        Assert.Throws<MappingException>(() => Value.From(RT["cast"]).As<EntityType>());
        AssertForm(default(Quantity), """{"@quantity":[null,null]}""");
        AssertForm(default(EnumValue), """{"@enum":[null,null]}""");
        Assert.Throws<MappingException>(() => Value.From(new Quantity(1, null!)));
    }

    [Fact]
    public void Values_keys_and_moments_are_their_notation_in_JSON()
    {
        AssertForm(Value.Document(("n", 1), ("price", 1.10m), ("bytes", new byte[] { 1 })), """{"n":1,"price":{"@decimal":"1.10"},"bytes":{"$bytes":"AQ=="}}""");
        AssertForm(Value.Null, "null");
        AssertForm<Key>(7, "7");
        AssertForm(new Timestamp(5), """{"$time":5}""");
        AssertForm(Moment.Back(3), "\"-3\"");
        AssertForm(Moment.Back(0), "\"-0\"");
        AssertForm<Moment>(new Timestamp(1), "\"1970-01-01T00:00:00.000001Z\"");
        AssertForm(Snapshot.Parse("s2.5.00000000000000ff"), "\"s2.5.00000000000000ff\"");
        AssertForm(Muid.Parse("07291FE61BF90-B359836B76E-1FD69B56"), "\"07291FE61BF90-B359836B76E-1FD69B56\"");
        Assert.Throws<JsonException>(() => JsonSerializer.Deserialize<Uid>("\"nonsense\""));

        Assert.Equal("""{"7":true,"a":[1]}""", JsonSerializer.Serialize(KeyMap.Create(Open(), [new("a", Value.List(1)), new(7, true)])));
        Assert.Equal((Someone, ET["Film"], new Timestamp(5), (Key)"{"), (AsKey(Someone), AsKey(ET["Film"]), AsKey(new Timestamp(5)), AsKey<Key>("{")));
        Assert.Equal("\"-3\"", Pipelines.Json.Write(Moment.Back(3)));

        static T AsKey<T>(T key)
            where T : notnull => JsonSerializer.Deserialize<Dictionary<T, int>>(JsonSerializer.Serialize(new Dictionary<T, int> { [key] = 1 }))!.Keys.Single();
    }

    [Fact]
    public void Every_other_type_comes_back_equal_or_is_refused()
    {
        Database db = Open();
        (Vertex end, Atom film, Sequence list) = (Vertex.Create(db), db.Graph.Add(ET["Film"]), Sequence.Create(db, [1]));
        Commit commit = db.Log().First();
        object[] samples =
        [
            commit, commit.Chain, new Pair(end, end), new Subject((Key)"a"), new Subject(end.Id), Verb.Create(db).Add(end, end), (KeyPath)"a/b", end, list, db.Root, db, db.Graph, film,
            db.Root.Path("a"), db.Diff(commit.Before, commit.After).First(), EncryptionKey.Create(), new BlueprintEntry(ET["Film"], "cast", ET["Actor"]), AET["Int"].DataType,
            Wish.New(ET["Film"]), AtomFilter.Any, (Moment)new Timestamp(long.MinValue + 1), new Hidden(1), new Derived(),
        ];

        Assert.Equal("{}", Value.From(new Signalling()).ToJson());
        Assert.All(samples, sample =>
        {
            try
            {
                Assert.Equal(sample, Mapping.Converters.For(sample.GetType()).Read(Value.From(sample)));
            }
            catch (MappingException)
            {
                Assert.Throws<MappingException>(() => Value.From(sample));
            }
        });
    }

    [Fact]
    public async Task A_typed_objects_fields_read_as_its_members_do()
    {
        Graph graph = Open().Graph;
        Atom owner = graph.Add(ET["Person"], new() { ["initial"] = 'x', ["id2"] = Guid.Empty, ["born"] = DateTime.UnixEpoch });
        var job = new Job(owner.Uid, Priority.High, new Quantity(2, "h"), ET["Person"]);
        Entity<Job> entity = graph.Add(job);

        Assert.Equal(job, entity.Read());
        Assert.Equal((owner.Uid, Priority.High, job.Effort), (entity["owner"].As<Uid>(), entity["priority"].As<Priority>(), entity["effort"].As<Quantity>()));
        Assert.Equal<Value>(["x", Guid.Empty, DateTime.UnixEpoch], [owner["initial"], owner["id2"], owner["born"]]);
        Assert.Contains("\"initial\":\"x\"", await new GraphQLApi(graph.Database).ExecuteAsync("query($id: ID!) { getPerson(id: $id) { initial } }", new { id = owner.Uid }, Cancellation));

        entity.Replace(job with { Priority = Priority.Low, Effort = default });
        Assert.Equal(default, entity.Read().Effort);
        Assert.Equal(entity.Uid, graph.Where(ET["Job"], "priority", new EnumValue("Priority", "Low")).Single().Uid);
    }

    private static void AssertForm<T>(T item, string json)
    {
        Assert.Equal($$"""{"Held":{{json}}}""", Value.From(new Holder<T>(item)).ToJson());
        Assert.Equal(item, Value.ParseJson(json).As<T>());
        Assert.Equal(json, JsonSerializer.Serialize(item));
        Assert.Equal(item, JsonSerializer.Deserialize<T>(json));
    }

    private readonly record struct Hidden
    {
        public Hidden(int secret) => Secret = secret;

        internal int Secret { get; }
    }

    private sealed record Holder<T>(T Held);

    private sealed record Job(Uid Owner, Priority Priority, Quantity Effort, EntityType About);

    private sealed class Signalling
    {
        public event Action? Changed;

        public void Change() => Changed?.Invoke();
    }

    private record Base
    {
        internal Guid Secret { get; } = Guid.NewGuid();
    }

    private sealed record Derived : Base;
}
