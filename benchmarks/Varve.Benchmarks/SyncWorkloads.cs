using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using NSec.Cryptography;
using Varve.Server;

namespace Varve.Benchmarks;

/// <summary>A new replica catching up over loopback, beside one core that does nothing but check as many signatures.</summary>
internal static class SyncWorkloads
{
    private const int Rounds = 3;

    public static IEnumerable<Result> Measure(Run run)
    {
        if (!run.Wants("catch-up"))
            yield break;

        (string Key, byte[] Value)[] pairs = KeyValueWorkloads.Pairs(new Random(3), run.Size / 10);
        using Database source = run.Open("source");
        KeyMap map = source.Map("data");
        Task.WaitAll([.. pairs.Select(pair => source.TransactAsync(() => map[pair.Key] = pair.Value))]);
        using WebApplication server = Serve(source);

        // Messages of a one-change bundle's size.
        using var key = NSec.Cryptography.Key.Create(SignatureAlgorithm.Ed25519);
        (byte[] Message, byte[] Signature)[] signed = [.. pairs.Select(pair => (byte[])[.. pair.Value, .. pair.Value]).Select(message => (message, SignatureAlgorithm.Ed25519.Sign(key, message)))];
        yield return Run.Race(
            "catch-up", Rounds, pairs.Length,
            round => CatchUpAsync(run, round, new Uri(server.Urls.Single())).GetAwaiter().GetResult(),
            _ => signed.Count(each => SignatureAlgorithm.Ed25519.Verify(key.PublicKey, each.Message, each.Signature)),
            warmUp: 1);
    }

    private static WebApplication Serve(Database source)
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
        builder.Services.AddRoutingCore();
        WebApplication server = builder.Build();
        server.MapVarveSync("/", source);
        server.Start();
        return server;
    }

    private static async Task<long> CatchUpAsync(Run run, int round, Uri server)
    {
        using Database replica = run.Open($"replica{round}");
        await using SyncLink link = replica.Connect(server);
        await link.WaitUntilSyncedAsync();
        return replica.Map("data").Count;
    }
}
