using static Varve.Bundles.ProtoReader;

namespace Varve.Bundles;

/// <summary>The tags of Gink's messages. docs/format.md says what each field means.</summary>
internal static class Wire
{
    public static class Bundle
    {
        public const uint Identity = (1 << 3) | Sized;
        public const uint Change = (2 << 3) | Sized;
        public const uint VerifyKey = (3 << 3) | Sized;
        public const uint Timestamp = (4 << 3) | Varint;
        public const uint ChainStart = (5 << 3) | Varint;
        public const uint Medallion = (6 << 3) | Varint;
        public const uint Previous = (7 << 3) | Varint;
        public const uint PriorHash = (8 << 3) | Sized;
        public const uint KeyId = (9 << 3) | Varint;
        public const uint Encrypted = (10 << 3) | Sized;
        public const uint Comment = (11 << 3) | Sized;

        /// <summary>Varve's own.</summary>
        public const uint Restates = (100 << 3) | Sized;
    }

    public static class Change
    {
        public const uint Container = (1 << 3) | Sized;
        public const uint Entry = (2 << 3) | Sized;
        public const uint Movement = (3 << 3) | Sized;
        public const uint Clearance = (4 << 3) | Sized;

        /// <summary>Varve's own, beside an entry or a movement.</summary>
        public const uint Refinement = (100 << 3) | Sized;

        /// <summary>The first field of a Container.</summary>
        public const uint Behavior = (1 << 3) | Varint;

        /// <summary>The first field of an Entry, a Movement and a Clearance.</summary>
        public const uint Target = (1 << 3) | Sized;
    }

    public static class Entry
    {
        public const uint Behavior = (2 << 3) | Varint;
        public const uint Key = (3 << 3) | Sized;
        public const uint Pair = (4 << 3) | Sized;
        public const uint Describing = (6 << 3) | Sized;
        public const uint Value = (7 << 3) | Sized;
        public const uint Deletion = (9 << 3) | Varint;
        public const uint Pointee = (10 << 3) | Sized;
        public const uint Expiry = (11 << 3) | Varint;
        public const uint Effective = (12 << 3) | Varint;
    }

    public static class Movement
    {
        public const uint Entry = (2 << 3) | Sized;
        public const uint Destination = (3 << 3) | Varint;
    }

    public static class Refinement
    {
        public const uint Path = (1 << 3) | Sized;
        public const uint Position = (2 << 3) | Varint;
    }

    public static class Muid
    {
        public const uint Timestamp = (1 << 3) | Varint;
        public const uint Medallion = (2 << 3) | Varint;
        public const uint Offset = (3 << 3) | Varint;
    }

    public static class Pair
    {
        public const uint Left = (1 << 3) | Sized;
        public const uint Right = (2 << 3) | Sized;
    }

    public static class Key
    {
        public const uint Number = (1 << 3) | Varint;
        public const uint Octets = (2 << 3) | Sized;
        public const uint Characters = (3 << 3) | Sized;
    }

    public static class Value
    {
        public const uint Integer = (1 << 3) | Sized;
        public const uint Floating = (2 << 3) | Fixed64;
        public const uint Characters = (3 << 3) | Sized;
        public const uint Special = (4 << 3) | Varint;
        public const uint Timestamp = (5 << 3) | Varint;
        public const uint Document = (6 << 3) | Sized;
        public const uint Tuple = (7 << 3) | Sized;
        public const uint Octets = (8 << 3) | Sized;

        public const uint TupleItem = (1 << 3) | Sized;
        public const uint DocumentKey = (1 << 3) | Sized;
        public const uint DocumentValue = (2 << 3) | Sized;

        public const ulong True = 1;
        public const ulong False = 2;
        public const ulong Null = 3;
    }

    public static class LogFile
    {
        public const uint Magic = (1 << 3) | Fixed32;
        public const uint Bundle = (3 << 3) | Sized;
    }
}
