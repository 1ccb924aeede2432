using Varve.Graphs;
using static Varve.Graphs.Types;

namespace Varve.Tests;

public enum ListKind
{
    Sequence,
    OrderedField,
    TypedValues,
    OwnedObjects,
    KeyedChildren,
}

/// <summary>One list of distinct words in a database, edited as a user of each kind of list would.</summary>
internal sealed class EditedList(Database db, ListKind kind)
{
    private Sequence Sequence => db.Sequence("list");

    private Entity<Shelf> Entity => db.Graph.Objects<Shelf>().Entities.Single();

    public static EditedList Start(Database db, ListKind kind, IEnumerable<string> words)
    {
        if (kind == ListKind.Sequence)
        {
            db.Sequence("list").AddRange(words.Select(word => (Value)word));
        }
        else if (kind == ListKind.KeyedChildren)
        {
            db.Graph.Add(Edited(new Shelf(1, [], [], []), kind, list => list.AddRange(words)));
        }
        else
        {
            db.Transact(() =>
                new Entity<Shelf>(db.Graph.Add(ET["Shelf"], new() { ["id"] = 1 })).Update(shelf =>
                    Edited(shelf, kind, list => list.AddRange(words))));
        }

        return new EditedList(db, kind);
    }

    public List<string> Read() => kind switch
    {
        ListKind.Sequence => [.. Sequence.Select(item => (string)item)],
        ListKind.OrderedField => [.. Entity.Values("words").Select(item => (string)item)],
        _ => WordsOf(Entity.Read(), kind),
    };

    public void Insert(int index, string word) =>
        Edit(list => list.Insert(index, word), () => Sequence.Insert(index, word));

    public void RemoveAt(int index) => Edit(list => list.RemoveAt(index), () => Sequence.RemoveAt(index));

    public void Move(int from, int to) => Edit(
        list =>
        {
            string word = list[from];
            list.RemoveAt(from);
            list.Insert(to, word);
        },
        () => Sequence.Move(from, to));

    public override string ToString() => string.Concat(Read());

    private static List<string> WordsOf(Shelf shelf, ListKind kind) => kind switch
    {
        ListKind.OwnedObjects => [.. shelf.Notes.Select(note => note.Word)],
        ListKind.KeyedChildren => [.. shelf.Books.Select(book => book.Word)],
        _ => [.. shelf.Words],
    };

    // The objects are made afresh, as they would be from a form or a request.
    private static Shelf Edited(Shelf shelf, ListKind kind, Action<List<string>> edit)
    {
        List<string> words = WordsOf(shelf, kind);
        edit(words);
        return kind switch
        {
            ListKind.OwnedObjects => shelf with { Notes = words.ConvertAll(word => new Note(word)) },
            ListKind.KeyedChildren => shelf with { Books = words.ConvertAll(word => new Book(word)) },
            _ => shelf with { Words = words },
        };
    }

    private void Edit(Action<List<string>> edit, Action onSequence)
    {
        if (kind == ListKind.Sequence)
        {
            onSequence();
        }
        else if (kind == ListKind.OrderedField)
        {
            List<string> words = Read();
            edit(words);
            Entity.Set("words", Wish.List(words.Select(word => (Wish)word)));
        }
        else
        {
            Entity.Update(shelf => Edited(shelf, kind, edit));
        }
    }

    private sealed record Note(string Word);

    private sealed record Book([EntityKey] string Word);

    private sealed record Shelf(
        [EntityKey] int Id, List<string> Words, [Owned] List<Note> Notes, [Owned] List<Book> Books);
}
