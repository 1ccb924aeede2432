namespace Varve.Storage;

/// <summary>How a file is opened.</summary>
internal enum FileAccessMode
{
    /// <summary>To read and write, making it if it is absent.</summary>
    Create,

    /// <summary>To read, beside any writers.</summary>
    Read,

    /// <summary>To read briefly without leaving a lock file behind.</summary>
    Visit,

    /// <summary>A private file that need not survive a crash.</summary>
    Scratch,
}
