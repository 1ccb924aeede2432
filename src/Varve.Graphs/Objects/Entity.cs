using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Serialization;

namespace Varve.Graphs;

/// <summary>An entity that is read and written as a record or class. As a member of one, it is a reference that is not loaded with it.</summary>
[JsonConverter(typeof(AtomJsonConverter))]
public sealed class Entity<[DynamicallyAccessedMembers(StoredTypes.Members)] T> : Atom
    where T : class
{
    private readonly EntityShape _shape;

    /// <summary>An atom, seen as a <typeparamref name="T"/>.</summary>
    /// <exception cref="GraphException">It is of another type.</exception>
    public Entity(Atom atom)
        : base(atom.Graph, atom.Uid, atom.Type) =>
        _shape = Family.Find(atom.Type) ?? throw new GraphException($"{atom} is not an {Family}.");

    internal static EntityFamily Family => EntityFamily.Of(StoredTypes.Kept<T>());

    /// <summary>The same entity seen from another moment.</summary>
    /// <exception cref="GraphException">It had not begun by then, or had ended.</exception>
    public Entity<T> At(Moment moment) => new(base.At(moment));

    /// <summary>A new object with its fields, and with objects for all that it refers to, as of one moment.</summary>
    /// <exception cref="GraphException">It has ended.</exception>
    /// <exception cref="MappingException">Its fields do not fit the type.</exception>
    public T Read() => ReadFrom(Graph, out _);

    /// <summary>
    /// Makes it, and what it owns, that of an object, so one that was read earlier undoes what has changed since.
    /// Only the members that differ are written, and fields that the type lacks stay.
    /// </summary>
    /// <exception cref="GraphException">It has ended, or the object has another key.</exception>
    public void Replace(T whole) =>
        ObjectWriter.Replace(this, Family, whole ?? throw new ArgumentNullException(nameof(whole)), null);

    /// <summary>
    /// Reads it, changes it and writes it, in one commit. Only what the function changed is written, in its children
    /// too.
    /// </summary>
    /// <exception cref="GraphException">It has ended, or the function changed its key.</exception>
    public void Update(Func<T, T> change)
    {
        ArgumentNullException.ThrowIfNull(change);
        Graph.Database.Transact(() =>
        {
            T changed = change(ReadFrom(Graph.Present, out ObjectReader reader));
            ObjectWriter.Replace(
                this,
                Family,
                changed ?? throw new ArgumentNullException(nameof(change), "The function gave null."),
                reader);
        });
    }

    internal override IReadOnlyList<Atom> WithWhatItOwns() =>
        OwnedMembers.Tree(new Atom(Graph.Present, Uid, Type), _shape);

    internal override (object Instance, Type Declared)? AsObject() => (Read(), typeof(T));

    private T ReadFrom(Graph home, out ObjectReader reader)
    {
        Graph still = home.Pinned();
        if (!new Atom(still, Uid, Type).IsAlive)
        {
            throw new GraphException(
                $"{this} {(home.Past is null ? "has ended. Read it as it was with At" : "was not alive then")}.");
        }

        reader = new ObjectReader(still, home);
        return (T)reader.Read(Uid, _shape).Instance;
    }
}
