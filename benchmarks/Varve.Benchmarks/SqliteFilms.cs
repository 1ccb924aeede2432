using Microsoft.Data.Sqlite;

namespace Varve.Benchmarks;

/// <summary>The films as a .NET developer would keep them with their history: tables with validity times, and covering indexes.</summary>
internal sealed class SqliteFilms : IDisposable
{
    private readonly SqliteDatabase _sqlite;
    private readonly SqliteCommand _addFilm, _addActor, _addCredit, _endCredits, _coStars;

    public SqliteFilms(string path)
    {
        _sqlite = new SqliteDatabase(path, """
            CREATE TABLE films (id INTEGER PRIMARY KEY, title TEXT, year INTEGER, since INTEGER, until INTEGER);
            CREATE TABLE actors (id INTEGER PRIMARY KEY, name TEXT, since INTEGER, until INTEGER);
            CREATE TABLE credits (film INTEGER, actor INTEGER, since INTEGER, until INTEGER, PRIMARY KEY (film, actor, since)) WITHOUT ROWID;
            CREATE INDEX by_title ON films (title); CREATE INDEX by_year ON films (year); CREATE INDEX by_name ON actors (name);
            CREATE INDEX by_actor ON credits (actor, film, since, until);
            """);
        _addFilm = _sqlite.Prepare($"INSERT INTO films VALUES ($id, $title, $year, $time, {long.MaxValue})", "$id", "$title", "$year", "$time");
        _addActor = _sqlite.Prepare($"INSERT INTO actors VALUES ($id, $name, $time, {long.MaxValue})", "$id", "$name", "$time");
        _addCredit = _sqlite.Prepare($"INSERT INTO credits VALUES ($film, $actor, $time, {long.MaxValue})", "$film", "$actor", "$time");
        _endCredits = _sqlite.Prepare("UPDATE credits SET until = $time WHERE film = $film", "$film", "$time");

        // Making the rows distinct in C# is quicker than DISTINCT.
        _coStars = _sqlite.Prepare(
            "SELECT b.actor FROM credits a JOIN credits b ON b.film = a.film WHERE a.actor = $actor AND a.since <= $time AND a.until > $time AND b.since <= $time AND b.until > $time",
            "$actor", "$time");
    }

    /// <summary>The id of each actor, by name.</summary>
    public Dictionary<string, long> Actors { get; } = [];

    /// <summary>The time of the last commit.</summary>
    public long Time { get; private set; }

    public void Add(IEnumerable<(int Id, Film Film)> films) => Commit(() =>
    {
        foreach ((int id, Film film) in films)
        {
            With(_addFilm, id, film.Title, film.Year, Time).ExecuteNonQuery();
            foreach (string name in film.Cast)
            {
                if (!Actors.TryGetValue(name, out long actor))
                    With(_addActor, Actors[name] = actor = Actors.Count, name, Time).ExecuteNonQuery();
                With(_addCredit, id, actor, Time).ExecuteNonQuery();
            }
        }
    });

    public void EndCredits(List<int> films) => Commit(() => films.ForEach(film => With(_endCredits, film, Time).ExecuteNonQuery()));

    public int CoStars(long actor, long time)
    {
        var found = new HashSet<long>();
        using SqliteDataReader rows = With(_coStars, actor, time).ExecuteReader();
        while (rows.Read())
            found.Add(rows.GetInt64(0));
        return found.Count;
    }

    public void Dispose() => _sqlite.Dispose();

    private static SqliteCommand With(SqliteCommand command, params ReadOnlySpan<object> values)
    {
        for (int i = 0; i < values.Length; i++)
            command.Parameters[i].Value = values[i];
        return command;
    }

    private void Commit(Action write)
    {
        Time++;
        _sqlite.Execute("BEGIN IMMEDIATE");
        write();
        _sqlite.Execute("COMMIT");
    }
}
