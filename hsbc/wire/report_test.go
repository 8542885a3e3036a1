package wire_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	unicode16 "unicode/utf16"

	"github.com/bankgate/bankgate/hsbc/wire"
)

func utf16(text string) (data []byte) {
	for _, unit := range unicode16.Encode([]rune(text)) {
		data = append(data, byte(unit), byte(unit>>8))
	}
	return data
}

func sampleReport(tb testing.TB) string {
	data, err := os.ReadFile("../testdata/report.csv")
	must(tb, err)
	return string(data)
}

var sampleRows = []string{"M1001 BK0001  ACTIVE", "M1002 BK0002 MPP01007 ERROR", "M1003 BK0003  DORMANT"}

func rowsOf(report wire.Report) (rows []string) {
	for _, row := range report.Rows {
		rows = append(rows, fmt.Sprint(row.Ref, " ", row.MandateID, " ", row.Code, " ", row.Status))
	}
	return rows
}

func TestReportAsItIsSaved(t *testing.T) {
	t.Parallel()
	clean := sampleReport(t)
	swap := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	for name, text := range map[string]string{
		"clean":                   clean,
		"BOM and CRLF":            "\ufeff" + swap("\n", "\r\n"),
		"UTF-16 tabs":             string(utf16("\ufeff" + swap(",", "\t"))),
		"semicolons":              "sep=;\n" + swap(",", ";"),
		"title":                   "eDDA report, 20 December,,\n\n" + clean,
		"Big5 title":              "\xb1\xc2\xc5\x76\n" + clean,
		"quoted":                  `"` + strings.TrimSuffix(swap(",", `","`, "\n", "\"\n\""), `"`),
		"spaces":                  swap(",", " , ", "MandateStatus", "mandate_status", "ACTIVE", "Ａctive"),
		"kept as text":            swap("BK0001", `="BK0001"`, "BK0002", "'BK0002"),
		"empty rows":              swap("\n", ",,\n,,,,,\n\n"),
		"no last break":           strings.TrimSpace(clean),
		"a line break in a cell":  "Remarks," + strings.Replace(swap("\nM", "\n,M"), "\n,M1002", "\n\"Name differs\nask the payer\",M1002", 1),
		"a line break at the end": swap("MandateStatus", "MandateStatus,Remarks", "ERROR", "ERROR,\"Name differs\nask the payer\""),
		"other columns": "Name,MandateStatus,RejectReasonCode,MandateIdentification,MerchantRequestIdentification\n" +
			"\"CHAN, T\",ACTIVE,,BK0001,M1001\nO\"Neil,ERROR,MPP01007,BK0002,M1002\n陳,DORMANT,,BK0003,M1003\n",
	} {
		report, _, err := wire.ParseReport([]byte(text), true)
		if err != nil || report.BadRows > 0 || !slices.Equal(rowsOf(report), sampleRows) {
			t.Errorf("%s: got %+v, %v", name, report, err)
		}
	}
}

func TestHalfWrittenReportNeverGivesAWrongRow(t *testing.T) {
	t.Parallel()
	for _, whole := range [][]byte{[]byte(sampleReport(t)), utf16("\ufeff" + sampleReport(t))} {
		for size := range whole {
			for _, complete := range []bool{false, true} {
				report, _, _ := wire.ParseReport(whole[:size], complete)
				if rows := rowsOf(report); !slices.Equal(rows, sampleRows[:len(rows)]) || !complete && report.BadRows > 0 {
					t.Fatalf("the first %d bytes give %+v", size, report)
				}
			}
		}
	}
}

func TestBadRowsAreNamedAndTheRestRead(t *testing.T) {
	t.Parallel()
	header, rows, _ := strings.Cut(sampleReport(t), "\n")
	for bad, want := range map[string]string{
		"M1,B1,,621700558812":  "MandateStatus",
		"M1,1.23457E+17,,PDNG": "spreadsheet",
		`"M1,B1,,ACTIVE`:       "MerchantRequestIdentification",
		",,,ACTIVE":            "no mandate",
		"M1,B1,,ACTIVE,ERROR":  "more cells",
	} {
		report, _, err := wire.ParseReport([]byte(header+"\n"+bad+"\n"+rows), false)
		if got := fmt.Sprint(report.Bad); err != nil || !slices.Equal(rowsOf(report), sampleRows) || report.BadRows != 1 ||
			!strings.HasPrefix(got, "[line 2: ") || !strings.Contains(got, want) || strings.Contains(got, "621700558812") {
			t.Errorf("%s: got %+v, %v", bad, report, err)
		}
	}
	if _, _, err := wire.ParseReport([]byte(header+",MandateStatus\n"+rows), true); err == nil {
		t.Error("two columns of statuses passed")
	}
}

func FuzzParseReport(f *testing.F) {
	f.Add([]byte(sampleReport(f)))
	f.Add(utf16(strings.ReplaceAll(sampleReport(f), ",", ";")))
	f.Fuzz(func(t *testing.T, data []byte) {
		report, _, _ := wire.ParseReport(data, true)
		written, err := wire.WriteReport(report.Rows)
		must(t, err)
		if again, _, err := wire.ParseReport(written, false); err != nil || !slices.Equal(rowsOf(again), rowsOf(report)) {
			t.Errorf("%+v reads back as %+v, %v", report, again, err)
		}
	})
}
