using Microsoft.Data.Sqlite;

namespace Varve.Benchmarks;

/// <summary>What a .NET developer would build instead: every version of every key in one SQLite table.</summary>
internal sealed class SqliteHistory : IDisposable
{
    private readonly string _path;
    private readonly SqliteDatabase _sqlite;
    private readonly SqliteCommand _insert, _read, _readPast, _scan, _begin, _commit;
    private readonly Lock _writing = new();

    public SqliteHistory(string path)
    {
        _path = path;
        _sqlite = new SqliteDatabase(path, "CREATE TABLE history (key TEXT, time INTEGER, value BLOB, PRIMARY KEY (key, time DESC)) WITHOUT ROWID;");
        _insert = _sqlite.Prepare("INSERT INTO history VALUES ($key, $time, $value)", "$key", "$time", "$value");
        _read = _sqlite.Prepare("SELECT value FROM history WHERE key = $key ORDER BY time DESC LIMIT 1", "$key");
        _readPast = _sqlite.Prepare("SELECT value FROM history WHERE key = $key AND time < $time ORDER BY time DESC LIMIT 1", "$key", "$time");

        // Walking the primary key and skipping older versions here is quicker than GROUP BY.
        _scan = _sqlite.Prepare("SELECT key, value FROM history ORDER BY key, time DESC");
        (_begin, _commit) = (_sqlite.Prepare("BEGIN IMMEDIATE"), _sqlite.Prepare("COMMIT"));
    }

    /// <summary>The time of the last commit.</summary>
    public long Time { get; private set; }

    /// <summary>The file's size once the write-ahead log is folded into it.</summary>
    public long SettledSize()
    {
        _sqlite.Execute("PRAGMA wal_checkpoint(TRUNCATE)");
        return new FileInfo(_path).Length;
    }

    /// <summary>Threads queue on a lock, which is quicker than connections that sleep on SQLite's busy handler.</summary>
    public void Write(ReadOnlySpan<(string Key, byte[] Value)> pairs)
    {
        lock (_writing)
        {
            _insert.Parameters[1].Value = Time = Math.Max(Time + 1, ((Timestamp)DateTimeOffset.UtcNow).Microseconds);
            if (pairs.Length > 1)
                _begin.ExecuteNonQuery();
            foreach ((string key, byte[] value) in pairs)
            {
                (_insert.Parameters[0].Value, _insert.Parameters[2].Value) = (key, value);
                _insert.ExecuteNonQuery();
            }

            if (pairs.Length > 1)
                _commit.ExecuteNonQuery();
        }
    }

    public byte[] Read(string key)
    {
        _read.Parameters[0].Value = key;
        return (byte[])_read.ExecuteScalar()!;
    }

    public byte[] Read(string key, long before)
    {
        (_readPast.Parameters[0].Value, _readPast.Parameters[1].Value) = (key, before);
        return (byte[])_readPast.ExecuteScalar()!;
    }

    public IEnumerable<(string Key, byte[] Value)> Scan()
    {
        using SqliteDataReader rows = _scan.ExecuteReader();
        for (string? last = null; rows.Read();)
        {
            string key = rows.GetString(0);
            if (key != last)
                yield return (last = key, (byte[])rows.GetValue(1));
        }
    }

    public void Dispose() => _sqlite.Dispose();
}
