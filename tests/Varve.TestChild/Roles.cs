using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Varve.Storage;

namespace Varve.TestChild;

internal static partial class Roles
{
    private static readonly DatabaseOptions SmallMap = new() { MapHeadroom = 1 << 20 };

    /// <summary>Each commit appends the next number and sets it as the last; the number is printed once the commit has returned.</summary>
    public static void WriteUntilKilled(string path)
    {
        using var db = Database.Open(path, SmallMap);
        Sequence numbers = db.Sequence("numbers");
        for (int next = numbers.Count; ; next++)
        {
            db.Transact(() =>
            {
                numbers.Add(next);
                db.Root["last"] = next;

                // Large enough that the indexes are flushed every few dozen commits.
                db.Root["padding"] = new byte[next % 7 == 0 ? 60_000 : 10];
            });
            Console.WriteLine(next);
        }
    }

    public static void ScanUntilTold(string path)
    {
        using var db = Database.Open(path, SmallMap with { ReadOnly = true });
        Task told = Task.Run(Console.ReadLine);
        Console.WriteLine("ready");
        int count;
        bool last;
        do
        {
            last = told.IsCompleted;
            count = db.Map("blobs").Count(blob => blob.Value.Bytes.Span[^1] == (byte)(long)blob.Key ? true : throw new InvalidDataException("A blob is wrong."));
        }
        while (!last);
        Console.WriteLine(count);
    }

    public static void HoldARead(string path)
    {
        using var db = Database.Open(path);
        using Reader held = db.Reads.Read(out _);
        Console.WriteLine("ready");
        Console.ReadLine();
    }

    public static void ForgetToDispose(string path)
    {
        Drop(path);
        for (int i = 0; i < 3; i++)
        {
            GC.Collect();
            GC.WaitForPendingFinalizers();
        }

        Console.WriteLine("collected");
    }

    /// <summary>Writes under a limit on file size until refused, then lifts the limit and writes once more.</summary>
    public static void FillTheDisk(string path)
    {
        const int FileSizeLimit = 1, FileTooLargeSignal = 25, Ignore = 1;
        using var db = Database.Open(path);
        _ = Signal(FileTooLargeSignal, Ignore);
        _ = SetLimit(FileSizeLimit, [3_000_000, -1]);
        Sequence blobs = db.Sequence("blobs");
        int written = 0;
        try
        {
            for (; written < 1000; written++)
                blobs.Add(new byte[50_000]);
        }
        catch (DatabaseFileException error)
        {
            Console.WriteLine($"{error.Problem}\n{error.Message}\n{written}\n{blobs.Count}");
        }

        _ = SetLimit(FileSizeLimit, [-1, -1]);
        blobs.Add("after");
    }

    /// <summary>
    /// Writes under a limit on address space until refused, and reads on. Then, once told that another process has
    /// grown the file, tries to read it, lifts the limit, and writes once more.
    /// </summary>
    public static void FillTheAddressSpace(string path)
    {
        const int AddressSpaceLimit = 9;
        using var db = Database.Open(path, SmallMap);
        Sequence blobs = db.Sequence("blobs");
        blobs.Add(new byte[1 << 20]);
        Console.WriteLine(Attempt(() => blobs.Count));
        _ = SetLimit(AddressSpaceLimit, [Process.GetCurrentProcess().VirtualMemorySize64 + (110 << 20), -1]);

        int written = 1;
        Console.WriteLine(Attempt(() =>
        {
            for (; written < 500; written++)
                blobs.Add(new byte[1 << 20]);
            return written;
        }));
        using (var again = Database.Open(path))
            Console.WriteLine($"{written} {blobs.Count} {again.Sequence("blobs").Count(blob => blob.Bytes.Length == 1 << 20)}");

        Console.ReadLine();
        Console.WriteLine(Attempt(() => blobs.Count));
        _ = SetLimit(AddressSpaceLimit, [-1, -1]);
        blobs.Add("after");
    }

    private static string Attempt(Func<int> work)
    {
        try
        {
            return $"{work()}";
        }
        catch (DatabaseFileException error)
        {
            return error.Message;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Drop(string path)
    {
        var db = Database.Open(path);
        db.Sequence("items").AddRange([1, 2, 3]);
        db.Sequence("items").GetEnumerator().MoveNext();
    }

    [LibraryImport("libc", EntryPoint = "setrlimit")]
    private static partial int SetLimit(int resource, [In] long[] limits);

    [LibraryImport("libc", EntryPoint = "signal")]
    private static partial nint Signal(int signal, nint handler);
}
