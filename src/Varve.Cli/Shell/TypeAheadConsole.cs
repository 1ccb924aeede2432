using PrettyPrompt.Consoles;

namespace Varve.Cli.Shell;

/// <summary>
/// The line editor takes keys that are all waiting at once for one pasted text, Enter and all. So that lines which were
/// typed while a query ran, or pasted, each run in turn, this gives it Enter and the other commands one at a time.
/// </summary>
internal sealed class TypeAheadConsole : SystemConsole, IConsole
{
    private static readonly ConsoleKeyInfo Enter = new('\r', ConsoleKey.Enter, shift: false, alt: false, control: false);

    private readonly Queue<ConsoleKeyInfo> _waiting = [];
    private bool _isInText, _isInEscape;

    /// <summary>Whether the next key belongs with the last.</summary>
    bool IConsole.KeyAvailable
    {
        get
        {
            TakeWaitingKeys();
            if (!_waiting.TryPeek(out ConsoleKeyInfo next))
                return false;
            return _isInEscape ? !IsLineEnd(next) : _isInText && (IsText(next) || ContinuesLine());
        }
    }

    public override ConsoleKeyInfo ReadKey(bool intercept)
    {
        bool isInLine = _isInText && ContinuesLine();
        bool wasWaiting = _waiting.TryDequeue(out ConsoleKeyInfo key);
        if (!wasWaiting)
            key = base.ReadKey(intercept);

        _isInText = isInLine || IsText(key);
        _isInEscape = key.Key == ConsoleKey.Escape || (_isInEscape && wasWaiting && key.KeyChar != '~' && IsText(key));

        // While nothing is reading, the terminal turns Enter into a line feed.
        return IsLineEnd(key) && !isInLine && key.Modifiers is ConsoleModifiers.None ? Enter : key;
    }

    private static bool IsText(ConsoleKeyInfo key) => !char.IsControl(key.KeyChar) || key.KeyChar == '\t';

    private static bool IsLineEnd(ConsoleKeyInfo key) => key.KeyChar is '\r' or '\n';

    // A pasted line that begins with | or & can only be more of the line before it.
    private bool ContinuesLine() => _waiting.TryPeek(out ConsoleKeyInfo next) && IsLineEnd(next)
        && _waiting.FirstOrDefault(key => !char.IsWhiteSpace(key.KeyChar)).KeyChar is '|' or '&';

    private void TakeWaitingKeys()
    {
        while (KeyAvailable)
            _waiting.Enqueue(base.ReadKey(intercept: true));
    }
}
