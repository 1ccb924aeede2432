using System.IO.Compression;
using System.Text;

namespace Varve.Tests;

public sealed class InputFormatTests : ImportSandbox
{
    [Theory]
    [InlineData("YAML", "name: kettle\nqty: 3")]
    [InlineData("YAML", "# stock\n---\n- name: kettle\n  tags: [a, b]\n- name: lamp\n  tags: [c, d]")]
    [InlineData("YAML", "tags: a, b\nmore: c, d")]
    [InlineData("TOML", "title = \"x\"\n\n[owner]\nname = \"Tom\"")]
    [InlineData("INI", "[server]\nhost=here\nport=80")]
    [InlineData("settings", "A=1\nexport B=2")]
    [InlineData("XML", "<?xml version=\"1.0\"?>\n<a>1,2</a>")]
    [InlineData("XML", "<items>\n<item>a</item>\n</items>")]
    [InlineData("HTML", "<!DOCTYPE html>\n<html><body>Hi</body></html>")]
    [InlineData("Markdown", "# Notes\n\nSome words\n\n- one\n- two")]
    [InlineData("Markdown", "| a | b |\n|---|---|\n| 1 | 2 |")]
    [InlineData("plain text", "It was late, and the rain fell.\nShe left the house, as she had come.")]
    [InlineData("plain text", "Chapter One\n\nIt was a dark night.\nNobody came to the door.")]
    [InlineData("a log", "2024-03-04 12:00:00,123 INFO started\n2024-03-04 12:00:01,456 WARN slow")]
    [InlineData("a log", "[2024-03-04 12:00:00] started\n[2024-03-04 12:00:01] stopped")]
    [InlineData("a log", "127.0.0.1 - - [04/Mar/2024:12:00:00 +0000] \"GET / HTTP/1.1\" 200 5")]
    [InlineData("source code", "import os\n\nprint(os.name)")]
    [InlineData("source code", "// Adds.\nint a = 1;\nint b = 2;")]
    [InlineData("source code", "#!/bin/sh\necho hi")]
    [InlineData("source code", "INSERT INTO t VALUES (1,'a');\nINSERT INTO t VALUES (2,'b');")]
    [InlineData("source code", "/* A licence,\n   in two lines. */\n#ifndef A\n#define A\n#endif")]
    [InlineData("source code", "include(Compiler/Clang)\nset(A 1)")]
    [InlineData("Markdown", "---\ntitle: Notes\n---\n\nRun `it` first.")]
    [InlineData("certificate", "-----BEGIN CERTIFICATE-----\nMIIE\n-----END CERTIFICATE-----")]
    [InlineData("vCard", "BEGIN:VCARD\nFN:Ann\nEND:VCARD")]
    [InlineData("set apart by spaces", "id   name\n1    Ann Lee\n2    Bob")]
    [InlineData("Git LFS", "version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345")]
    [InlineData("PDF", "%PDF-1.4\n1 0 obj")]
    [InlineData("zip", "PK\u0003\u0004")]
    [InlineData("Parquet", "PAR1\u0015\u0004")]
    [InlineData("SQLite", "SQLite format 3\0")]
    [InlineData("PNG", "\u0089PNG\r\n")]
    [InlineData("JPEG", "\u00FF\u00D8\u00FF\u00E0")]
    public void What_is_no_table_is_refused_by_name_whatever_the_file_is_called(string kind, string content) =>
        Assert.All(["data", "data.csv"],
            name => Assert.Contains(kind, Refusal(FileWith(name, Encoding.Latin1.GetBytes(content)))));

    [Theory]
    [InlineData("name\nAnn\nBob"), InlineData("Full name\nAnn Lee\nBob Ray"),
        InlineData("url\nhttps://a.example/x?y=1\nhttps://b.example")]
    [InlineData("review\nIt boils the water fast.\nI would buy it again."),
        InlineData("todo\nnote: call Ann\nnote: pay Bob")]
    [InlineData("line\n2024-03-04 12:00:00 started\n2024-03-04 12:00:01 stopped"), InlineData("<TICKER>,<CLOSE>\nA,1\nB,2")]
    [InlineData("name, remark\nAnn, It boils the water fast.\nBob, I would buy it again."),
        InlineData("Price (EUR)\n1.5\n2")]
    [InlineData("id;page\n1;\"# Notes\n\n| a |\n|---|\nIt was late at night.\"\n2;short")]
    [InlineData("INFO DATE,value\nx,1\ny,2"), InlineData("n=10,n=20\n1,2\n3,4")]
    [InlineData("id\tremark\n1\t\n2\t")]
    public void A_real_table_imports_however_narrow_or_wordy(string text) =>
        Assert.All(["data", "data.csv"],
            name => Assert.Equal(2, Value.ParseJson(Import(FileWith(name, text)).Stored).Items.Count));

    [Fact]
    public void The_format_option_overrides_the_guess()
    {
        Assert.Equal("""[{"name: kettle":"qty: 3"}]""",
            Import(FileWith("a.yaml", "name: kettle\nqty: 3"), "--format", "csv").Stored);
        Assert.Equal("[[1,2]]", Import(FileWith("a", "[1,2]"), "--format", "jsonl").Stored);
        Assert.Equal("""[{"a,b":"1,2"}]""", Import(FileWith("a", "a,b\n\"1,2\""), "--format", "tsv", "--text").Stored);
    }

    [Fact]
    public void JSON_that_only_looks_like_notation_is_stored_as_written_with_plain()
    {
        string file = FileWith("api.json", """{"pet":{"$ref":"#/definitions/Pet"},"at":{"$time":5}}""");
        Assert.Contains("--plain", Refusal(file));
        Import(file, "--plain");
        Ok("set", "y", """{"$ref":"#"}""", "--plain");
        Assert.Equal(("\"#/definitions/Pet\"", "5", "\"#\""),
            (Ok("get", "x/pet/$ref"), Ok("get", "x/at/$time"), Ok("get", "y/$ref")));
    }

    [Fact]
    public void NaN_and_Infinity_in_JSON_are_floats_but_not_in_its_strings()
    {
        Assert.Equal(
            """[{"x":{"$float":"nan"},"y":[{"$float":"-inf"},{"$float":"inf"},0.0],"z":"a \" NaN"}]""",
            Import(FileWith("a.json", """[{"x": NaN, /* " */ "y": [-Infinity,Infinity,0e0], "z": "a \" NaN"}]""")).Stored);
        Assert.Contains("'NaN1' is not a number", Refusal(FileWith("a.json", "[NaN1]")));
    }

    [Fact]
    public void Rows_of_JSON_take_types_and_null_markers_too() => Assert.Equal(
        """[{"id":"7","n":null}]""",
        Import(FileWith("a.json", """[{"id":7,"n":"NA"}]"""), "--type", "id=text", "--null", "NA").Stored);

    [Fact]
    public void Gzip_is_told_by_its_content_even_on_standard_input_and_in_several_members()
    {
        Input = [.. Packed("id,n\n1,"u8), .. Packed("2\n"u8)];
        (string stored, string notes) = Import("-");
        Assert.Equal("""[{"id":1,"n":2}]""", stored);
        Assert.Contains("read as CSV (gzip, ", notes);
        Assert.Equal("""[{"id":1}]""", Import(FileWith("one.jsonl.gz", Packed("""{"id":1}"""u8))).Stored);
    }

    [Fact]
    public void Gzip_that_is_cut_anywhere_or_expands_too_far_is_refused()
    {
        byte[] whole = Packed("id,n\n1,2\n3,4\n"u8), mebibyte = Packed(new byte[1 << 20]);
        Assert.All(Enumerable.Range(2, whole.Length - 2),
            length => Assert.Contains("cut short", Refusal(FileWith("cut.gz", whole[..length]))));
        Assert.Contains("over 256 MiB",
            Refusal(FileWith("bomb.gz", [.. Enumerable.Repeat(mebibyte, 300).SelectMany(member => member)])));
    }

    [Fact]
    public void Curly_quotes_are_named_as_the_cause_in_a_model_and_in_JSON()
    {
        Assert.All(
            ["ET.A {\n n: OneOf(“a”) }", "ET.A {\r “full name”: String }"],
            model => Assert.Matches("line 2: .*straight double quotes.*“", Fails(1, "schema", FileWith("model", model))));
        Assert.Matches("line 2: .*straight double quotes", Refusal(FileWith("a.json", "{\n“a”: 1}")));
    }

    [Fact]
    public void Ginks_LMDB_file_is_named_with_the_way_to_bring_its_data_over()
    {
        byte[] page = new byte[8192];
        BitConverter.TryWriteBytes(page.AsSpan(16), 0xBEEFC0DE);
        Assert.Matches("Gink.*varve sync", Refusal(FileWith("gink.mdb", page)));
        File.WriteAllBytes(Db, page);
        Assert.Matches("Gink.*varve sync", Fails(1, "get"));
    }

    private static byte[] Packed(ReadOnlySpan<byte> content)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
            gzip.Write(content);
        return packed.ToArray();
    }
}
