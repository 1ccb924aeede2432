namespace Varve.Tests;

public sealed class NamingTests : Sandbox
{
    [Fact]
    public void Replicas_that_make_the_same_path_offline_have_made_the_same_maps()
    {
        (Database a, Database b) = (Open(), Open());
        a.Root.Path("settings/ui/theme").Value = "dark";
        b.Map("settings").Child<KeyMap>("ui")["font"] = "serif";
        Exchange(a, b);

        Assert.All([a, b], db => Assert.Equal(["font", "theme"], ((KeyMap)db.Root.Path("settings/ui").Value).Keys));
    }

    [Fact]
    public void Asking_for_a_named_container_writes_nothing_and_its_first_write_names_it()
    {
        Database db = Open();
        Sequence todo = db.Sequence("todo");
        Assert.Empty(db.Log());

        todo.Add("water");
        Assert.Equal((todo, "todo"), ((Sequence)db.Root["todo"], todo.Name));
        Assert.Single(db.Log());
        Assert.Contains("holds Sequence, not KeyMap", Assert.Throws<VarveException>(() => db.Map("todo")).Message);
    }

    [Theory, InlineData(false), InlineData(true)]
    public void A_path_made_again_after_its_removal_starts_empty_and_the_same_everywhere(bool byClearing)
    {
        (Database a, Database b) = (Open(), Open());
        a.Root.Path("settings/ui/old").Value = 1;
        if (byClearing)
            a.Root.Clear();
        else
            a.Root.Remove("settings");
        Exchange(a, b);
        a.Root.Path("settings/ui/a").Value = 1;
        b.Root.Path("settings/ui/b").Value = 1;
        Exchange(a, b);

        Assert.Equal(["a", "b"], a.Map("settings").Child<KeyMap>("ui").Keys);
    }

    [Fact]
    public void A_handle_kept_across_a_reset_to_nothing_still_writes_under_its_name()
    {
        Database db = Open();
        KeyMap settings = db.Map("settings");
        settings["old"] = 1;
        db.Reset(Moment.Back(1));
        settings["new"] = 2;
        Assert.Equal(["new"], db.Map("settings").Keys);
    }

    [Fact]
    public void A_handle_whose_name_now_holds_something_else_refuses_to_write_out_of_sight()
    {
        Database db = Open();
        (KeyMap map, Sequence rival) = (db.Map("x"), db.Sequence("x"));
        KeyMap below = map.Child<KeyMap>("below");
        below["a"] = 1;
        Assert.Contains("no longer names", Assert.Throws<VarveException>(() => rival.Add(5)).Message);

        db.Root.Remove("x");
        db.Root.Path("x/b").Value = 2;
        db.Transact(() => Assert.Throws<VarveException>(() => below["c"] = 3));
        Assert.Equal(["a"], below.Keys);
    }

    [Fact]
    public void A_path_goes_through_sequences_and_on_into_documents()
    {
        Database db = Open();
        db.Sequence("films").AddRange([Value.ParseJson("""{"title": "A", "cast": ["x", "y"]}"""), KeyMap.Create(db, [new(7, "seven")])]);

        db.Root.Path("films/0/cast/2").Value = "z";
        db.Root.Path("films/0/awards/won").Value = 1;
        Assert.True(db.Root.Path("films/0/cast/0").Remove());
        db.Root.Path("films/1/7").Value = "SEVEN";

        Assert.Equal("""{"title":"A","cast":["y","z"],"awards":{"won":1}}""", db.Sequence("films")[0].ToJson());
        Assert.Equal([new(7, "SEVEN")], (KeyMap)db.Sequence("films")[1]);
        Assert.False(db.Root.Path("films/9/title").Remove());
        Assert.Contains("'films/0/title' holds Text", Assert.Throws<VarveException>(() => db.Root.Path("films/0/title/x").Value = 1).Message);
        Assert.Contains("no index", Assert.Throws<VarveException>(() => db.Root.Path("films/first").Value = 1).Message);
    }

    [Fact]
    public void A_reference_leads_to_its_container_at_the_moment_it_was_read_from()
    {
        Database db = Open();
        var box = Box.Create(db, "then");
        db.Root["box"] = box;
        Snapshot then = db.Snapshot();
        box.Value = "now";
        box.Name = "the box";

        Assert.Equal(("then", null), ((string)((Box)db.Root.At(then)["box"]).Value, box.At(then).Name));
        Assert.Equal(("now", "the box"), ((string)((Box)db.Root["box"]).Value, db.Find(box)!.Name));
        Assert.Null(db.Find(box, Moment.Back(4)));
        Assert.Throws<InvalidCastException>(() => (KeyMap)db.Root["box"]);
        Assert.Throws<VarveException>(() => db.Named<Group>("g").Add(default));
    }

    [Fact]
    public void An_accumulator_loses_no_concurrent_addition_and_no_digit()
    {
        (Database a, Database b) = (Open(), Open());
        a.Named<Accumulator>("sum").Add(0.000000001m);
        b.Named<Accumulator>("sum").Add(-12.5m);
        Exchange(a, b);

        Assert.Equal(-12.499999999m, a.Named<Accumulator>("sum").Total);
        Assert.Throws<ArgumentException>(() => a.Named<Accumulator>("sum").Add(0.0000000001m));
    }
}
