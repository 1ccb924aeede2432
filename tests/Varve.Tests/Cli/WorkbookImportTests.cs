using System.IO.Compression;

namespace Varve.Tests;

public sealed class WorkbookImportTests : ImportSandbox
{
    private const string Schemas = "http://schemas.openxmlformats.org", Main = $"{Schemas}/spreadsheetml/2006/main";
    private const string Relations = $"{Schemas}/officeDocument/2006/relationships";

    [Fact]
    public void A_sheet_gives_its_values_dates_and_formula_results_wherever_the_table_lies()
    {
        string sheet = Row(2, Text("B2", "Stock list"))
            + Row(4, Text("B4", "item"), Text("C4", "qty"), Text("D4", "on"), Text("E4", "ok"), Text("F4", "code"))
            + Row(5, Text("B5", "kettle"), "<c r='C5'><f>1+2</f><v>3</v></c>", "<c r='D5' s='1'><v>45355</v></c>",
                "<c r='E5' t='b'><v>1</v></c>", Text("F5", "12"))
            + Row(8, Text("B8", "lamp"), "<c r='C8' t='e'><f>1/0</f><v>#DIV/0!</v></c>", "<c r='F8' s='2'><v>501</v></c>")
            + Row(9, "<c r='C9'><v>2.5</v></c>");

        (string stored, string notes) = Import(Workbook(("Stock", sheet)));
        Assert.Equal(
            """[{"item":"kettle","qty":3,"on":"2024-03-04","ok":true,"code":"12"},"""
            + """{"item":"lamp","qty":null,"on":null,"ok":null,"code":"00501"},{"item":null,"qty":2.5,"on":null,"ok":null,"code":null}]""",
            stored);
        Assert.Matches("1 error cell.* in C8", notes);
        Assert.Contains("read as an Excel workbook (sheet 'Stock', header on line 4)", notes);
    }

    [Fact]
    public void The_first_sheet_with_cells_is_taken_and_the_others_are_named()
    {
        string file = Workbook(("Blank", ""), ("May", Column("a")), ("June", Column("b")));
        Assert.Matches("left 'June'.*--sheet", Import(file).Notes);
        Assert.Equal(
            ["""[{"n":"a"}]""", """[{"n":"b"}]""", """[{"n":"b"}]"""],
            [Import(file).Stored, Import(file, "--sheet", "June").Stored, Import(file, "--sheet", "3").Stored]);
        Assert.Contains("There are: Blank, May, June", Refusal(file, "--sheet", "July"));
    }

    [Fact]
    public void A_formula_that_was_never_calculated_is_refused_rather_than_read_as_empty() => Assert.Contains(
        "cell A2 has never been calculated",
        Refusal(Workbook(("Sums", Row(1, Text("A1", "n")) + Row(2, "<c r='A2'><f>1+2</f><v/></c>")))));

    [Fact]
    public void A_truncated_workbook_is_refused_as_damaged() =>
        Assert.Contains("damaged", Refusal(FileWith("cut.xlsx", File.ReadAllBytes(Workbook(("May", Column("a"))))[..^40])));

    [Fact]
    public void Codes_keep_their_zeros_a_clock_reaches_24_and_text_keeps_its_apostrophe()
    {
        string sheet = Row(1, Text("A1", "zip"), Text("B1", "end"), Text("C1", "note"))
            + Row(2, "<c r='A2' s='3'><v>5011234</v></c>", "<c r='B2' s='4'><v>1</v></c>", Text("C2", "'=1+1"))
            + Row(3, "<c r='A3' s='3'><v>123456789</v></c>", "<c r='B3' s='4'><v>0.5</v></c>", Text("C3", "x"));
        Assert.Equal(
            """[{"zip":"00501-1234","end":"24:00:00","note":"'=1+1"},{"zip":"12345-6789","end":"12:00:00","note":"x"}]""",
            Import(Workbook(("Shifts", sheet))).Stored);
    }

    private static string Column(string cell) => Row(1, Text("A1", "n")) + Row(2, Text("A2", cell));

    private static string Row(int number, params string[] cells) => $"<row r='{number}'>{string.Concat(cells)}</row>";

    private static string Text(string address, string text) => $"<c r='{address}' t='inlineStr'><is><t>{text}</t></is></c>";

    // Style 1 is a date, 2 five digits, 3 a longer postcode, and 4 a time of day.
    private string Workbook(params (string Name, string Rows)[] sheets)
    {
        string listed =
            string.Concat(sheets.Select((sheet, i) => $"<sheet name='{sheet.Name}' sheetId='{i + 1}' r:id='r{i}'/>"));
        string related = string.Concat(sheets.Select(
            (_, i) => $"<Relationship Id='r{i}' Type='{Relations}/worksheet' Target='worksheets/sheet{i}.xml'/>"));
        (string Path, string Xml)[] parts =
        [
            ("xl/workbook.xml", $"<workbook xmlns='{Main}' xmlns:r='{Relations}'><sheets>{listed}</sheets></workbook>"),
            ("xl/_rels/workbook.xml.rels",
                $"<Relationships xmlns='{Schemas}/package/2006/relationships'>{related}</Relationships>"),
            ("xl/styles.xml", $"<styleSheet xmlns='{Main}'><numFmts><numFmt numFmtId='164' formatCode='00000'/>"
                + @"<numFmt numFmtId='165' formatCode='00000\-0000'/></numFmts>"
                + "<cellXfs><xf numFmtId='0'/><xf numFmtId='14' applyNumberFormat='1'/><xf numFmtId='164' applyNumberFormat='1'/>"
                + "<xf numFmtId='165' applyNumberFormat='1'/><xf numFmtId='20' applyNumberFormat='1'/></cellXfs></styleSheet>"),
            .. sheets.Select(
                (sheet, i) =>
                    ($"xl/worksheets/sheet{i}.xml",
                        $"<worksheet xmlns='{Main}'><sheetData>{sheet.Rows}</sheetData></worksheet>")),
        ];
        using ZipArchive zip = ZipFile.Open(PathOf("book.xlsx"), ZipArchiveMode.Create);
        foreach ((string path, string xml) in parts)
        {
            using var writer = new StreamWriter(zip.CreateEntry(path).Open());
            writer.Write(xml);
        }

        return PathOf("book.xlsx");
    }
}
