using System.Numerics;
using System.Text;
using CsCheck;

namespace Varve.Tests;

public sealed class ValueTests : Sandbox
{
    [Fact]
    public void Every_value_survives_JSON() => ValueGen.Values().ForAll(500, value =>
    {
        Value read = Value.ParseJson(value.ToJson());
        Assert.Equal(value, read);
        Assert.Equal(value.GetHashCode(), read.GetHashCode());
    });

    [Fact]
    public void Every_value_survives_storage_and_reads_the_same_to_Googles_protobuf()
    {
        ValueGen.Values().ForAll(300, value =>
        {
            using Database db = Database.InMemory(Options);
            Property property = db.Named<Property>("p");
            property[db.Root] = value;
            Assert.Equal(value.ToJson(), property[db.Root].ToJson());
            Assert.Equal([db.Root.Id], property.SubjectsWith(value));
            Assert.Equal(value, PlainModel.ValueOf(PlainModel.Parse(BundlesOf(db)[^1]).Changes[0].Entry.Value));
        });
    }

    [Fact]
    public void A_map_enumerates_keys_in_the_order_that_they_compare() => ValueGen.Keys.Array[0, 40].ForAll(100, keys =>
    {
        using Database db = Database.InMemory(Options);
        Assert.Equal(keys.Distinct().Order(), KeySet.Create(db, keys).ToArray());
    });

    [Theory]
    [InlineData("3.0"), InlineData("3"), InlineData("1E+300"), InlineData("-0.0"), InlineData("123456789012345678901234567890")]
    [InlineData("""{"$bytes":"AP8="}"""), InlineData("""{"$time":-5}"""), InlineData("""{"$float":"-inf"}""")]
    [InlineData("""{"$ref":"FFFFFFFFFFFFF-FFFFFFFFFFF-00000004"}"""), InlineData("""{"$map":[[7,"n"],["$x",[1.5]]]}"""), InlineData("""{"b":"é","a":null}""")]
    public void The_notation_is_written_as_it_is_read(string json) => Assert.Equal(json, Value.ParseJson(json).ToJson());

    [Theory]
    [InlineData("", 1, "empty"), InlineData("{\n\"a\": 1,\n\"a\": 2}", 1, "twice"), InlineData("[1,\n2,\n@]", 3, "not valid JSON"), InlineData("1 2", 1, "not valid JSON")]
    [InlineData("\n1e999", 2, "too large"), InlineData("""{"$bytes":"!"}""", 1, "base64"), InlineData("""{"$ref":"#/a"}""", 1, "muid"), InlineData("\"\\ud800\"", 1, "Unicode")]
    [InlineData("""[{"$ref":"FFFFFFFFFFFFF-FFFFFFFFFFF-00000004"}]""", 1, "reference"), InlineData("""{"$map":[[1.5,1]]}""", 1, "key must be"), InlineData("[1,\n", 2, "not valid JSON")]
    public void Bad_JSON_is_refused_with_its_line(string json, long line, string cause)
    {
        var error = Assert.Throws<InvalidInputException>(() => Value.ParseJson(json));
        Assert.Equal(line, error.Line);
        Assert.Contains(cause, error.Message);
    }

    [Fact]
    public void Mutated_JSON_is_read_or_refused_within_bounded_memory()
    {
        byte[] sample = Encoding.UTF8.GetBytes("""{"a":[1,2.5e3,{"$bytes":"AP8="},{"$time":5}],"m":{"$map":[[7,"n"],[{"$bytes":"aw=="},[null,true]]]},"é":"\u00e9\n","big":1208925819614629174706176}""");
        int read = 0;
        Seeds.Run(20_000, (random, _) =>
        {
            byte[] mutated = random.Mutate(sample);
            long before = GC.GetAllocatedBytesForCurrentThread();
            try
            {
                Value value = JsonNotationReader.Parse(mutated);
                Assert.Equal(value, Value.ParseJson(value.ToJson()));
                read++;
            }
            catch (InvalidInputException error)
            {
                Assert.NotNull(error.Line);
            }

            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 2 << 20);
        });
        Assert.InRange(read, 100, int.MaxValue);
    }

    [Fact]
    public void Nesting_is_taken_up_to_the_limit_and_refused_beyond_it()
    {
        Value deepest = Enumerable.Range(0, Limits.Nesting).Aggregate((Value)1, (inner, _) => Value.Document((7, inner)));
        Database db = Open();
        db.Root["deep"] = Value.ParseJson(deepest.ToJson());
        Assert.Equal(deepest, db.Root["deep"]);
        Database copy = Open();
        copy.ImportState(new MemoryStream(Encoding.UTF8.GetBytes(db.Root.Dump())));
        Assert.Equal(deepest, copy.Root["deep"]);

        Assert.Throws<LimitExceededException>(() => Value.List(deepest));
        foreach (int depth in new[] { Limits.Nesting + 1, 1_000_000 })
            Assert.Contains("nesting is over the limit of 64", Assert.Throws<InvalidInputException>(() => Value.ParseJson(new string('[', depth) + new string(']', depth))).Message);
    }

    [Fact]
    public void Sizes_past_the_limits_are_refused_and_leave_nothing()
    {
        Database db = Open();
        Value sharedParts = Enumerable.Range(0, 40).Aggregate((Value)new byte[1 << 20], (inner, _) => Value.List(inner, inner));

        Assert.Equal(Limits.KeyBytes, Assert.Throws<LimitExceededException>(() => db.Root[new string('k', Limits.KeyBytes + 1)] = 1).Limit);
        Assert.Equal(Limits.ValueBytes, Assert.Throws<LimitExceededException>(() => db.Root["v"] = new byte[Limits.ValueBytes + 1]).Limit);
        Assert.Equal(Limits.ValueBytes, Assert.Throws<LimitExceededException>(() => db.Root["v"] = sharedParts).Limit);
        Assert.Equal(Limits.CommentBytes, Assert.Throws<LimitExceededException>(() => db.Transact(new string('c', Limits.CommentBytes + 1), () => db.Root["v"] = 1)).Limit);
        Assert.Equal(Limits.CommitBytes, Assert.Throws<LimitExceededException>(() => db.Sequence("s").AddRange(Enumerable.Repeat((Value)new byte[60 << 20], 5))).Limit);
        Assert.Throws<LimitExceededException>(() => (Value)BigInteger.Pow(10, Limits.IntegerDigits));
        Assert.Throws<LimitExceededException>(() => (Key)(1L << 53));
        Assert.Contains("surrogate", Assert.Throws<VarveException>(() => db.Root["v"] = "\ud800").Message);
        Assert.Empty(db.Log());

        db.Root[new string('k', Limits.KeyBytes)] = 1 - BigInteger.Pow(10, Limits.IntegerDigits);
        Assert.Equal(1 - BigInteger.Pow(10, Limits.IntegerDigits), (BigInteger)db.Root.Values.Single());
    }

    [Fact]
    public void Values_are_equal_by_kind_and_content()
    {
        Assert.NotEqual((Value)1, (Value)1.0);
        Assert.NotEqual((Key)7, (Key)"7");
        Assert.Equal(Value.Document(("a", 1), ("b", 2)), Value.Document(("b", 2), ("a", 1)));
        Assert.Equal("The value is Text, not Integer.", Assert.Throws<InvalidCastException>(() => (long)(Value)"7").Message);
    }

    [Fact]
    public void A_value_does_not_change_with_the_array_it_was_made_of()
    {
        byte[] bytes = [1];
        (Value value, Key key) = (bytes, bytes);
        bytes[0] = ((byte[])value)[0] = ((byte[])key)[0] = 2;
        Assert.Equal((1, 1), (value.Bytes.Span[0], ((byte[])key)[0]));
    }

    [Fact]
    public void A_path_splits_at_slashes_that_are_not_escaped()
    {
        KeyPath path = @"/films/AC\/DC\\/c:\d/";
        Assert.Equal<Key>(["films", @"AC/DC\", @"c:\d"], path);
        Assert.Equal<Key>(path, (KeyPath)path.ToString());
    }
}
