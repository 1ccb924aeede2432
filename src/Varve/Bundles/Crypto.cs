using NSec.Cryptography;

namespace Varve.Bundles;

/// <summary>The hash and the signature that Gink's format names: BLAKE2b-256 and Ed25519.</summary>
internal static class Crypto
{
    public const int HashSize = 32;
    public const int KeySize = 32;
    public const int SignatureSize = 64;

    public static byte[] Hash(ReadOnlySpan<byte> bytes) => HashAlgorithm.Blake2b_256.Hash(bytes);

    public static bool IsSignedBy(this Bundle bundle, ReadOnlySpan<byte> verifyKey) =>
        PublicKey.TryImport(SignatureAlgorithm.Ed25519, verifyKey, KeyBlobFormat.RawPublicKey, out PublicKey? key)
        && SignatureAlgorithm.Ed25519.Verify(key!, bundle.Message, bundle.Bytes.AsSpan(0, SignatureSize));
}
