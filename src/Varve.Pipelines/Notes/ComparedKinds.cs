using System.Runtime.CompilerServices;
using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>The kinds of value that each step has compared. Two of different kinds never match, and never fail.</summary>
internal sealed class ComparedKinds
{
    private const int MostParts = 1000, LongList = 64;

    private readonly Dictionary<(Place Place, string Part), Meeting> _meetings = [];
    private readonly ConditionalWeakTable<ItemList, object?[]> _samples = [];
    private readonly Lock _gate = new();

    public List<(Place Place, string Text)> Notes()
    {
        lock (_gate)
        {
            return
            [
                .. from each in _meetings
                   let text = each.Value.Note()
                   where text is not null
                   select (each.Key.Place, text),
            ];
        }
    }

    /// <summary>A step, or one part of its pattern, has compared a value with its operand.</summary>
    public void Compared(Op step, object? value, object? operand, string part = "")
    {
        if (step.Place is not { } place)
            return;
        if (ValueKinds.Of(value) is not { } kind || ValueKinds.Of(operand) is not { } wanted)
            return;

        lock (_gate)
        {
            if (!_meetings.TryGetValue((place, part), out Meeting? meeting) && _meetings.Count < MostParts)
                _meetings[(place, part)] = meeting = new Meeting();
            meeting?.Add(value, operand, areAlike: kind == wanted);
        }
    }

    /// <summary>A step has looked for its input among some operands, of which one of its kind is enough.</summary>
    public void Among(Op step, object? value, ItemList operands) => Among(step, value, SamplesOf(operands));

    /// <summary>A step has looked for its operand in a list, and not found it.</summary>
    public void Missed(Op step, ItemList items, object? operand)
    {
        foreach (object? sample in SamplesOf(items))
            Compared(step, sample, operand);
    }

    /// <summary>The same items. Whoever reads them to their end has not found what it sought.</summary>
    public IEnumerable<object?> Watched(Op step, IEnumerable<object?> items, object? sought)
    {
        Dictionary<string, object?> samples = [];
        foreach (object? item in items)
        {
            if (ValueKinds.Of(item) is { } kind)
                samples.TryAdd(kind, item);
            yield return item;
        }

        var met = new ItemList([.. samples.Values]);
        if (step.Is(Ops.Contains))
            Missed(step, met, sought);
        else
            Among(step, sought, met);
    }

    private static object?[] OneOfEachKind(ItemList items) =>
        [.. items.DistinctBy(ValueKinds.Of).Where(item => ValueKinds.Of(item) is not null)];

    private object?[] SamplesOf(ItemList items) =>
        items.Count < LongList ? OneOfEachKind(items) : _samples.GetValue(items, OneOfEachKind);

    private void Among(Op step, object? value, object?[] samples)
    {
        string? kind = ValueKinds.Of(value);
        if (samples is [var first, ..])
            Compared(step, value, Array.Find(samples, sample => ValueKinds.Of(sample) == kind) ?? first);
    }

    private sealed class Meeting
    {
        private const string OnLists =
            " A field with several values is a list. To test each, use Fs on the atom, and then contains or any.";

        private bool _metAlike;
        private (object? Value, object? Operand)? _unlike;
        private Atom? _seenApart;

        public void Add(object? value, object? operand, bool areAlike)
        {
            _metAlike |= areAlike;
            if (value is Atom atom && operand is Atom twin && atom.Uid == twin.Uid && !atom.Equals(twin))
                _seenApart ??= atom;

            // A list is the example that matters most, since it may hold the very value.
            if (!areAlike && (_unlike is null || (value is ItemList && _unlike.Value.Value is not ItemList)))
                _unlike = (value, operand);
        }

        public string? Note()
        {
            const string Apart = "was compared with itself as seen from another slice, which is not equal.";
            if (_seenApart is { } atom)
                return $"{atom} {Apart} Compare uids.";
            if (_unlike is not var (value, operand))
                return null;

            string example = OpText.Describe(value), wanted = OpText.Describe(operand);
            if (!_metAlike)
            {
                return $"Only values of another kind, such as {example}, were compared with {wanted}."
                    + ValueKinds.Suggestion(operand, ValueKinds.Of(value)!);
            }

            return $"Some values are of another kind, such as {example}, and cannot match {wanted}."
                + (value is ItemList and not ItemSet ? OnLists : "");
        }
    }
}
