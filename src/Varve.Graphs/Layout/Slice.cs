using Varve.Bundles;
using Varve.Storage;

namespace Varve.Graphs;

/// <summary>
/// Reads atoms out of the containers, in one view. Whether a relation is alive is decided here, from its ends, so one that
/// was made offline to something terminated elsewhere never shows. It lives only as long as its reader.
/// </summary>
internal sealed class Slice(GraphState graph, Reader reader, View view, bool isPresent) : IDisposable
{
    private VertexRows? _removals, _pastRemovals;

    public Reader Reader { get; } = reader;

    public View View { get; } = view;

    public Catalog Catalog => field ??= graph.CatalogAt(Reader);

    public Edges Edges => field ??= new Edges(this);

    public Ownership Ownership => field ??= new Ownership(this);

    public bool IsAlive(Uid atom, RelationType? hint = null)
    {
        // Relations can rest on relations to any depth, so this keeps a list where it might have recursed.
        Stack<Uid>? ends = null;
        HashSet<Uid>? seen = null;
        do
        {
            if (!StandsByItself(atom, hint, out Link? link))
                return false;
            hint = null;
            foreach (Uid end in link is { } relation ? (relation.IsField ? [relation.Source] : new[] { relation.Source, relation.Target }) : [])
            {
                if ((seen ??= []).Add(end))
                    (ends ??= []).Push(end);
            }
        }
        while (ends?.TryPop(out atom) == true);
        return true;
    }

    /// <summary>Whether a vertex that is known to exist has been terminated, or its owner has.</summary>
    public bool HasEnded(Uid vertex) => IsRemoved(vertex.Start) || Ownership.IsOrphan(vertex);

    /// <summary>Whether a vertex has been made and not terminated, whatever has become of its owner.</summary>
    public bool VertexStands(Muid vertex) => Header.Find(Reader, Vertex(vertex)) is { } header && Stands(vertex, header);

    /// <summary>Its type, even if it has ended or is yet to begin; null if it is no atom.</summary>
    public AtomType? TypeOf(Uid atom)
    {
        if (atom.FieldPart is var (owner, field, isAttribute))
            return LastValue(field.Field, owner.Address) is not { } value ? null : isAttribute ? AttributeType.Of(value) : field;
        if (atom.Steps is not null || atom.IsTransaction || atom == Uid.Root)
            return atom.Steps is not null ? AtomType.Delegate : atom.IsTransaction ? AtomType.Transaction : AtomType.Root;
        if (Header.Find(Reader, Vertex(atom.Start)) is null)
            return Edges.Find(atom.Start, null)?.Link.Type;

        var member = new Subject(atom.Start);
        return Array.Find(Catalog.VertexTypes, type => Reader.TryGet(Table.Current, RowKeys.Of(type.Members, member), out _))
            ?? Array.Find(Catalog.VertexTypes, type => Versions(type.Members, member, View.Everything, most: 1).Count > 0);
    }

    /// <summary>A relation's type and ends, even if it has ended; null if it is no relation.</summary>
    public Link? LinkOf(Uid relation, RelationType? hint = null) => relation.FieldPart is var (owner, field, isAttribute)
        ? isAttribute ? null : Link.OfField(owner, field)
        : relation.Steps is null ? Edges.Find(relation.Start, hint)?.Link : null;

    /// <summary>What an attribute or value node holds; null if nothing.</summary>
    public Value? ValueOf(Uid atom) => atom.FieldPart is var (owner, field, isAttribute)
        ? isAttribute ? Entry(field.Field, new Subject(owner.Address)) : default
        : atom.Steps is null ? Entry(Addresses.Values, new Subject(atom.Start)) : default;

    /// <summary>The live relations at a live atom: of one type or all, fields first, and an ordered field's in their order.</summary>
    public List<Link> Relations(Uid atom, RelationType? type, bool outgoing)
    {
        var links = new List<Link>();
        Muid address = atom.Address;
        if (!outgoing && atom.FieldPart is (var owner, var field, true) && (type ?? field) == field)
            links.Add(Link.OfField(owner, field));
        foreach (RelationType candidate in !outgoing ? [] : type is null ? Catalog.RelationTypes : new ReadOnlySpan<RelationType>(in type))
        {
            if (Has(candidate.Field, new Subject(address)))
                links.Add(Link.OfField(atom, candidate));
        }

        if (type is not null)
            Edges.AddAt(atom, address, type, outgoing, links);
        else
            Edges.TypesAt(address, outgoing).ForEach(each => Edges.AddAt(atom, address, each, outgoing, links));
        return links;
    }

    /// <summary>The atom that edges and properties know by an address.</summary>
    public Uid UidAt(Muid address) =>
        DerivedAddress.KindOf(address) == ContainerKind.Vertex && LastValue(Addresses.Uids, address, View.Everything) is { Kind: ValueKind.Text } text
        && Uid.TryParse((string)text, out Uid uid) && uid.Address == address ? uid : new Uid(address);

    /// <summary>The number of the commit that a transaction stands for, if the view has it.</summary>
    public long? CommitOf(Uid transaction) => ChainIndex.CommitsBetween(Reader, transaction.Start.Timestamp, transaction.Start.Timestamp + 1)
        .Where(commit => View.Sees(transaction.Start.Timestamp, commit, 0) && Uid.OfTransaction(new Commit(Reader, commit)) == transaction).Cast<long?>().FirstOrDefault();

    public bool Has(ContainerId container, Subject subject) => TryRead(container, subject, out _);

    public Value? Entry(ContainerId container, Subject subject) => TryRead(container, subject, out ReadOnlySpan<byte> row) ? new Row(row).ReadValue(null) : default(Value?);

    /// <summary>A subject's rows, deletions included, newest first.</summary>
    public List<byte[]> Versions(ContainerId container, Subject subject, View within, int most = int.MaxValue) => KeyedRows.Versions(Reader, RowKeys.Of(container, subject), within, null, most);

    public void Dispose()
    {
        _removals?.Dispose();
        _pastRemovals?.Dispose();
    }

    private static ContainerId Vertex(Muid address) => new(ContainerKind.Vertex, address);

    private bool Stands(Muid vertex, Header header) =>
        header.ExistsIn(View) && (header.IsCurrentIn(View) && !header.Timed ? header.Rows == 0 : !IsRemoved(vertex));

    private bool IsRemoved(Muid vertex)
    {
        var key = new RowBuilder();
        key.Container(Vertex(vertex));
        if ((_removals ??= new VertexRows(Reader, Table.Current)).Has(key.Span))
            return new Row(_removals.Row) is var removal && View.Sees(removal.Placer, removal.Commit) ? removal.IsPresentIn(View) : KeyedRows.TryFind(Reader, key.Span, View, out _);

        // Few vertices have ever been revived, and one seek among those is cheaper than finding this one's header.
        return !isPresent && (_pastRemovals ??= new VertexRows(Reader, Table.History)).Has(key.Span) && KeyedRows.TryFind(Reader, key.Span, View, out _);
    }

    private bool TryRead(ContainerId container, Subject subject, out ReadOnlySpan<byte> row)
    {
        var key = new RowBuilder();
        RowKeys.Build(ref key, container, subject);
        return isPresent ? Reader.TryGet(Table.Current, key.Span, out row) && new Row(row).IsPresentIn(View) : KeyedRows.TryFind(Reader, key.Span, View, out row);
    }

    // The value that a subject has, or had before it was last removed.
    private Value? LastValue(ContainerId property, Muid subject, View? within = null)
    {
        for (int most = 2; ; most *= 8)
        {
            List<byte[]> versions = Versions(property, new Subject(subject), within ?? View, most);
            if (versions.Find(row => new Row(row).HasValue) is { } found)
                return new Row(found).ReadValue(null);
            if (versions.Count < most)
                return within is null ? LastValue(property, subject, View.Everything) : default;
        }
    }

    // Gives the relation whose ends must be alive too, if there is one.
    private bool StandsByItself(Uid atom, RelationType? hint, out Link? link)
    {
        link = null;
        if (atom.Steps is not null)
        {
            if (atom.FieldPart is not var (owner, field, _))
                return Has(Addresses.Blueprint, new Subject((Key)atom.DelegateKey!)) && atom == Uid.OfDelegate(atom.DelegateKey!);
            link = Link.OfField(owner, field);
            return Has(field.Field, new Subject(owner.Address));
        }

        if (atom == Uid.Root || atom.IsTransaction)
            return atom == Uid.Root || CommitOf(atom) is not null;
        if (hint is null && Header.Find(Reader, Vertex(atom.Start)) is { } header)
            return Stands(atom.Start, header) && !Ownership.IsOrphan(atom);
        (Link Link, List<Muid> Live)? edge = Edges.Find(atom.Start, hint);
        link = edge?.Link;
        return edge?.Live.Count > 0;
    }
}
