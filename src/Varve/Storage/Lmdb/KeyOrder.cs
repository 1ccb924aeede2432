using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Varve.Storage;

/// <summary>The order of keys in every table: by their bytes, as LMDB's own.</summary>
internal static class KeyOrder
{
    /// <summary>The same as SequenceCompareTo. Keys are short and a search compares dozens, so the call is worth saving.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Compare(ReadOnlySpan<byte> left, ReadOnlySpan<byte> right)
    {
        int last = Math.Min(left.Length, right.Length) - Vector128<byte>.Count;
        if (last < 0)
            return left.SequenceCompareTo(right);

        // The last block may overlap the one before it.
        ref byte first = ref MemoryMarshal.GetReference(left);
        ref byte second = ref MemoryMarshal.GetReference(right);
        for (int at = 0; ; at = Math.Min(at + Vector128<byte>.Count, last))
        {
            uint same = Vector128.Equals(Vector128.LoadUnsafe(ref first, (nuint)at), Vector128.LoadUnsafe(ref second, (nuint)at)).ExtractMostSignificantBits();
            if (same != ushort.MaxValue)
            {
                at += BitOperations.TrailingZeroCount(~same);
                return Unsafe.Add(ref first, at) - Unsafe.Add(ref second, at);
            }

            if (at == last)
                return left.Length - right.Length;
        }
    }
}
