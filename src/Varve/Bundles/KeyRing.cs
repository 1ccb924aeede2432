namespace Varve.Bundles;

/// <summary>The keys that a handle can decrypt with.</summary>
internal sealed class KeyRing(IEnumerable<EncryptionKey> keys)
{
    public EncryptionKey[] Keys { get; } = [.. keys.Select(Checked)];

    public EncryptionKey? Find(ulong id) => Array.Find(Keys, key => key.Id == id);

    /// <summary>The changes of an encrypted bundle; null if it is not encrypted, or its key is not here.</summary>
    public byte[]? Decrypt(ReadOnlySpan<byte> bundle) =>
        Keys.Length > 0 && BundleHeader.Read(bundle) is { IsEncrypted: true } header ? Find(header.KeyId)?.Decrypt(header.Encrypted) : null;

    private static EncryptionKey Checked(EncryptionKey? key, int index) => key is null || key == EncryptionKey.Malformed
        ? throw new ArgumentException(
            FormattableString.Invariant($"The setting Keys:{index} is not a key. A key is 64 hex digits."))
        : key;
}
