using System.Buffers.Binary;
using System.ComponentModel;
using System.Security.Cryptography;
using Sodium;

namespace Varve;

/// <summary>A secret of 32 bytes that replicas share, so that those who relay their changes cannot read them. Varve never stores it.</summary>
[TypeConverter(typeof(EncryptionKeyConverter))]
public sealed class EncryptionKey
{
    private const int Size = 32, NonceSize = 24, TagSize = 16;

    private readonly byte[] _secret;

    /// <summary>The key made of these 32 bytes, which must be random. A password is not a key.</summary>
    public EncryptionKey(ReadOnlySpan<byte> secret)
    {
        _secret = secret.Length == Size ? secret.ToArray() : throw new ArgumentException($"A key has {Size} bytes, and this has {secret.Length}.", nameof(secret));

        // SipHash-2-4 under Gink's fixed key, cut to what a JavaScript number holds.
        Id = BinaryPrimitives.ReadUInt64LittleEndian(ShortHash.Hash(_secret, [.. Enumerable.Repeat((byte)0x5E, 16)])) & ((1UL << 52) - 1);
    }

    /// <summary>Stands for a setting that was meant to be a key, and is not.</summary>
    internal static EncryptionKey Malformed { get; } = new(new byte[Size]);

    /// <summary>What bundles call it by. It gives nothing of the secret away.</summary>
    internal ulong Id { get; }

    /// <summary>A new random key.</summary>
    public static EncryptionKey Create() => new(RandomNumberGenerator.GetBytes(Size));

    /// <summary>Reads the text that <see cref="Export"/> gives.</summary>
    /// <exception cref="FormatException">It is not 64 hex digits.</exception>
    public static EncryptionKey Parse(string hex) => hex?.Trim() is { Length: 2 * Size } digits && digits.All(char.IsAsciiHexDigit)
        ? new EncryptionKey(Convert.FromHexString(digits))
        : throw new FormatException($"A key is {2 * Size} hex digits.");

    /// <summary>The secret, as hex. Whoever has this can read every change made with the key.</summary>
    public string Export() => Convert.ToHexStringLower(_secret);

    /// <summary>The key's id, and not its secret.</summary>
    public override string ToString() => $"key {Id:X13}";

    internal byte[] Encrypt(ReadOnlySpan<byte> message)
    {
        byte[] nonce = RandomNumberGenerator.GetBytes(NonceSize);
        return [.. nonce, .. SecretBox.Create(message.ToArray(), nonce, _secret)];
    }

    /// <summary>What a box holds; nothing if it does not open, since a signed bundle is never refused for what it means.</summary>
    internal byte[] Decrypt(ReadOnlySpan<byte> box)
    {
        try
        {
            return box.Length <= NonceSize + TagSize ? [] : SecretBox.Open(box[NonceSize..].ToArray(), box[..NonceSize].ToArray(), _secret);
        }
        catch (CryptographicException)
        {
            return [];
        }
    }
}
