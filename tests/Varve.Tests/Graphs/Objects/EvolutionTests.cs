using System.Linq.Expressions;
using System.Text.Json.Serialization;
using Varve.Graphs;
using static Varve.Graphs.Types;

namespace Varve.Tests;

/// <summary>An older and a newer version of a program share a database.</summary>
public sealed class EvolutionTests : TwoReplicas
{
    [Fact]
    public void An_update_does_not_write_the_default_of_a_member_that_it_never_touched()
    {
        A.Graph.Add(new Old.User("Ana"));
        Apart(
            db => User(db).Update(u => u with { Banned = true }), db => User(db).Update(u => u with { Login = "Ana Li" }));
        Assert.Equal("Ana Li True", Agreed(db => $"{User(db).Read().Login} {User(db).Read().Banned}"));
        Assert.Equal(["banned", "name"], User(A).OutRelations().Select(field => field.Type.Name));
    }

    [Fact]
    public void An_added_member_reads_as_its_default_until_it_is_emptied()
    {
        A.Graph.Add(new Old.User("Ana"));
        Snapshot untouched = A.Snapshot();
        Assert.Equal("en dark new Leeds", User(A).Read().Describe());
        Assert.Single(A.Graph.Objects<New.User>().Where(u => u.Language == "en").Where(u => u.Theme == "dark"));
        Assert.Equal(0, ChangesBy(A, () => User(A).Update(u => u)));
        Assert.Equal(["token"], FieldsAddedBy(() => User(A).Replace(new New.User("Ana"))));

        User(A).Update(u => u with { Language = null, Theme = null, Tags = [], Home = null });
        Assert.Equal("   ", User(A).Read().Describe());
        Assert.Empty(A.Graph.Objects<New.User>().Where(u => u.Language == "en"));
        using var state = new MemoryStream();
        A.ExportState(state);
        B.ImportState(new MemoryStream(state.ToArray()));
        Assert.Equal("   ", User(B).Read().Describe());

        User(A).Update(u => u with { Language = "fr", Tags = ["x"] });
        A.Reset(untouched);
        Assert.Equal("en dark new Leeds", User(A).Read().Describe());
        Assert.Equal(
            "   ",
            A.Graph.Add(new New.User("Bo", Language: null) { Theme = null, Tags = [], Home = null }).Read().Describe());
    }

    [Fact]
    public void A_member_that_another_writer_clears_is_null_and_an_edit_to_a_default_object_is_saved()
    {
        Entity<New.User> user = A.Graph.Add(new New.User("Ana"));
        user["language"] = Value.Null;
        Assert.Null(user.Read().Language);

        var old = new Entity<New.User>(A.Graph.Add(new Old.User("Bo")));
        old.Update(u =>
        {
            u.Home!.Town = "York";
            return u;
        });
        Assert.Equal("York", old.Read().Home!.Town);
    }

    [Fact]
    public void A_renamed_member_is_one_field_to_both_programs()
    {
        Entity<New.User> user = A.Graph.Add(new New.User("Ana"));
        new Entity<Old.User>(user).Update(u => u with { Name = u.Name + " Li" });
        Assert.Equal("Ana Li", A.Graph.Objects<New.User>().Where(u => u.Login == "Ana Li").Single().Login);
        Assert.Equal(
            ("Bo", "Cy"),
            (Value.From(new Old.User("Bo")).As<New.User>().Login, Value.From(new New.User("Cy")).As<Old.User>().Name));
        Assert.Equal("Di", Value.ParseJson("""{"login":"Di"}""").As<New.User>().Login);
    }

    [Fact]
    public void What_an_older_program_does_not_know_survives_its_updates_at_any_depth()
    {
        var box = new New.Size(1, 7, new New.Corner(1, 8));
        Entity<New.Shape> shape =
            A.Graph.Add(
                new New.Shape(
                    "a", box, [box, box with { Width = 2, Depth = 9 }], new() { ["k"] = box }, [new("x", box, 5)], 6));
        var old = new Entity<Old.Shape>(shape);
        Assert.Equal(1, ChangesBy(A, () => old.Update(s => s with { Label = "b" })));

        old.Update(s => new Old.Shape(
            s.Label,
            s.Size!.Value with { Corner = new(2) },
            [new(0, new(0)), s.Sizes[0], s.Sizes[1] with { Width = 3 }],
            new() { ["k"] = s.Named["k"] with { Width = 4 } },
            [s.Parts[0] with { Size = s.Parts[0].Size with { Width = 5 } }]));

        New.Shape read = shape.Read();
        Assert.Equal(
            (box with { Corner = new(2, 8) }, box with { Width = 4 }, 6), (read.Size, read.Named["k"], read.Layer));
        Assert.Equal([new(0, 0, new(0, 0)), box, box with { Width = 3, Depth = 9 }], read.Sizes);
        Assert.Equal(new New.Part("x", box with { Width = 5 }, 5), read.Parts.Single());
    }

    [Fact]
    public void An_entity_that_cannot_be_read_fails_only_what_returns_it()
    {
        Assert.All(Enum.GetValues<New.Stage>(), stage =>
            A.Graph.Add(new New.Task($"of {stage}", A.Graph.Add(new New.Job($"{stage}", stage)).Read())));
        A.Graph.Add(ET["Job"], new() { ["title"] = 7, ["stage"] = "Done" });
        ObjectQuery<Old.Job> jobs = A.Graph.Objects<Old.Job>();
        Old.Stage[] open = [Old.Stage.Open];

        Assert.All<Expression<Func<Old.Job, bool>>>(
            [job => job.Stage == Old.Stage.Open, job => open.Contains(job.Stage), job =>
                job.Stage != Old.Stage.Done && !job.Title.StartsWith('P')],
            condition => Assert.Equal("Open", jobs.Where(condition).Single().Title));
        Assert.All<Expression<Func<Old.Job, bool>>>(
            [job => true, job => job.Stage != Old.Stage.Done, job => job.Stage > Old.Stage.Done, job =>
                job.Title.Length == 4],
            condition => Assert.Throws<MappingException>(() => jobs.Where(condition).ToList()));
        Assert.Equal("of Done", A.Graph.Objects<Old.Task>().Where(task => task.Job.Title == "Done").Single().Name);

        Assert.Equal(["Open", "Done"], jobs.Readable.Select(job => job.Title));
        Assert.Equal(["Stage", "Title"], jobs.Unreadable.Select(entity => entity.Error.Member));
        jobs.Where(job => job.Title == "Paused").Entities.Single().Replace(new Old.Job("Paused", Old.Stage.Open));
        Assert.Single(jobs.Unreadable);
    }

    [Fact]
    public void Derived_classes_come_back_as_themselves_from_the_graph()
    {
        Entity<Zoo> zoo = A.Graph.Add(new Zoo(new Dog("Rex", true), [new Cat("Tom", 9), new Puppy("Pip")]));
        Assert.Equal(
            [new Dog("Rex", true), new Cat("Tom", 9), new Puppy("Pip")], [zoo.Read().Star, .. zoo.Read().Animals]);
        Assert.Equal((3, 2), (A.Graph.Objects<Animal>().Count(), A.Graph.Objects<Dog>().Count()));
        Assert.IsType<Dog>(A.Graph.Objects<Animal>().Where(animal => animal.Name == "Rex").Single());

        Entity<Animal> rex = A.Graph.Find<Animal>("Rex")!;
        rex.Update(animal => (Dog)animal with { Barks = false });
        Assert.Equal(new Dog("Rex", false), zoo.Read().Star);
        Assert.Throws<GraphException>(() => A.Graph.Add(new Cat("Rex", 1)));
        Assert.Contains("cannot become", Assert.Throws<MappingException>(() => rex.Replace(new Cat("Rex", 1))).Message);
        Assert.Contains(
            "JsonDerivedType", Assert.Throws<MappingException>(() => A.Graph.Add<Animal>(new Stray("Who"))).Message);
    }

    [Fact]
    public void Derived_classes_come_back_as_themselves_from_a_value()
    {
        Animal[] animals = [new Dog("Rex", true), new Cat("Tom", 9), new Puppy("Pip")];
        Assert.Equal(animals, Value.From(animals).As<Animal[]>());
        Assert.Equal("""{"@class":"dog","Barks":true,"Name":"Rex"}""", Value.From(new Dog("Rex", true)).ToJson());
        Assert.Equal(
            animals[0], Value.ParseJson("""{"$map":[["$type","dog"],["Name","Rex"],["Barks",true]]}""").As<Animal>());
        Assert.Equal(animals[1], Value.ParseJson("""{"Name":"Tom","Lives":9}""").As<Animal>());
        Assert.All(
            ["""{"@class":"System.IO.FileInfo","Name":"x"}""", """{"Name":"x"}"""],
            json => Assert.Throws<MappingException>(() => Value.ParseJson(json).As<Animal>()));
        Assert.Throws<MappingException>(() => Value.From<Animal>(new Stray("Who")));
    }

    private static Entity<New.User> User(Database db) => db.Graph.Objects<New.User>().Entities.Single();

    private IEnumerable<string> FieldsAddedBy(Action write)
    {
        List<string> before = [.. User(A).OutRelations().Select(field => field.Type.Name)];
        write();
        return User(A).OutRelations().Select(field => field.Type.Name).Except(before);
    }

    private static class Old
    {
        public enum Stage
        {
            Open,
            Done,
        }

        public record struct Corner(int X);

        public record struct Size(int Width, Corner Corner);

        public sealed record User(string Name);

        public sealed record Job(string Title, Stage Stage);

        public sealed record Task(string Name, Job Job);

        public sealed record Part(string Name, Size Size);

        public sealed record Shape(
            string Label, Size? Size, Size[] Sizes, Dictionary<string, Size> Named, [Owned] Part[] Parts);
    }

    private static class New
    {
        public enum Stage
        {
            Open,
            Done,
            Paused,
        }

        public record struct Corner(int X, int Y = 0);

        public record struct Size(int Width, int Depth = 0, Corner Corner = default);

        public sealed record User([FormerName("Name")] string Login, bool Banned = false, string? Language = "en")
        {
            public string? Theme { get; init; } = "dark";

            public string[] Tags { get; init; } = ["new"];

            public Place? Home { get; init; } = new();

            public Guid Token { get; init; } = Guid.NewGuid();

            public string Describe() => $"{Language} {Theme} {string.Concat(Tags)} {Home?.Town}";
        }

        public sealed record Job(string Title, Stage Stage);

        public sealed record Task(string Name, Job Job);

        public sealed record Part(string Name, Size Size, int Weight);

        public sealed record Shape(
            string Label, Size Size, Size[] Sizes, Dictionary<string, Size> Named, [Owned] Part[] Parts, int Layer);

        public sealed class Place
        {
            public string Town { get; set; } = "Leeds";
        }
    }

    [JsonDerivedType(typeof(Dog), "dog"), JsonDerivedType(typeof(Cat)), JsonDerivedType(typeof(Puppy), 3)]
    private abstract record Animal([EntityKey] string Name);

    private record Dog(string Name, bool Barks) : Animal(Name);

    private sealed record Puppy(string Name) : Dog(Name, true);

    private sealed record Cat(string Name, int Lives) : Animal(Name);

    private sealed record Stray(string Name) : Animal(Name);

    private sealed record Zoo(Animal Star, Animal[] Animals);
}
