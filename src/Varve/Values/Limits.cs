namespace Varve;

/// <summary>The format's limits. They hold on every replica, so nothing can be committed that another would refuse.</summary>
public static class Limits
{
    /// <summary>The longest key, in bytes (UTF-8 for text): 64 KiB.</summary>
    public const int KeyBytes = 64 << 10;

    /// <summary>The largest value, in encoded bytes: 64 MiB.</summary>
    public const int ValueBytes = 64 << 20;

    /// <summary>The largest commit, in encoded bytes: 256 MiB.</summary>
    public const int CommitBytes = 256 << 20;

    /// <summary>How many lists and documents may nest inside one another.</summary>
    public const int Nesting = 64;

    /// <summary>The most decimal digits in an integer.</summary>
    public const int IntegerDigits = 100_000;

    /// <summary>The longest comment or identity, in UTF-8 bytes: 64 KiB.</summary>
    public const int CommentBytes = 64 << 10;

    internal static LimitExceededException KeyTooLong() => new("The key", KeyBytes, "bytes", "Use a shorter key, such as a hash of this one.");

    internal static LimitExceededException ValueTooLarge() => new("The value", ValueBytes, "bytes", "Split it across several entries.");

    internal static LimitExceededException BundleTooLarge() => new("The commit", CommitBytes, "bytes", "Split the work into several commits.");

    internal static LimitExceededException TooDeep() => new("The nesting", Nesting, "levels", "Flatten the value.");

    internal static LimitExceededException TooManyDigits() => new("The integer", IntegerDigits, "digits", "Store it as bytes or text.");

    internal static LimitExceededException CommentTooLong(string what) => new(what, CommentBytes, "bytes", "Shorten it.");
}
