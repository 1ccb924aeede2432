using PrettyPrompt;
using PrettyPrompt.Completion;
using PrettyPrompt.Consoles;
using PrettyPrompt.Documents;
using PrettyPrompt.Highlighting;
using Varve.Pipelines;

namespace Varve.Cli.Shell;

/// <summary>The line editor's keys: Tab completes, Enter goes on to a new line while a bracket is open, and Ctrl-D leaves.</summary>
internal sealed class ShellCallbacks(Completions completions) : PromptCallbacks
{
    private bool _listIsOpen;

    public static KeyBindings Keys => new(commitCompletion: new KeyPressPatterns(new KeyPressPattern(ConsoleKey.Tab)));

    protected override IEnumerable<(KeyPressPattern Pattern, KeyPressCallbackAsync Callback)> GetKeyPressCallbacks() =>
        [(new KeyPressPattern(ConsoleModifiers.Control, ConsoleKey.D), (text, _, _) => Task.FromResult(text.Length == 0 ? new KeyPressCallbackResult(text, null) : null))];

    protected override Task<IReadOnlyList<CompletionItem>> GetCompletionItemsAsync(string text, int caret, TextSpan spanToBeReplaced, CancellationToken cancellationToken) =>
        Task.FromResult<IReadOnlyList<CompletionItem>>([.. completions.At(text, caret).Select(each =>
            new CompletionItem(each.Text, Terminal.Tame(each.Text), getExtendedDescription: _ => Task.FromResult<FormattedString>(string.Join('\n', each.Help().Split('\n').Select(Terminal.Tame)))))]);

    protected override Task<bool> ShouldOpenCompletionWindowAsync(string text, int caret, KeyPress keyPress, CancellationToken cancellationToken) =>
        Task.FromResult(keyPress.ConsoleKeyInfo.KeyChar is var typed && (typed == '.' || char.IsLetter(typed)) && completions.At(text, caret).Any());

    protected override Task CompletionWindowOpenedAsync(string text, int caret, CancellationToken cancellationToken) => Task.FromResult(_listIsOpen = true);

    protected override Task CompletionWindowClosedAsync(string text, int caret, CancellationToken cancellationToken) => Task.FromResult(_listIsOpen = false);

    protected override Task<KeyPress> TransformKeyPressAsync(string text, int caret, KeyPress keyPress, CancellationToken cancellationToken) => Task.FromResult(keyPress.ConsoleKeyInfo switch
    {
        { Key: ConsoleKey.Enter, Modifiers: ConsoleModifiers.None } when Syntax.IsUnfinished(text) => new KeyPress(new ConsoleKeyInfo('\0', ConsoleKey.Enter, shift: true, alt: false, control: false)),
        { Key: ConsoleKey.Tab, Modifiers: ConsoleModifiers.None } when !_listIsOpen => new KeyPress(new ConsoleKeyInfo(' ', ConsoleKey.Spacebar, shift: false, alt: false, control: true)),
        _ => keyPress,
    });
}
