using System.Globalization;
using System.Text.Json;
using HotChocolate.Language;
using HotChocolate.Types;
using Varve.Graphs;
using Varve.Pipelines;
using EnumValue = Varve.Graphs.EnumValue;

namespace Varve.GraphQL;

/// <summary>Converts between GraphQL's values and the pipelines', as a schema's types direct.</summary>
internal sealed class Coercion(ApiSchema schema)
{
    private readonly Dictionary<string, ApiType> _types = schema.Types.ToDictionary(type => type.Name);

    public object? In(IValueNode literal, IType type, Frame frame) => (literal, type) switch
    {
        (NullValueNode, _) => null,
        (_, NonNullType required) => In(literal, required.NullableType, frame),
        (_, ListType list) => ItemList.Of(((literal as ListValueNode)?.Items ?? [literal]).Select(item => In(item, list.ElementType, frame))),
        (ObjectValueNode given, InputObjectType input) => new ItemMap(
            from field in input.Fields
            let value = given.Fields.FirstOrDefault(each => each.Name.Value == field.Name)?.Value ?? field.DefaultValue
            where value is not null
            select ((object?)field.Name, In(value, field.Type, frame))),
        (_, EnumType values) => _types[values.Name][(string)literal.Value!] is var member && member.Value is { } held ? Data.From(held) : member.Name,
        (IntValueNode or FloatValueNode, ScalarType { Name: "Decimal" }) => Parsed(_types["Decimal"].Parser is null ? Exact((string)literal.Value!) : Plain(literal), "Decimal", frame),
        _ => Parsed(Plain(literal), type.NamedType().Name, frame),
    };

    public object? Out(object? value, IType type, Frame frame)
    {
        type = type.NullableType();
        if (value is Held held)
        {
            value = held.Values is [var only] && (type is not ListType || only is ItemList) ? only : type is ListType ? new ItemList(held.Values)
                : held.Values is [] ? null : throw SeveralForOne(held);
        }

        value = Data.From(value);
        frame.Budget.Spend(value is ISized ? 1 : Sizes.Shallow(value));
        return value is null ? null : type switch
        {
            ListType list => (Records.MembersOf(value) ?? value as IEnumerable<object?> ?? [value]).Select(item => Out(item, list.ElementType, frame)).ToList(),
            EnumType values => NameOf(Unwrapped(value), _types[values.Name]),
            ScalarType scalar => Unwrapped(value) is { } content ? Sent(content, scalar.Name, frame) : null,
            _ => new Resolved(value, frame),
        };
    }

    private static ApiException SeveralForOne(Held held) =>
        new($"The field has {held.Values.Count} values, and the schema gives it one.") { Code = ErrorCodes.Internal };

    private static object? Unwrapped(object value) => value is Atom { Kind: AtomKind.Attribute or AtomKind.ValueNode } atom ? Data.From(atom.Value) : Records.ContentOf(value) is { } content ? Data.From(content) : value;

    private static object? Plain(IValueNode literal) => literal switch
    {
        FloatValueNode number when !double.IsFinite(double.Parse(number.Value, CultureInfo.InvariantCulture)) => throw OutOfRange(number.Value, "Float"),
        IntValueNode or FloatValueNode => Fitted(literal.Value, "A number", text => Data.From(Value.ParseJson((string)text!))),
        ListValueNode list => ItemList.Of(list.Items.Select(Plain)),
        ObjectValueNode fields => new ItemMap(fields.Fields.Select(field => ((object?)field.Name.Value, Plain(field.Value)))),
        _ => literal.Value,
    };

    private static decimal Exact(string number) => decimal.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal exact) ? exact : throw OutOfRange(number, "Decimal");

    private static ApiException OutOfRange(string number, string type) => new($"{type} cannot hold {(number.Length > 40 ? $"{number[..40]}…" : number)}.");

    private static string? NameOf(object? value, ApiType type) => value is null ? null
        : (type.Fields.Find(member => member.Value is { } held && Equality.Same(Data.From(held), value))
            ?? type.Fields.Find(member => member.Name == Words(value))
            ?? type.Fields.Find(member => member.Name.Replace("_", "").Equals(Words(value).Replace("_", ""), StringComparison.OrdinalIgnoreCase)))?.Name
        ?? throw new ApiException($"The value is none of {type.Name}'s.");

    private static string Words(object value) => value switch
    {
        EnumValue member => member.Member,
        Atom atom => atom.Uid.ToString(),
        ItemList or ItemMap or LazyItems or Database or Graph or Op => throw new ApiException("The value is not text."),
        _ => Pipelines.Words.Of(value),
    };

    private static T Fitted<T>(object? value, string type, Func<object?, T> convert)
    {
        try
        {
            return convert(value);
        }
        catch (Exception error) when (error is InvalidCastException or FormatException or OverflowException or Misuse or InvalidInputException or MappingException)
        {
            throw new ApiException($"{type} cannot hold {(Data.Scalar(value) is null ? "that value" : OpText.Brief(value))}.");
        }
    }

    private object? Parsed(object? given, string type, Frame frame) => _types.GetValueOrDefault(type)?.Parser is { } parser
        ? Data.From(Resolution.Apply(parser, new FieldCall(frame, given, type, "", ItemMap.None)))
        : Fitted(given, type, value => type switch
        {
            "ID" => Pipelines.Words.Of(value),
            "Int" => (long)(int)Numbers.ToInteger(value),
            "Float" => Finite(value),
            "Long" => Numbers.Narrowed(Numbers.ToInteger(value)),
            "Decimal" => Conversion.To<decimal>(value),
            "Date" => Conversion.To<DateOnly>(value),
            "DateTime" => Data.From(Conversion.To<DateTimeOffset>(value)),
            "JSON" => Json.Read(Json.Write(value)),
            _ => value,
        });

    private object? Sent(object value, string type, Frame frame) => Fitted(
        _types.GetValueOrDefault(type)?.Resolver is { } serialiser ? Data.From(Resolution.Apply(serialiser, new FieldCall(frame, value, type, "", ItemMap.None))) : value,
        type,
        object? (content) => content is null ? null : type switch
        {
            "String" or "ID" => Words(content),
            "Boolean" => (bool)content,
            "Int" => checked((int)Numbers.ToInteger(content is double whole && double.IsInteger(whole) ? (long)whole : Amount(content))),
            "Float" => Finite(Amount(content)),
            "Long" when content is Quantity quantity => JsonElement.Parse(Json.Write(Numbers.AmountOf(quantity))),
            _ => JsonElement.Parse(
                content is decimal exact && type != "JSON" ? exact.ToString(CultureInfo.InvariantCulture)
                : Json.Write(type != "JSON" && content is Timestamp or DateTime or DateTimeOffset or DateOnly or Guid or EnumValue ? Words(content) : content, frame.Budget)),
        });

    private static double Finite(object? value) => Numbers.ToDouble(value) is var number && double.IsFinite(number) ? number : throw new OverflowException();

    private static object? Amount(object value) => value is Quantity quantity ? Numbers.AmountOf(quantity) : value;
}
