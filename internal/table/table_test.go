package table

import (
	"archive/zip"
	"bytes"
	"cmp"
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
)

// read returns each row as its line and its cells.
func read(content string) (string, error) {
	file, err := Open(strings.NewReader(content), "")
	if err != nil {
		return "", err
	}
	var rows []string
	for row, err := range file.Rows() {
		if err != nil {
			return "", err
		}
		rows = append(rows, fmt.Sprintf("%s%d %s", row.Sheet, row.Line, strings.Join(row.Cells, "¦")))
	}
	return strings.Join(rows, " / "), nil
}

func in(t *testing.T, e encoding.Encoding, text string) string {
	t.Helper()
	data, err := e.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestCSVAsItIsSaved(t *testing.T) {
	t.Parallel()
	const chinese = "姓名,金額\n陳大文,5\n"
	for file, want := range map[string]string{
		"a,b\r\n\r\n,\r\n1,2":                        "1 a¦b / 4 1¦2",
		"\ufeffa;b\r1,000.50;2,000.50\r":             "1 a¦b / 2 1,000.50¦2,000.50",
		"sep=|\na|b,c,d\n":                           "2 a¦b,c,d",
		"a\tb\tc\n\t\"x\"\t\n":                       "1 a¦b¦c / 2 ¦x¦",
		"a,b\n\"two\r\nlines\",\"\"\"q\"\"\"\n1,2\n": "1 a¦b / 2 two\nlines¦\"q\" / 4 1¦2",
		"a,b,c\n \"1,2\"\t,PAY \"X\" LTD,\"3\"\n":    "1 a¦b¦c / 2 1,2¦PAY \"X\" LTD¦3",
		"a,b\n\"X\" LTD,\"3\"\n\"PAY \"X\" Y\",4\n":  "1 a¦b / 2 \"X\" LTD¦3 / 3 PAY \"X\" Y¦4",
		"a,b,c\n=\"007\",'008,\"=\"\"009\"\"\"\x1a":  "1 a¦b¦c / 2 007¦008¦009",

		in(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), chinese): "1 姓名¦金額 / 2 陳大文¦5",
		in(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), chinese): "1 姓名¦金額 / 2 陳大文¦5",
		in(t, traditionalchinese.Big5, chinese):                             "1 姓名¦金額 / 2 陳大文¦5",
		in(t, simplifiedchinese.GB18030, chinese):                           "1 姓名¦金額 / 2 陳大文¦5",
		in(t, charmap.Windows1252, "a|b\nZoé|5\n"):                          "1 a¦b / 2 Zoé¦5",
	} {
		if got, err := read(file); err != nil || got != want {
			t.Errorf("%q: %q, %v; want %q", file, got, err, want)
		}
	}
}

// workbookOf returns a workbook with a sheet for each text of rows.
func workbookOf(t testing.TB, properties string, sheets ...string) string {
	t.Helper()
	var names, targets string
	var parts [][2]string
	for i, rows := range sheets {
		names += fmt.Sprintf(`<sheet name="S%d:" r:id="r%d"/>`, i, i)
		targets += fmt.Sprintf(`<Relationship Id="r%d" Target="worksheets/%d.xml"/>`, i, i)
		parts = append(parts, [2]string{fmt.Sprintf("xl/worksheets/%d.xml", i), "<worksheet><sheetData>" + rows + "</sheetData></worksheet>"})
	}
	parts = append(parts,
		[2]string{"xl/workbook.xml", "<workbook>" + properties + "<sheets>" + names + "</sheets></workbook>"},
		[2]string{"xl/_rels/workbook.xml.rels", "<Relationships>" + targets + "</Relationships>"},
		[2]string{"xl/sharedStrings.xml", `<sst><si><t>007</t></si><si><r><t>陳</t></r><r><t>大文</t></r><rPh><t>chan</t></rPh></si></sst>`},
		[2]string{"xl/styles.xml", `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="000000"/>` +
			`<numFmt numFmtId="165" formatCode="&quot;HKD&quot;#,##0.00;[Red]-0.00"/></numFmts>` +
			`<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs></styleSheet>`})
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for _, part := range parts {
		w, err := archive.Create(part[0])
		if err == nil {
			_, err = w.Write([]byte(part[1]))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

const everyKindOfCell = `<row r="3"><c r="B3" t="s"><v>0</v></c><c t="s"><v>1</v></c><c t="inlineStr"><is><t>a&amp;b</t></is></c></row>` +
	`<row><c s="1"><v>46370</v></c><c s="1"><v>46370.5</v></c><c s="2"><v>417</v></c><c s="3"><f>A1</f><v>1234.4999999999998</v></c>` +
	`<c><v>1.2345678901234568E+17</v></c></row>`

func TestAWorkbookReadsAsItsSpreadsheetMeansIt(t *testing.T) {
	t.Parallel()
	const date = `<row><c s="1"><v>44908</v></c></row>`
	for file, want := range map[string]string{
		workbookOf(t, "", everyKindOfCell):                      "3 ¦007¦陳大文¦a&b / 4 2026-12-14¦2026-12-14 12:00:00¦000417¦1234.5¦1.23456789012346E+17",
		workbookOf(t, `<workbookPr date1904="1"/>`, date, date): "S0:1 2026-12-14 / S1:1 2026-12-14",
	} {
		if got, err := read(file); err != nil || got != want {
			t.Errorf("%q, %v; want %q", got, err, want)
		}
	}
}

func TestWhatCannotBeReadIsRefusedWithItsCause(t *testing.T) {
	t.Parallel()
	var bomb bytes.Buffer
	archive := zip.NewWriter(&bomb)
	_, err := archive.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", Method: zip.Deflate, UncompressedSize64: MaxUnpackedBytes + 1})
	if err = cmp.Or(err, archive.Close()); err != nil {
		t.Fatal(err)
	}
	for file, cause := range map[string]string{
		"a,b\n1,\"x\n2,\"y\"\n":                "line 2: a quote is never closed",
		"a,b\n1,\"x\n":                         "line 2: a quote is never closed",
		"a,b\n" + strings.Repeat("x", 300<<10): "line 2 is longer",
		strings.Repeat("x,", MaxColumns+1):     "more than 256 columns",
		"\xd0\xcf\x11\xe0":                     "save it as .xlsx",
		"%PDF-1.7":                             "PDF",
		bomb.String():                          "unpacks to more",

		workbookOf(t, "", everyKindOfCell)[:300]:                       "cut short",
		workbookOf(t, "", `<row><c r="XFD1"><v>1</v></c></row>`):       "more than 256 columns",
		workbookOf(t, "", `<row><c t="s"><v>9</v></c></row>`):          "lacks the text",
		workbookOf(t, "", `<row><c><f>A2</f><v></v></c></row>`):        "a formula and no value",
		workbookOf(t, "", strings.Repeat("<a>", 100)):                  "nested deeper",
		workbookOf(t, "", "<a>"+strings.Repeat("x", 2<<20)+"</a>"):     "longer than 1 MiB",
		workbookOf(t, `<!DOCTYPE a [<!ENTITY b "c">]>`, "<row></row>"): "DOCTYPE",
	} {
		if got, err := read(file); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%.40q: %.40q, %v; want %q", file, got, err, cause)
		}
	}
}

func checkRows(t *testing.T, content string) {
	file, err := Open(strings.NewReader(content), "")
	if err != nil {
		return
	}
	for row, err := range file.Rows() {
		if err == nil && (strings.Join(row.Cells, "") == "" || len(row.Cells) > MaxColumns) {
			t.Fatalf("read %q", row.Cells)
		}
	}
}

func FuzzCSV(f *testing.F) {
	f.Add("sep=;\na;\"b\nc\" ;=\"1\"\r\n\"x\"y;\xb0\xa1")
	f.Fuzz(checkRows)
}

func FuzzWorkbook(f *testing.F) {
	f.Add(everyKindOfCell)
	f.Add(workbookOf(f, "", everyKindOfCell))
	f.Fuzz(func(t *testing.T, content string) {
		// A changed archive fails its checksum, so the input is tried as a sheet too.
		checkRows(t, content)
		checkRows(t, workbookOf(t, "", content))
	})
}
