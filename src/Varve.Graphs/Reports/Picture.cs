namespace Varve.Graphs;

/// <summary>Boxes and arrows. Values are lines in their owner's box; a relation that has relations of its own is a rounded box on its arrow.</summary>
internal sealed class Picture
{
    private const int MostLines = 12;

    public List<(string[] Lines, bool IsRelation)> Boxes { get; } = [];

    public List<(int From, int To, string Label)> Arrows { get; } = [];

    public static Picture Of(IEnumerable<BlueprintEntry> blueprint)
    {
        List<BlueprintEntry> entries = [.. blueprint];
        List<AtomType> types = [.. entries.SelectMany<BlueprintEntry, AtomType?>(entry => entry.Source is null ? [entry.Type] : [entry.Source, entry.Target]).OfType<AtomType>().Distinct().Where(type => type is not AttributeType)];
        var picture = new Picture();
        types.ForEach(type => picture.AddBox(type, entries.Where(entry => entry.Source == type && entry.Target is AttributeType).Select(entry => $"{entry.Type.Name}: {entry.Target!.Name}")));
        picture.Arrows.AddRange(entries.Where(entry => entry.Source is not (null or AttributeType) && entry.Target is not AttributeType).Select(entry => (types.IndexOf(entry.Source!), types.IndexOf(entry.Target!), entry.Type.Name)));
        return picture;
    }

    public static Picture Of(IEnumerable<Atom> atoms, int mostParts = int.MaxValue, bool simplified = false)
    {
        (Picture picture, Dictionary<Uid, int> boxes, List<Atom> relations) = (new(), [], []);
        foreach (Atom atom in atoms.Where(atom => atom.IsAlive && !IsPlainValue(atom.Kind == AtomKind.Relation ? atom.Target : atom)))
        {
            if (atom.Kind != AtomKind.Relation || !IsArrow(atom))
                Box(atom);
            else if (atom.Source.Kind != AtomKind.Relation && atom.Target.Kind != AtomKind.Relation || !simplified)
                Array.ForEach([atom.Source, atom.Target], Box);
            picture.Within(mostParts);
        }

        // Giving a relation its box may bring in more relations.
        for (int i = 0; i < relations.Count; i++)
        {
            Atom relation = relations[i];
            if (!boxes.TryGetValue(relation.Source.Uid, out int from) || !boxes.TryGetValue(relation.Target.Uid, out int to))
                continue;
            if (!IsArrow(relation))
                Box(relation);
            picture.Arrows.AddRange(boxes.TryGetValue(relation.Uid, out int middle) ? [(from, middle, ""), (middle, to, "")] : [(from, to, relation.Type.Name)]);
            picture.Within(mostParts);
        }

        return picture;

        // A simplified picture has only arrows for relations, and so leaves out the relations at them.
        bool IsArrow(Atom relation) => simplified || IsBare(relation);

        void Box(Atom atom)
        {
            if (!boxes.TryAdd(atom.Uid, picture.Boxes.Count))
                return;
            ILookup<bool, Atom> outgoing = atom.OutRelations().ToLookup(relation => IsPlainValue(relation.Target));
            IEnumerable<string> own = atom.Kind is AtomKind.Attribute or AtomKind.ValueNode ? [Labels.Of(atom.Value)] : [];
            picture.AddBox(atom.Type, own.Concat(outgoing[true].Select(relation => $"{relation.Type.Name}: {Labels.Of(relation.Target.Value)}")));
            relations.AddRange(outgoing[false]);
            Array.ForEach(atom.Kind == AtomKind.Relation ? new[] { atom.Source, atom.Target } : [], Box);
        }
    }

    public Picture Within(int mostParts) => Boxes.Count + Arrows.Count <= mostParts ? this
        : throw new GraphException(FormattableString.Invariant($"The picture would have over {mostParts:N0} boxes and arrows. Draw some of the atoms, or the blueprint; or write DOT."));

    private static bool IsBare(Atom relation) => relation.OutRelations().Count + relation.InRelations().Count == 0;

    private static bool IsPlainValue(Atom atom) => atom.Kind == AtomKind.Attribute && atom.OutRelations().Count == 0 && atom.InRelations() is [var only] && IsBare(only);

    private void AddBox(AtomType type, IEnumerable<string> lines)
    {
        string[] all = [type.ToString(), .. lines];
        Boxes.Add((all.Length > MostLines + 1 ? [.. all[..MostLines], $"and {all.Length - MostLines} more"] : all, type is RelationType));
    }
}
