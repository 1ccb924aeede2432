using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>A value as a person would write it: text without quotes, a time in ISO 8601, and a collection as pipeline text.</summary>
internal static class Words
{
    public static string Of(object? value) => value switch
    {
        string text => text,
        Atom atom => Labels.Of(atom),
        Uid or Uri or Enum or AbstractAtom or EternalAtom or BlueprintEntry or Muid => value.ToString()!,
        Container => Json.Write(value),
        _ => Data.Scalar(value) is { } scalar ? BasicTypes.Show(scalar) : OpText.Write(Data.Collected(value)),
    };
}
