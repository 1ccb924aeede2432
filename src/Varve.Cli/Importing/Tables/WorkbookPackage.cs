using System.IO.Compression;
using System.Xml;

namespace Varve.Cli.Importing;

/// <summary>
/// What the library does not tell of a workbook that is a zip archive: its size, errors and uncalculated formulas.
/// </summary>
internal static class WorkbookPackage
{
    private const long MostBytes = 1L << 30;

    public static bool Fits(byte[] bytes) => IsZip(bytes) && bytes.AsSpan().IndexOf("xl/workbook."u8) >= 0;

    /// <summary>An entry is never read past the length that it states, so the sum of those is a bound.</summary>
    public static void CheckSize(byte[] bytes)
    {
        if (!IsZip(bytes))
            return;
        using var zip = new ZipArchive(new MemoryStream(bytes));
        if (zip.Entries.Sum(entry => (double)entry.Length) > MostBytes)
            throw new InvalidInputException($"The workbook expands to over {MostBytes >> 30} GiB. Save its sheet as CSV.");
    }

    /// <summary>The cells that hold an error, and those with a formula that a program wrote without its value.</summary>
    public static List<(string Address, string? Error)> CellsWithoutValue(byte[] bytes, string sheet)
    {
        if (!IsZip(bytes))
            return [];
        using var zip = new ZipArchive(new MemoryStream(bytes));
        string? id = AttributeIn(zip, "xl/workbook.xml", ("name", sheet), "id");
        string? target = AttributeIn(zip, "xl/_rels/workbook.xml.rels", ("Id", id), "Target");
        using XmlReader? xml = Open(zip, target is ['/', .. var rooted] ? rooted : $"xl/{target}");

        var found = new List<(string, string?)>();
        while (xml?.Read() == true)
        {
            if (xml is not { NodeType: XmlNodeType.Element, LocalName: "c", IsEmptyElement: false })
                continue;
            string address = xml.GetAttribute("r") ?? "?";
            string? type = xml.GetAttribute("t");
            (bool hasFormula, string? value) = ReadCell(xml);

            // Only a formula that gives text can have an empty value.
            if (hasFormula && (value is null || (value.Length == 0 && type != "str")) && type != "inlineStr")
                found.Add((address, null));
            else if (type == "e")
                found.Add((address, value ?? "#N/A"));
        }

        return found;
    }

    private static (bool HasFormula, string? Value) ReadCell(XmlReader xml)
    {
        int depth = xml.Depth;
        bool hasFormula = false;
        string? part = null, value = null;
        while (xml.Read() && xml.Depth > depth)
        {
            part = xml.NodeType == XmlNodeType.Element ? xml.LocalName : part;
            hasFormula |= part == "f";
            if (part == "v")
                value += xml.Value.Trim();
        }

        return (hasFormula, value);
    }

    private static bool IsZip(byte[] bytes) => bytes.AsSpan().StartsWith("PK\x03\x04"u8);

    private static XmlReader? Open(ZipArchive zip, string part) =>
        zip.GetEntry(part) is { } entry
            ? XmlReader.Create(entry.Open(), new XmlReaderSettings { CloseInput = true, CheckCharacters = false })
            : null;

    private static string? AttributeIn(ZipArchive zip, string part, (string Name, string? Value) known, string wanted)
    {
        using XmlReader? xml = Open(zip, part);
        while (known.Value is not null && xml?.Read() == true)
        {
            if (xml.NodeType != XmlNodeType.Element || xml.GetAttribute(known.Name) != known.Value)
                continue;
            while (xml.MoveToNextAttribute())
            {
                if (xml.LocalName == wanted)
                    return xml.Value;
            }
        }

        return null;
    }
}
