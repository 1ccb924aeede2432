using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.Tests;

public sealed class SurfaceTests : Sandbox
{
    [Fact]
    public void A_character_is_a_text_key_and_a_number_is_not() => Assert.Equal([KeyKind.Text, KeyKind.Integer, KeyKind.Integer], new Key[] { 'a', 97, (byte)97 }.Select(key => key.Kind));

    [Fact]
    public void A_wish_keeps_the_fields_that_it_was_given()
    {
        var fields = new Fields { ["title"] = "Low Water" };
        var wish = Wish.New(Types.ET["Film"], fields);
        fields["title"] = "Changed";
        Assert.Equal("Low Water", Open().Graph.Transact(wish)[0]["title"]);
    }

    [Fact]
    public void An_operator_of_another_package_says_what_to_register() => Assert.All(new[] { typeof(Server.ServerOps), typeof(Server.Nats.NatsOps) }, owner =>
        Assert.All(owner.GetProperties(), op => Assert.Contains($"Call {owner.Name}.Register()", Catalogue.Unknown($"{op.GetValue(null)}", []))));

    [Fact]
    public void Rules_that_say_the_same_are_equal()
    {
        static TypeRule Rule(int most) => DataModel.Parse($"ET.Film {{ year: Int & Between(0, {most}) }}").Types[0];
        Assert.Equal((true, false), (Rule(9) == Rule(9), Rule(9) == Rule(8)));
    }
}
