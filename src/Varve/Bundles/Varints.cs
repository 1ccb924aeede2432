using System.Numerics;
using System.Runtime.CompilerServices;

namespace Varve.Bundles;

/// <summary>Integers of seven bits a byte, lowest first.</summary>
internal static class Varints
{
    public const int MaxSize = 10;

    public static int Size(ulong number) => (BitOperations.Log2(number) / 7) + 1;

    public static int Write(Span<byte> target, ulong number)
    {
        int length = 0;
        for (; number >= 0x80; number >>= 7)
            target[length++] = (byte)(number | 0x80);
        target[length] = (byte)number;
        return length + 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryRead(scoped ref ReadOnlySpan<byte> source, out ulong number)
    {
        ReadOnlySpan<byte> bytes = source;
        ulong sum = 0;
        for (int i = 0; i < bytes.Length && i < MaxSize; i++)
        {
            sum |= (ulong)(bytes[i] & 0x7F) << (7 * i);
            if (bytes[i] < 0x80)
            {
                source = bytes[(i + 1)..];
                number = sum;
                return true;
            }
        }

        number = 0;
        return false;
    }
}
