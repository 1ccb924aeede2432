using System.Diagnostics.CodeAnalysis;
using System.Reflection;

namespace Varve.Mapping;

/// <summary>Maps a record, class or struct to a document with a field for each member.</summary>
[UnconditionalSuppressMessage("Trimming", "IL2072", Justification = StoredTypes.TrimmingReason)]
internal sealed class RecordConverter(Type type) : Converter(type)
{
    private readonly Lazy<RecordShape> _shape = new(() => RecordShape.Of(type), LazyThreadSafetyMode.PublicationOnly);

    public override bool HasMembers => true;

    private ClassChoice Classes => field ??= new ClassChoice(Type);

    protected override Value WriteCore(object source, int depth)
    {
        if (source.GetType() != Type)
        {
            return Classes.Derived.Contains(source.GetType())
                ? Converters.For(source.GetType()).Write(source, depth)
                : throw DerivedClasses.NotDeclared(Type, source.GetType());
        }

        RecordMember[] members = _shape.Value.Members;
        Value stored = Members(source, members, depth);
        if (Array.TrueForAll(members, member => member.IsPlain))
            return stored;

        // Getters and setters with code of their own can only be trusted by trying them.
        Value again = Members(ReadCore(stored)!, members, depth);
        return Array.Find(members, member => stored[member.StoredName] != again[member.StoredName]) is { } altered
            ? throw new MappingException(Type, altered.Name, "it would not come back as it is, since its getter or setter alters it. Store the plain value, or mark it [JsonIgnore].")
            : stored;
    }

    private Value Members(object source, RecordMember[] members, int depth)
    {
        var fields = new KeyValuePair<Key, Value>[members.Length];
        for (int i = 0; i < fields.Length; i++)
        {
            RecordMember member = members[i];
            try
            {
                fields[i] = new(member.StoredName, Converters.For(member.Type).Write(member.Get(source), depth + 1));
            }
            catch (Exception error) when (NeedsMember(error))
            {
                throw Mismatch(member.Name, error);
            }
        }

        return Value.OwningDocument(Classes.Tag is { } tag ? [new(DerivedClasses.TagField, tag), .. fields] : fields);
    }

    protected override Value ReviseCore(Value stored, Value written)
    {
        Type chosen = Classes.Of(written);
        if (chosen != Type)
            return Converters.For(chosen).Revise(stored, written);
        if (AsRead(stored) is not { } seen || Classes.Of(seen) != Type || IsOfAnotherClass(stored))
            return written;

        var fields = new OrderedDictionary<Key, Value>(stored.Fields);
        foreach (RecordMember member in _shape.Value.Members.Where(member =>
            seen[member.StoredName] != written[member.StoredName]))
        {
            Value wanted = written[member.StoredName];
            if (KeyOf(stored, member) is { } key)
                fields[key] = Converters.For(member.Type).Revise(fields[key], wanted);
            else
                fields[member.StoredName] = wanted;
        }

        return Value.OwningDocument([.. fields]);
    }

    protected override object? ReadCore(Value value)
    {
        if (Classes.Of(value) is var chosen && chosen != Type)
            return Converters.For(chosen).Read(value);

        (RecordMember[] members, ConstructorInfo? constructor) = _shape.Value;
        object?[] arguments = [.. (constructor?.GetParameters() ?? []).Select(parameter => parameter.HasDefaultValue ? parameter.DefaultValue : null)];
        var stored = new Value?[members.Length];
        for (int i = 0; i < members.Length; i++)
        {
            RecordMember member = members[i];
            stored[i] = Find(value, member);
            if (stored[i] is { } field && member.Parameter is { } parameter)
                Within(member, () => arguments[parameter.Position] = Converters.For(member.Type).Read(field));
        }

        object instance = constructor?.Invoke(arguments) ?? Activator.CreateInstance(Type)!;
        for (int i = 0; i < members.Length; i++)
        {
            RecordMember member = members[i];
            if (stored[i] is { } field)
                Within(member, () => Restore(instance, member, field, arguments));
        }

        // A setter may depend on a member that is declared after it.
        for (int i = 0; i < members.Length; i++)
        {
            if (members[i] is { IsPlain: false, HasSetter: true } member && stored[i] is { } field && Converters.For(member.Type).Write(member.Get(instance), 0) != field)
                Within(member, () => member.Set!(instance, Converters.For(member.Type).Read(field)));
        }

        return instance;
    }

    private static bool NeedsMember(Exception error) => IsMismatch(error) || error is MappingException { Member: null };

    private static void Restore(object instance, RecordMember member, Value field, object?[] arguments)
    {
        Converter converter = Converters.For(member.Type);
        if (member.Parameter is { } parameter)
        {
            // A constructor may alter its argument, and must not do so a second time.
            if (member.Set is not null && (member.IsPlain || member.HasSetter) && !Equals(member.Get(instance), arguments[parameter.Position]))
                member.Set(instance, arguments[parameter.Position]);
        }
        else if (member.HasSetter || converter is not CollectionConverters.ICollectionConverter collection || !collection.TryRefill(member.Get(instance), field))
        {
            member.Set!(instance, converter.Read(field));
        }
    }

    private bool IsOfAnotherClass(Value stored) =>
        Classes.Tag is { } own && stored.Fields.TryGetValue(DerivedClasses.TagField, out Value tag) && tag != own;

    // Imported JSON seldom has C#'s capitals, and may have a renamed member's present name.
    private Key? KeyOf(Value document, RecordMember member)
    {
        if (document.Fields.ContainsKey(member.StoredName))
            return member.StoredName;

        foreach ((Key key, _) in document.FieldSpan)
        {
            bool isNamed = IsCalled(member.StoredName)
                || (member.FormerName is not null && IsCalled(member.ChosenName ?? member.Name));
            if (isNamed && !_shape.Value.Members.Any(other => other.StoredName == key))
                return key;

            bool IsCalled(string name) => string.Equals(key.ToString(), name, StringComparison.OrdinalIgnoreCase);
        }

        return null;
    }

    private Value? Find(Value document, RecordMember member)
    {
        if (document.Fields.TryGetValue(member.StoredName, out Value exact))
            return exact;
        if (KeyOf(document, member) is { } key)
            return document.Fields[key];

        return member.Required || (member.Parameter is { HasDefaultValue: false } parameter && !MayBeNull(parameter))
            ? throw new MappingException(Type, member.Name, "the document has no such field. Give the member a default, or make it nullable.")
            : default(Value?);

        static bool MayBeNull(ParameterInfo parameter) => new NullabilityInfoContext().Create(parameter).WriteState != NullabilityState.NotNull;
    }

    private void Within(RecordMember member, Action step)
    {
        try
        {
            step();
        }
        catch (Exception error) when (NeedsMember(error))
        {
            throw Mismatch(member.Name, error);
        }
    }
}
