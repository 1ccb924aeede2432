using System.Reflection;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Varve.Graphs;
using Varve.Server;

namespace Varve.Tests;

/// <summary>Compiles each page's C# examples as one method, and runs it.</summary>
public sealed partial class ManualTests : HubSandbox
{
    // What the examples print, or where they print nothing an expression about what they did.
    private static readonly Dictionary<string, (string Check, string Printed)> Outcomes = new()
    {
        ["README.md"] = ("recent.Single()", "dark|Arrival"),
        ["src/package.md"] = ("db.Root[\"theme\"]", "dark|light"),
        ["docs/cluster.md"] = ("SpinWait.SpinUntil(() => $\"{Printed}\" != \"\", 60_000)", "Seen by every process that has opened it|True"),
        ["docs/containers.md"] = ("(same == chore, found, db.Map(\"settings\").Child<KeyMap>(\"ui\")[\"theme\"])", "brief|now|(True, False, dark)"),
        ["docs/graph.md"] = ("(then, coStars.Distinct().Count(), her[\"title\"], titles.Count())", "null became 2021 in *|(2015, 1, Her, 3)"),
        ["docs/graphql.md"] = ("json + await api.ExecuteAsync(\"{ film(title: \\\"Dune\\\") { title } }\")", """{"data":{"aggregateFilm":{"count":1}}}{"data":{"film":{"title":"Dune"}}}"""),
        ["docs/history.md"] = ("(left, db.Sequence(\"orders\")[0])", "(11, pear)"),
        ["docs/hub.md"] = ("(notes.Database.Graph.Count(ET[\"Film\"]), hub.Users.Count)", "(1, 1)"),
        ["docs/objects.md"] =
            ("(read.Lines[0].Quantity, unpaid.Count(), graph.Count(ET[\"Line\"]), rex is Dog)", "(5, 1, 2, True)"),
        ["docs/pipelines.md"] = ("(found.Single(), count)", "(Dune, 1)"),
        ["docs/sync.md"] = ("(link.Status.Sent > 0, published.Count, secret.Root.Count)", "(True, 1, 0)"),
        ["docs/versions.md"] = ("(language, shown.Single())", "(en, User { Login = Ana, Language = en, Banned = True })"),
    };

    public static TheoryData<string> Pages => [.. AllPages.Where(page => Example().IsMatch(Read(page)))];

    private static IEnumerable<string> AllPages => Directory.GetFiles(Path.Combine(Repository, "docs"), "*.md").Select(file => $"docs/{Path.GetFileName(file)}").Concat(["README.md", "src/package.md"]);

    [Theory, MemberData(nameof(Pages))]
    public async Task A_pages_examples_compile_and_run(string page)
    {
        Database db = Open();
        Snapshot saved = db.Snapshot();
        db.Graph.Add(Types.ET["Film"], new() { ["title"] = "Dune", ["year"] = 2021, ["cast"] = Wish.List() });
        (Node node, Database served, var printed) = (await StartAsync(HubKind.Embedded, folder: "running"), Open(), new StringWriter { NewLine = "|" });
        Dictionary<string, object> given = new()
        {
            ["Database db"] = db,
            ["Snapshot saved"] = saved,
            ["Commit commit"] = db.Log().First(),
            ["CancellationToken cancellation"] = Soon,
            ["string token"] = "secret",
            ["string hex"] = EncryptionKey.Create().Export(),
            ["Uri hubUrl"] = node.Url,
            ["string anasToken"] = await TokenAsync(node, "ana"),
            ["string bosToken"] = await TokenAsync(node, "bo"),
            ["string natsUrl"] = page == "docs/cluster.md" ? Nats.Url : "",
            ["WebApplication app"] = Own(Microsoft.AspNetCore.Builder.WebApplication.CreateSlimBuilder().Build()),
            ["StringWriter Printed"] = printed,
            ["DatabaseOptions Usual"] = Options,
        };
        Uri server = Own(new Hosted(served, new SyncEndpointOptions())).Url;

        Type examples = Compile(Source(page, given.Keys, server));
        await ((Task)examples.GetMethod("RunAsync")!.Invoke(Activator.CreateInstance(examples, [.. given.Values]), null)!).WaitAsync(Soon);

        Assert.Equal(Outcomes[page].Printed, Regex.Replace(printed.ToString(), @"\d{4}-\d\d-\d\dT[^|]*", "*"));
    }

    [Fact]
    public void Every_link_leads_to_a_file_and_a_heading()
    {
        var links = AllPages.SelectMany(page => Link().Matches(Read(page)).Select(link => (Page: page, File: link.Groups[1].Value, Heading: link.Groups[2].Value))).ToList();
        Assert.True(links.Count > 50);
        Assert.All(links, link =>
        {
            string target = Path.Combine(Repository, link.File == "" ? link.Page : Path.Combine(Path.GetDirectoryName(link.Page)!, link.File));
            Assert.True(Path.Exists(target));
            if (link.Heading != "")
                Assert.Contains(link.Heading, File.ReadLines(target).Where(line => line.StartsWith('#')).Select(line => string.Concat(line.Trim('#', ' ').ToLowerInvariant().Replace(' ', '-').Where(c => c == '-' || char.IsLetterOrDigit(c)))));
        });
    }

    [Fact]
    public void The_to_do_sample_merges_two_devices_edits_to_one_task()
    {
        string url = $"{Own(new Hosted(Open())).Url}";
        string[][] steps =
            [["laptop", "add", "Unpack"], ["laptop", "sync", url], ["phone", "add", "Paint"], ["phone", "sync", url], ["phone", "done", "1"], ["laptop", "rename", "1", "Unpack the books"], ["phone", "move", "2", "1"], ["phone", "sync", url]];
        Array.ForEach(steps, step => Start("Todo", step).Succeed());
        Assert.Equal("1. [ ] Paint\n2. [x] Unpack the books\n", Start("Todo", "laptop", "sync", url).Succeed());
    }

    private static string Read(string page) => File.ReadAllText(Path.Combine(Repository, page));

    private static Type Compile(string source)
    {
        IEnumerable<MetadataReference> references = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator).Select(path => MetadataReference.CreateFromFile(path));
        using var image = new MemoryStream();
        Assert.Empty(CSharpCompilation.Create($"Page{Guid.NewGuid():N}", [CSharpSyntaxTree.ParseText(source)], references, new(OutputKind.DynamicallyLinkedLibrary))
            .Emit(image).Diagnostics.Where(found => found.Severity == DiagnosticSeverity.Error).Select(found => found.ToString()));
        return Assembly.Load(image.ToArray()).GetType("Page")!;
    }

    [GeneratedRegex("```csharp\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex Example();

    [GeneratedRegex(@"\]\((?!https?:)([\w./-]*)(?:#([\w-]+))?\)")]
    private static partial Regex Link();

    // Files, addresses and the console become the test's own, and what would run for ever is cut short. Nothing else is changed.
    private string Source(string page, IEnumerable<string> given, Uri server)
    {
        string code = string.Concat(Example().Matches(Read(page)).Select(example => example.Groups[1].Value));
        code = Regex.Replace(Regex.Replace(code, "\"wss?://[^\"]*\"", $"\"{server}\""), @"""(\w+\.varve|hub)""", file => $"@\"{PathOf(file.Groups[1].Value)}\"")
            .Replace("Console.", "Printed.").Replace("Database.Open(", "Open(").Replace(".varve\");   // offline", ".varve\", Usual); //").Replace("app.Run();", "").Replace(".After(saved))", ".After(saved).Take(1))");
        ILookup<bool, string> lines = code.Split('\n')
            .Where(line => !Regex.IsMatch(line, @"^using (static )?[\w.]+;"))
            .ToLookup(line => Regex.IsMatch(line, @"^(\[.*\] abstract )?record "));
        return $$"""
            using System; using System.Collections.Generic; using System.IO; using System.Linq; using System.Threading; using System.Threading.Tasks; using Microsoft.AspNetCore.Builder;
            using System.Text.Json.Serialization;
            using Varve; using Varve.Graphs; using Varve.Pipelines; using Varve.GraphQL; using Varve.Server; using Varve.Server.Nats; using static Varve.Graphs.Types; using static Varve.Pipelines.Ops;
            public class Page({{string.Join(", ", given)}})
            {
                Database Open(string path, DatabaseOptions options = null) => Database.Open(path, (options ?? Usual) with { Home = Usual.Home });
                public async Task RunAsync()
                {
                    {{string.Join('\n', lines[false])}}
                    Printed.Write({{Outcomes[page].Check}});
                }
            }
            {{string.Join('\n', lines[true])}}
            """;
    }
}
