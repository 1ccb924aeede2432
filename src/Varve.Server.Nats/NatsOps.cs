using Varve.Pipelines;
using static Varve.Pipelines.Operator;

namespace Varve.Server.Nats;

/// <summary>The operators that need this package.</summary>
public static class NatsOps
{
    /// <summary>
    /// The effect of joining a pushable stream that processes share, through the NATS server at an address. Its options are the files
    /// <c>creds</c>, <c>ca</c>, <c>cert</c> and <c>key</c>. <c>stop</c> leaves it.
    /// </summary>
    /// <example>"news" | shared_stream["nats://localhost:4222"] | get_field["Name"] → "news"</example>
    public static Op SharedStream { get; } = Define("shared_stream[url, options?]", Traits.Impure, c => new Settings(c, 1, "creds", "ca", "cert", "key") is var files
        ? new SharedStreamEffect(
            new ClusterOptions(c.Text(0))
            {
                CredentialsFile = files.Get<string?>("creds", null),
                AuthorityFile = files.Get<string?>("ca", null),
                CertificateFile = files.Get<string?>("cert", null),
                KeyFile = files.Get<string?>("key", null),
            },
            c.In<string>("a name"))
        : null);

    /// <summary>Lets pipeline text name these operators, and those of <see cref="ServerOps"/>.</summary>
    public static void Register()
    {
        ServerOps.Register();
        System.Runtime.CompilerServices.RuntimeHelpers.RunClassConstructor(typeof(NatsOps).TypeHandle);
    }
}
