using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Varve.Tests;

public sealed class SyncCommandTests : CommandSandbox
{
    [Fact]
    public void A_server_that_cannot_start_says_why_and_leaves_no_file()
    {
        using var taken = new System.Net.Sockets.TcpListener(IPAddress.Loopback, 0);
        taken.Start();
        Assert.Contains("Cannot listen", Fails(1, "serve", "--port", $"{((IPEndPoint)taken.LocalEndpoint).Port}"));
        Assert.Contains("token is blank", Fails(2, "serve", "--port", "0", "--token", ""));
        Assert.Contains("not an origin", Fails(2, "serve", "--port", "0", "--allow-origin", "foo"));
        Assert.Contains("--port takes a whole number", Fails(2, "serve", "--port", "eighty"));
    }

    [Fact]
    public void Writing_without_a_key_beside_encrypted_commits_warns_that_it_is_in_the_clear()
    {
        Database writer = Open(options: Options with { Keys = [EncryptionKey.Create()] });
        writer.Root["secret"] = 1;
        Ok("import", FileWith("log", LogOf(writer).ToArray()));
        Assert.Contains("in the clear", Run("set", Db, "pin", "1234").Errors);
    }

    [Fact]
    public void The_films_sync_between_real_processes_surviving_a_kill_of_either_side()
    {
        // One commit for each film, so that there is a middle to be killed in.
        using (Database db = Open())
        {
            Sequence films = db.Sequence("films");
            Clock.Now = DateTimeOffset.UtcNow.AddDays(-1);
            Assert.All(File.ReadLines(PublicData("films.jsonl")), line => films.Add(Value.ParseJson(line)));
            db.Backup(PathOf("source.varve"));
        }

        (Child server, string url) = Serve("server.varve");
        Database serverFile = Open("server.varve", Options with { ReadOnly = true });
        Child upload = Start(Child.Command, "sync", "source.varve", url);
        KillMidway(server, serverFile);
        Serve("server.varve", "--port", $"{new Uri(url).Port}");
        Assert.StartsWith("Synced", upload.Succeed());

        Database copy = Open("copy.varve");
        KillMidway(Start(Child.Command, "sync", "copy.varve", url), copy);
        long held = copy.Snapshot().Number;
        Assert.Equal(FormattableString.Invariant($"Synced: sent 0 bundles, and received {36_273 - held:N0}.\n"), Start(Child.Command, "sync", "copy.varve", url).Succeed());

        Assert.Equal(File.ReadLines(PublicData("films.jsonl")).Select(Value.ParseJson), copy.Sequence("films").ToList());
        AssertSound(copy);

        static void KillMidway(Child process, Database receiving)
        {
            Assert.True(SpinWait.SpinUntil(() => receiving.Snapshot().Number > 2000, Patience));
            process.Kill();
            Assert.InRange(receiving.Snapshot().Number, 2000, 36_272);
        }
    }

    [Fact]
    public async Task Serve_speaks_TLS_checks_tokens_and_answers_for_its_health()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=test", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        using X509Certificate2 certificate = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        string pem = FileWith("cert.pem", certificate.ExportCertificatePem());
        (_, string url) = Serve("server.varve", "--token", "secret", "--cert", pem, "--cert-key", FileWith("key.pem", key.ExportPkcs8PrivateKeyPem()));

        Assert.StartsWith("wss://127.0.0.1:", url);
        Assert.Contains("could not be trusted", Run("sync", Db, url, "--token", "secret").Errors);
        Assert.Contains("could not be trusted", Run("sync", Db, url.Replace("127.0.0.1", "localhost"), "--token", "secret", "--ca", pem).Errors);
        Assert.Contains("refused a client without a token", Run("sync", Db, url, "--ca", pem).Errors);
        Variables["VARVE_TOKEN"] = "secret";
        Assert.StartsWith("Synced", Ok("sync", url, "--ca", pem));

        using var handler = new HttpClientHandler { UseProxy = false, ServerCertificateCustomValidationCallback = (_, shown, _, _) => certificate.Equals(shown) };
        using var http = new HttpClient(handler);
        Assert.Equal("ok\n", await http.GetStringAsync(url.Replace("wss:", "https:") + "health", Cancellation));
    }

    [Fact]
    public void Follow_passes_on_later_writes_and_both_commands_stop_cleanly()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "It sends a POSIX signal.");
        Clock.Now = DateTimeOffset.UtcNow.AddHours(-1);
        (Child server, string url) = Serve("server.varve");
        Ok("set", "first", "1");
        Child follower = Start(Child.Command, "sync", Db, url, "--follow");
        Database serverFile = Open("server.varve");
        Assert.True(SpinWait.SpinUntil(() => serverFile.Root.Count == 1, Patience));
        Ok("set", "second", "2");
        Assert.True(SpinWait.SpinUntil(() => serverFile.Root.Count == 2, Patience));

        server.Terminate();
        server.Succeed();
        follower.Terminate();
        Assert.StartsWith("Stopped: sent 3 bundles", follower.Succeed());
    }

    [Fact]
    public void Sync_names_another_database_a_wrong_clock_and_an_absent_server_each_with_its_remedy()
    {
        Database server = Open(options: Options with { Clock = new TestClock() });
        server.Root["server"] = 1;
        Hosted host = Own(new Hosted(server));
        string url = host.Url.ToString();
        Ok("set", "own", "1");
        Assert.Contains("--merge", Run("sync", Db, url).Errors);
        Assert.StartsWith("Synced", Ok("sync", url, "--merge"));

        Clock.Advance(TimeSpan.FromDays(400));
        Ok("set", "early", "1");
        Clock.Now = new Timestamp(TestClock.Start);
        Assert.Matches("^varve: FromTheFuture.*varve repair", Run("sync", Db, url).Errors);
        Assert.StartsWith("Made 1 stranded commit again", Ok("repair", url));
        Ok("sync", url);
        Assert.Equal(["early", "own", "server"], server.Root.Keys);

        host.Dispose();
        Assert.Contains("Cannot reach", Fails(1, "sync", url, "--retry-for", "0"));
    }

    [Theory]
    [InlineData("--allow-anonymous", "serve", "--host", "0.0.0.0"), InlineData("0 to 65535", "serve", "--port", "70000"), InlineData("not a peer's address", "sync", "localhost")]
    public void Wrong_usage_is_refused_before_anything_listens_or_is_made(string remedy, string command, params string[] arguments) =>
        Assert.Contains(remedy, Fails(2, command, arguments));

    [Fact]
    public void A_key_in_the_environment_encrypts_and_unlocks()
    {
        string key = Variables["VARVE_KEY"] = System.Text.Encoding.UTF8.GetString(Run("new-key").Output).Trim();
        Run("import", PathOf("writer.varve"), FileWith("salaries.csv", "name\nana"), "--into", "staff");
        Input = Run("export", PathOf("writer.varve"), "--format", "binlog").Output;
        Assert.DoesNotMatch("salaries|staff", System.Text.Encoding.Latin1.GetString(Input));

        Variables.Clear();
        Ok("import", "-");
        Assert.Contains("varve unlock", Run("get", Db).Errors);
        Variables["VARVE_KEY"] = "not a key";
        Assert.Contains("64 hex digits", Fails(1, "unlock"));
        Variables["VARVE_KEY"] = key;
        Ok("unlock");
        Assert.Equal("""{"staff":[{"name":"ana"}]}""", Ok("get"));
    }

    private (Child Server, string Url) Serve(string file, params string[] options)
    {
        Child server = Start(Child.Command, ["serve", file, .. options.Contains("--port") ? options : ["--port", "0", .. options]]);
        return (server, server.ReadLine().Split(' ')[^1]);
    }
}
