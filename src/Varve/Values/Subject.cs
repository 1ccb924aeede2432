namespace Varve;

/// <summary>
/// What an entry is about inside its container: a key, an address (a member, an item or an edge), or a pair.
/// A box, a vertex and an accumulator have none, which is the default.
/// </summary>
public readonly record struct Subject
{
    private readonly Shape _shape;
    private readonly Key _key;
    private readonly Pair _pair;

    internal Subject(Key key) => (_shape, _key) = (Shape.Key, key);

    internal Subject(Muid address) => (_shape, _pair) = (Shape.Address, new Pair(address, default));

    internal Subject(Pair pair) => (_shape, _pair) = (Shape.Pair, pair);

    private enum Shape
    {
        None,
        Key,
        Address,
        Pair,
    }

    /// <summary>The key, in a key map or key set.</summary>
    public Key? Key => _shape == Shape.Key ? _key : default(Key?);

    /// <summary>The address of the member, described thing, sequence item or edge.</summary>
    public Muid? Address => _shape == Shape.Address ? _pair.Left : null;

    /// <summary>The pair, in a pair map or pair set.</summary>
    public Pair? Pair => _shape == Shape.Pair ? _pair : null;

    /// <summary>The key, address or pair as text, or nothing.</summary>
    public override string ToString() => Key?.ToString() ?? Address?.ToString() ?? Pair?.ToString() ?? "";

    /// <summary>The order of subjects within one container.</summary>
    internal static int Compare(Subject left, Subject right) =>
        left._shape == Shape.Key ? left._key.CompareTo(right._key) : (left._pair.Left, left._pair.Right).CompareTo((right._pair.Left, right._pair.Right));
}
