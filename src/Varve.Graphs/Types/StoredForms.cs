using Varve.Mapping;

namespace Varve.Graphs;

/// <summary>Makes <see cref="Value.From"/> store the graph's own values just as the graph does. One that was never set comes back unset.</summary>
internal static class StoredForms
{
    public sealed class OfUidAttribute : StoredFormAttribute
    {
        public override Value Write(object source) => source.ToString();

        public override object Read(Value value) => value == default(Uid).ToString() ? default : Uid.Parse((string)value);
    }

    public sealed class OfEnumValueAttribute : StoredFormAttribute
    {
        public override Value Write(object source) => (EnumValue)source is var member && member.Kind is null == member.Member is null ? member : throw new InvalidCastException("It lacks its kind or its member.");

        public override object Read(Value value) => value == default(EnumValue) ? default : (EnumValue)value;
    }

    public sealed class OfQuantityAttribute : StoredFormAttribute
    {
        public override Value Write(object source) => (Quantity)source is var quantity && (quantity.Unit is not null || quantity.Amount == Value.Null) ? quantity : throw new InvalidCastException("It has no unit.");

        public override object Read(Value value) => value == default(Quantity) ? default : (Quantity)value;
    }

    public sealed class OfTypeAttribute : StoredFormAttribute
    {
        public override Value Write(object source) => ((AtomType)source).ToValue();

        public override object Read(Value value) => AtomType.FromValue(value);
    }
}
