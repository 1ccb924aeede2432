using System.Diagnostics.CodeAnalysis;

namespace Varve.Graphs;

/// <summary>An entity that is read and written as a record or class. As a member of one, it is a reference that is not loaded with it.</summary>
public sealed class Entity<[DynamicallyAccessedMembers(StoredTypes.Members)] T> : Atom
    where T : class
{
    /// <summary>An atom, seen as a <typeparamref name="T"/>.</summary>
    /// <exception cref="GraphException">It is of another type.</exception>
    public Entity(Atom atom)
        : base(atom.Graph, atom.Uid, atom.Type)
    {
        if (Shape.Type != atom.Type)
            throw new GraphException($"{atom} is not an {Shape.Type}.");
    }

    internal static EntityShape Shape => EntityShape.Of(StoredTypes.Kept<T>());

    /// <summary>The same entity seen from another moment.</summary>
    /// <exception cref="GraphException">It had not begun by then, or had ended.</exception>
    public Entity<T> At(Moment moment) => new(base.At(moment));

    /// <summary>A new object with its fields, and with objects for all that it refers to, as of one moment.</summary>
    /// <exception cref="GraphException">It has ended.</exception>
    /// <exception cref="MappingException">Its fields do not fit the type.</exception>
    public T Read() => (T)ObjectReader.Read(this, Shape, Graph);

    /// <summary>Makes its fields those of an object, so one that was read earlier undoes what has changed since. Only those that differ are written, and fields that the type lacks stay.</summary>
    public void Replace(T whole) => ObjectWriter.Write(Graph, whole, Shape, this);

    /// <summary>Reads it, changes it and writes it, in one commit.</summary>
    public void Update(Func<T, T> change) => Graph.Database.Transact(() => Replace(change(At(Moment.Now).Read())));
}
