namespace Varve.Graphs;

/// <summary>Works out whether an object's author changed a member, and what its field is then to hold.</summary>
internal sealed class MemberChanges(ObjectWriter writer)
{
    private Graph Graph => writer.Editor.Graph;

    /// <summary>Whether its author left a member as it was, though perhaps not the objects in it.</summary>
    public bool IsUntouched(ObjectJob job, MemberField field, out List<object?> items)
    {
        items = [];
        if (job.IsNew || (job.MayBeStale && field.IsFixed))
            return !job.IsNew;

        List<object?> held = items = job.Shape.ItemsIn(job.Instance, field);
        if (job.SkipsBlanks && job.Shape.Defaults.IsBlank(field, held))
            return true;

        Image? baseline = job.Baseline
            ?? (MayBeDefault(job, field, held) ? writer.Stored.Read(job.Entity.Uid, job.Shape)?.Image : null);
        bool isUntouched = baseline is not null
            && job.Shape.Within(field, () => baseline.Holds(field, held, writer.EntityOf));
        job.WasTouched |= !isUntouched;
        return isUntouched;
    }

    /// <summary>What a member's field is to hold, refusing now what could not be read back.</summary>
    public List<object?> ItemsToWrite(ObjectJob job, MemberField field) => job.Shape.Within(field, () =>
    {
        List<object?> items = field.ItemsOf(field.Member.Get(job.Instance));
        if (items.Count == 0 && field.IsRequired && field.Collection is null)
            throw new InvalidCastException("it is null, and not nullable, so it could not be read back.");
        field.Collection?.Build(items);
        return job.MayBeStale && field.Collection is not null && job.Shape.Fields[field.Index] == field
            ? BroughtUpToDate(job, field, items)
            : items;
    });

    /// <summary>
    /// The member as its field now lies, whatever this program says of <see cref="OneValueAttribute"/>, so that nothing
    /// another program stored there is lost. Only plain items are packed into one value.
    /// </summary>
    public MemberField FormOf(ObjectJob job, MemberField field)
    {
        if (job.IsNew || (field.Spread is null && field.Collection is null && !field.HoldsObjects))
            return field;

        Value? single = Graph.Read(slice => slice.Entry(field.Field.Field, new Subject(job.Entity.Uid.Start)));
        if (field.Spread is not { } spread)
            return single is { } stored && field.IsWhole(stored) ? field.Whole : field;
        return single is null && !spread.HoldsImmutables && !IsEmpty(job, field) ? spread : field;
    }

    // Only then is the stored object worth reading, with all that it refers to.
    private bool MayBeDefault(ObjectJob job, MemberField field, List<object?> items) =>
        items.Count > 0 && !field.IsRequired && IsEmpty(job, field) && (!field.CanBeEmpty || job.HasDefault(field));

    private bool IsEmpty(ObjectJob job, MemberField field) => Graph.Read(slice =>
        !slice.Has(field.Field.Field, new Subject(job.Entity.Uid.Start))
            && slice.Relations(job.Entity.Uid, field.Field, outgoing: true).Count == 0);

    private List<object?> BroughtUpToDate(ObjectJob job, MemberField field, List<object?> items)
    {
        if (job.Baseline!.Tokens(field) is not { } read || writer.Stored.Read(job.Entity.Uid, job.Shape) is not { } stored)
            return items;
        if (stored.Image.Tokens(field) is not { } present || present.SequenceEqual(read))
            return items;

        List<object?> presentItems = job.Shape.ItemsIn(stored.Instance, field);
        return StaleItems.Merge(read, job.Baseline.TokensOf(field, items, writer.EntityOf), present)
            .ConvertAll(item => item.IsEdited ? items[item.Index] : presentItems[item.Index]);
    }
}
