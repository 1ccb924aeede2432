namespace Varve.Graphs;

/// <summary>The atoms that a list of wishes led to, as live references.</summary>
public sealed class Receipt
{
    internal Receipt(IReadOnlyList<Atom> atoms, IReadOnlyDictionary<string, Atom> names) => (Atoms, Names) = (atoms, names);

    /// <summary>The atom of each wish, in order. A wish for several gives each of them, and a triple gives its relation.</summary>
    public IReadOnlyList<Atom> Atoms { get; }

    /// <summary>The atom of each name.</summary>
    public IReadOnlyDictionary<string, Atom> Names { get; }

    /// <summary>The atom at a place in <see cref="Atoms"/>.</summary>
    public Atom this[int index] => Atoms[index];

    /// <summary>The atom of a name.</summary>
    public Atom this[string name] => Names.TryGetValue(name, out Atom? atom) ? atom : throw new KeyNotFoundException($"No wish was named '{name}'.");
}
