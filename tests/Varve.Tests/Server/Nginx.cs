using System.Diagnostics;
using System.Net;
using System.Net.WebSockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.RegularExpressions;

namespace Varve.Tests;

/// <summary>A test's own nginx on loopback, set up by the manual's recipe, with certificates from an authority of its own.</summary>
internal sealed partial class Nginx : IDisposable
{
    private static readonly string? Program = Programs.Find("nginx");

    private readonly string _folder;
    private readonly X509Certificate2 _authority;
    private readonly Process _process;

    /// <summary>Starts it, and returns once it listens.</summary>
    /// <param name="folder">Where its files go.</param>
    /// <param name="port">The server's.</param>
    /// <param name="subPath">The row of the manual's table of sub-paths, if not at the root.</param>
    /// <param name="settings">More lines for its location.</param>
    public Nginx(string folder, int port, string? subPath = null, string settings = "")
    {
        SkipIfAbsent();
        _folder = Directory.CreateDirectory(folder).FullName;
        _authority = MakeAuthority();
        using X509Certificate2 server = Issue("localhost");
        File.WriteAllText(AuthorityFile, _authority.ExportCertificatePem());
        File.WriteAllText(PathOf("hub.pem"), server.ExportCertificatePem());
        File.WriteAllText(PathOf("hub.key"), server.GetECDsaPrivateKey()!.ExportPkcs8PrivateKeyPem());

        Url = new Uri($"https://localhost:{NatsServers.FreePort()}{(subPath is null ? "/" : "/varve/")}");
        string[] temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];
        File.WriteAllText(PathOf("nginx.conf"), $$"""
            daemon off;
            master_process off;
            pid {{PathOf("pid")}};
            events {}
            http {
                access_log off;
                {{string.Concat(temporary.Select(kind => $"{kind}_temp_path {PathOf(kind)};"))}}
                ssl_verify_client optional;
                ssl_client_certificate {{AuthorityFile}};
                {{Recipe(port, subPath).Replace("proxy_http_version", $"{settings}\nproxy_http_version")}}
            }
            """);

        // It writes its id once its port is open.
        _process = Process.Start(Program!, ["-p", _folder, "-e", PathOf("log"), "-c", PathOf("nginx.conf")]);
        while (!File.Exists(PathOf("pid")))
        {
            if (_process.WaitForExit(10))
                Assert.Fail($"nginx ended: {File.ReadAllText(PathOf("log"))}");
        }
    }

    public Uri Url { get; }

    public string AuthorityFile => PathOf("authority.pem");

    public static void SkipIfAbsent() => Assert.SkipWhen(Program is null, "nginx is not installed.");

    public X509Certificate2 Issue(string name)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddDnsName(name);
        request.CertificateExtensions.Add(names.Build());
        using X509Certificate2 signed = request.Create(
            _authority, DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1), Guid.NewGuid().ToByteArray());
        return signed.CopyWithPrivateKey(key);
    }

    public bool IsOwn(X509Certificate? certificate) => certificate?.Issuer == _authority.Subject;

    public void Trust(ClientWebSocketOptions socket) =>
        socket.RemoteCertificateValidationCallback = (_, certificate, _, _) => IsOwn(certificate);

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
        _authority.Dispose();
    }

    private static X509Certificate2 MakeAuthority()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={Guid.NewGuid():N}", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(true, false, 0, true));
        return request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-2), DateTimeOffset.UtcNow.AddDays(2));
    }

    [GeneratedRegex("```nginx\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex Block();

    // Only ports and files become the test's own.
    private string Recipe(int port, string? subPath)
    {
        string page = File.ReadAllText(Path.Combine(Sandbox.Repository, "docs", "proxy.md"));
        string recipe = Block().Match(page).Groups[1].Value;
        if (subPath is not null)
        {
            string row = page.Split('\n').Single(line => line.StartsWith($"| The proxy {subPath}", StringComparison.Ordinal));
            string[] cells = [.. row.Split('|').Select(cell => cell.Trim(' ', '`'))];
            recipe = recipe.Replace("location / ", $"location {cells[2]} ").Replace("http://127.0.0.1:8080", cells[3]);
        }

        return recipe
            .Replace(":8080", $":{port}")
            .Replace("listen 443", $"listen {IPAddress.Loopback}:{Url.Port}")
            .Replace("/etc/ssl", _folder);
    }

    private string PathOf(string name) => Path.Combine(_folder, name);
}
