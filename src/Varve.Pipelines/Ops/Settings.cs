namespace Varve.Pipelines;

/// <summary>A dictionary of named options, of which none may be unknown.</summary>
internal sealed class Settings
{
    private readonly ItemMap _given;

    public Settings(Call call, int index, params string[] known)
    {
        _given = call.Has(index) ? call.Argument<ItemMap>(index, "a dictionary") : ItemMap.None;
        foreach (object? key in _given.Keys.Where(key => key is not string name || !known.Contains(name)))
            throw new Misuse($"There is no option {OpText.Brief(key)}. There are {string.Join(", ", known)}.");
    }

    public T Get<T>(string name, T otherwise)
    {
        try
        {
            return _given.TryGetValue(name, out object? value) ? Conversion.To<T>(value) : otherwise;
        }
        catch (InvalidCastException)
        {
            throw new Misuse($"The option {name} cannot be {OpText.Describe(_given[name])}.");
        }
    }

    /// <summary>A duration, or a number of seconds.</summary>
    public TimeSpan Duration(string name, TimeSpan otherwise) => Get<object?>(name, null) is not { } given ? otherwise
        : TimeSpan.FromSeconds(Numbers.MicrosecondsIn(given) / 1e6 ?? Numbers.ToDouble(given));
}
