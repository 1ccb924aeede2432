using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.Tests;

public sealed class PrintingTests : Kitchen
{
    [Theory]
    [InlineData("t4 | events | single", "Anna", "Ana")]
    [InlineData("t3 | events[Instantiated[RT]] | single", "Instantiated", "RT.Makes")]
    [InlineData("t5 | events[Terminated[ET]] | single", "Terminated", "ET.Dish")]
    [InlineData("db | on | subscribe[print] | tap[stop | run]", "subscription", "print")]
    [InlineData("db | on | subscribe[print] | tap[stop | run] | stop", "StopEffect", "subscription")]
    [InlineData("ET.Dish(Name='Tart') | transact[db, 'Bake']", "Tart", "Bake")]
    [InlineData("t4 | events | single | yo", "Anna", "Rename")]
    [InlineData("[ET.Dish['tart']] | transact[db] | run", "slice", "tart")]
    [InlineData("db | put['a/b', [17]]", "a/b", "17")]
    [InlineData("db | add_to['todo', 'Shop']", "todo", "Shop")]
    [InlineData("db | delete['todo']", "DeleteEffect", "todo")]
    [InlineData("db | sync[false]", "SyncEffect", "false")]
    [InlineData("db | tag['kitchen']", "TagEffect", "kitchen")]
    [InlineData("'bo' | grant[KW.view, 'ana/kitchen']", "bo", "View")]
    [InlineData("17 | push[new_stream | run]", "stream", "17")]
    [InlineData("{'$bytes': 'SGk='} | write_file['out.bin']", "out.bin", "SGk=")]
    [InlineData("request | respond[{n: 17}, 201]", "17", "201")]
    [InlineData("start_websocket_server[{port: 81, origins: ['https://a.example']}] | identity", "81", "a.example")]
    [InlineData("db | start_graphql_server[{port: 81}]", "81", "/graphql")]
    public void An_event_subscription_or_effect_prints_its_values_and_no_name_of_a_type_of_NET(
        string text, string first, string second)
    {
        object? value = Result(text);
        Result($"{text} | print");

        Assert.All([Printed.ToString(), Tabular.Cell(value, whole: true), Json.Write(value)], shown =>
        {
            Assert.Contains(first, shown);
            Assert.Contains(second, shown);
            Assert.DoesNotMatch(@"System\.|Varve\.|`\d", shown);
        });
    }

    [Fact]
    public void A_slice_prints_its_number() => Assert.Equal("<slice 3>", Result("s3 | to_text"));

    [Fact]
    public void A_changed_field_prints_its_name_and_a_response_keeps_its_headers_to_itself()
    {
        var changed = new FieldChanged((Atom)Names["ana"]!, null, "Makes");

        Assert.EndsWith(": RT.Makes>", Words.Of(changed));
        Assert.Contains("RT.Makes", Json.Write(changed));
        Assert.DoesNotContain("secret", Shown("request | respond['ok', 200, {'Set-Cookie': 'secret'}]"));
    }
}
