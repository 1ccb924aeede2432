using Varve.Mapping;

namespace Varve.Graphs;

/// <summary>Writes the members that hold values. Whatever a stored value has that their type cannot see is kept.</summary>
internal sealed class ValueMembers(Editor editor)
{
    /// <summary>Says whether the field was empty.</summary>
    public bool Write(ObjectJob job, MemberField field, List<object?> items)
    {
        List<Value> values = job.Shape.Within(field, () => items.ConvertAll(field.ToValue));
        List<(Link Link, Value? Value)> held = job.IsNew ? [] : editor.Fields.Held(job.Entity, field.Field);
        if (field.Collection is null)
            WriteOne(job, field, values.FirstOrDefault(), held);
        else
            WriteSeveral(job, field, values, held);
        return held.Count == 0;
    }

    private void WriteOne(ObjectJob job, MemberField field, Value value, List<(Link Link, Value? Value)> held)
    {
        // A lone relation to an attribute is how a one-item collection lay before it was marked as one value.
        if (held is [(var link, { } stored)] && (link.IsField || field.Spread is null))
        {
            if (field.AsRead(stored) == value)
                return;
            value = field.Converter.Revise(stored, value);
        }

        editor.Fields.SetValue(job.Entity, field.Field, value, job.IsNew);
    }

    private void WriteSeveral(ObjectJob job, MemberField field, List<Value> values, List<(Link Link, Value? Value)> held)
    {
        held = held.FindAll(each => each.Value is not null);
        List<Value> stored = held.ConvertAll(each => each.Value.GetValueOrDefault());
        List<Value?> seen = stored.ConvertAll(field.AsRead);
        IEnumerable<Value?> wanted = values.Select(value => (Value?)value);
        if (field.IsSet ? seen.ToHashSet().SetEquals(wanted) : seen.SequenceEqual(wanted))
            return;

        // An item that was edited keeps its attribute, so that two edits of it leave one item.
        (Value Value, int Source)[] revised = RevisedList.Of(field.Converter, stored, seen, values, field.IsSet);
        foreach ((Value value, int source) in revised.Where(item =>
            item.Source != Alignment.None && item.Value != stored[item.Source]))
        {
            var target = new Atom(editor.Graph, held[source].Link.Target);
            if (!field.IsSet && target.Uid.Steps is null && target.Type is AttributeType type
                && type.DataType.Accepts(value))
            {
                editor.Assign(target, value);
            }
        }

        editor.Fields.SetMembers(
            job.Entity, field.Field, revised.Select(item => new Member(null, item.Value)), !field.IsSet, job.IsNew);
    }
}
