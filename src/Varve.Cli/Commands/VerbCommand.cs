using System.CommandLine;

namespace Varve.Cli.Commands;

/// <summary>A command, with short ways to declare its arguments and options.</summary>
internal class VerbCommand(string name, string description) : Command(name, description)
{
    public Argument<T> Takes<T>(string name, string description, ArgumentArity? arity = null)
    {
        var argument = new Argument<T>(name) { Description = description, Arity = arity ?? ArgumentArity.ExactlyOne };
        Add(argument);
        return argument;
    }

    public Option<T> Offers<T>(string name, string description, string? valueName = null, params string[] aliases)
    {
        var option = new Option<T>(name, aliases) { Description = description, HelpName = valueName };

        // A flag that could take a value would swallow a following 'true'.
        if (typeof(T) == typeof(bool))
            option.Arity = ArgumentArity.Zero;
        if (option is Option<int?> number)
        {
            number.CustomParser = result =>
            {
                if (int.TryParse(result.Tokens[0].Value, System.Globalization.CultureInfo.InvariantCulture, out int whole))
                    return whole;
                result.AddError($"{name} takes a whole number, not '{result.Tokens[0].Value}'.");
                return null;
            };
        }

        Add(option);
        return option;
    }

    public Option<bool> OffersJson() => Offers<bool>("--json", "Print an array of objects");
}
