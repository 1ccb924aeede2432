using System.CommandLine;
using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Varve.Cli.Commands;

/// <summary>The address, token and trust that a command connects to a peer with.</summary>
internal sealed class PeerArguments
{
    private readonly Terminal _terminal;
    private readonly Func<ParseResult, string?> _url;
    private readonly Option<string?> _token, _authority;

    public PeerArguments(VerbCommand command, Terminal terminal, bool optional, string name = "URL", string description = "The peer: ws://, wss://, http:// or https://")
        : this(command, terminal, command.Takes<string?>(name, description, optional ? ArgumentArity.ZeroOrOne : null) is var url ? parsed => parsed.GetValue(url) : null!)
    {
    }

    private PeerArguments(VerbCommand command, Terminal terminal, Func<ParseResult, string?> url)
    {
        (_terminal, _url) = (terminal, url);
        _token = command.Offers<string?>("--token", "What the server knows you by; VARVE_TOKEN if left out", "TOKEN");
        _authority = command.Offers<string?>("--ca", "A certificate in PEM to trust, besides the system's", "FILE");
    }

    public static Func<ParseResult, HubClient?> OffersHub(VerbCommand command, Terminal terminal)
    {
        Option<string?> hub = command.Offers<string?>("--hub", "The hub for sync, tag and grant; VARVE_HUB if left out", "URL");
        var peer = new PeerArguments(command, terminal, parsed => parsed.GetValue(hub) ?? terminal.Variable("VARVE_HUB"));
        return parsed => peer.Url(parsed) is { } url ? new HubClient(url, peer.Options(parsed)) : null;
    }

    public Uri? Url(ParseResult parsed) => _url(parsed) is not { } text ? null
        : Uri.TryCreate(text, UriKind.Absolute, out Uri? url) && url.Scheme is "ws" or "wss" or "http" or "https" ? url
        : throw new CommandException($"'{text}' is not a peer's address, such as ws://localhost:8080/.", wrongUsage: true);

    public SyncOptions Options(ParseResult parsed)
    {
        string? token = parsed.GetValue(_token) ?? _terminal.Variable("VARVE_TOKEN");
        if (token is not null && Url(parsed) is { Scheme: "ws" or "http", IsLoopback: false })
            _terminal.Note("The token will travel unencrypted. Use wss:// outside a network that you trust.");
        X509Certificate2Collection? trusted = parsed.GetValue(_authority) is { } file ? Load(file) : null;
        return new SyncOptions
        {
            Token = token,
            ConfigureSocket = trusted is null ? null : socket => socket.RemoteCertificateValidationCallback = (_, certificate, chain, errors) => IsTrusted(trusted, certificate, chain, errors),
        };
    }

    private static X509Certificate2Collection Load(string file)
    {
        var certificates = new X509Certificate2Collection();
        try
        {
            certificates.ImportFromPemFile(file);
        }
        catch (CryptographicException)
        {
            certificates.Clear();
        }

        return certificates.Count > 0 ? certificates : throw new CommandException($"'{file}' holds no certificate in PEM.");
    }

    // Only the root of trust is widened: a certificate for another name is still refused.
    private static bool IsTrusted(X509Certificate2Collection trusted, X509Certificate? certificate, X509Chain? chain, SslPolicyErrors errors)
    {
        if (errors != SslPolicyErrors.RemoteCertificateChainErrors || chain is null || certificate is not X509Certificate2 leaf)
            return errors == SslPolicyErrors.None;
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.CustomTrustStore.AddRange(trusted);
        return chain.Build(leaf);
    }
}
