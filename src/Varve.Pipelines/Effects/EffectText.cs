using System.Reflection;

namespace Varve.Pipelines;

/// <summary>Prints a record with its members as pipeline text, where .NET would print the names of their types.</summary>
internal static class EffectText
{
    /// <param name="record">An effect or a message.</param>
    /// <param name="hidden">The members that may hold secrets.</param>
    public static string Of(object record, params string[] hidden)
    {
        IEnumerable<string> members = record.GetType().GetProperties(BindingFlags.Public | BindingFlags.Instance)
            .Where(property => !hidden.Contains(property.Name))
            .Select(property => $"{property.Name} = {TextOf(property.GetValue(record))}");
        return $"{record.GetType().Name} {{ {string.Join(", ", members)} }}";
    }

    private static string TextOf(object? member) =>
        member is KeyPath or Enum or TimeSpan ? member.ToString()! : OpText.Write(Data.From(member));
}
