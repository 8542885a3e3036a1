package sheet

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"

	"github.com/bankgate/bankgate/bus"
)

const plain = "Date,Reference,Currency,Amount\n2026-03-02,FT001,HKD,-1234.50\n2026-03-13,FT002,HKD,99.00\n"

var want = []Row{{"2026-03-02", "FT001", bus.HKD, 123450, false}, {"2026-03-13", "FT002", bus.HKD, 9900, true}}

func in(t *testing.T, e encoding.Encoding, text string) string {
	t.Helper()
	data, err := e.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestAStatementReadsTheSameHoweverItWasSaved(t *testing.T) {
	t.Parallel()
	for name, file := range map[string]string{
		"plain":        plain,
		"BOM and CRLF": "\ufeff" + strings.ReplaceAll(plain, "\n", "\r\n"),
		"UTF-16 tabs":  in(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), strings.ReplaceAll(plain, ",", "\t")),
		"GB18030":      in(t, legacy[bus.GB18030], "对账单\n交易日期,流水号,币种,支出,收入,备注\n2026年3月2日,FT001,HKD,\"1,234.50\",,陳𠮷文\n2026/3/13,FT002,HKD,,99,\n"),
		"Big5":         in(t, legacy[bus.Big5], "交易日期,參考編號,貨幣,金額,借貸\n20260302,FT001,HKD,1234.50,借\n20260313,FT002,HKD,99,貸\n"),
		"title, totals": "Sample Bank,,\n\"Account \"\"0000\"\"\"\n\n Value Date ; Ref. No. ;Debit (HKD);Credit (HKD)\n;Opening balance;;\n" +
			"2 Mar 2026;ft-001;1 234.50;-\n\n13-MAR-26;=\"FT002\";0.00;99\n;Total;1234.50;99\n",
		"Windows-1252": "date,ref,note,amount\r\n2026-03-02,FT001,Zo\xeb,-1234.50\r\n2026-03-13,FT002,\x96 fee,99\r\n",
		"day first":    "date,ref,amount\n02/03/2026 09:15,FT001,\"(HK$1,234.50)\"\n13/03/2026 4:00 PM,'FT002,HKD 99.00\n",
		"month first":  "date,ref,amount\n3/2/26,FT001,1234.50 DR\n3/13/26,FT002,99 CR\n",
		"serial dates": "sep=,\ndate,ref,amount\n46083,ＦＴ００１,－１２３４．５\n46094,FT002,+99\n",
	} {
		if got, err := ReadStatement([]byte(file), Hints{Currency: bus.HKD}); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: %v, %v", name, got, err)
		}
	}
}

func TestAFileWithNoSignsListsPayments(t *testing.T) {
	t.Parallel()
	got, err := ReadStatement([]byte(strings.ReplaceAll(plain, "-1234", "1234")), Hints{})
	if err != nil || got[0].Credit || got[1].Credit {
		t.Errorf("%v, %v", got, err)
	}
}

func TestADoubtfulStatementIsRefusedWithTheCause(t *testing.T) {
	t.Parallel()
	twoWays := "date,ref,amount,ccy\n2026-03-02,\xb0\xa1\x31,5,HKD\n"
	for file, cause := range map[string]string{
		"date,ref,amount,ccy\n02/03/2026,A1,5,HKD\n":                      "line 2: \"02/03/2026\" may be 2026-03-02 or 2026-02-03; say which with date_order",
		"date,ref,amount,ccy\n13/03/2026,A1,5,HKD\n03/13/2026,A2,5,HKD\n": "line 3",
		"date;ref;amount;ccy\n2026-03-02;A1;1.234,50;HKD\n":               "ambiguous",
		"date,ref,amount,ccy\n2026-03-02,A1,1.230,HKD\n":                  "ambiguous",
		"date,ref,ccy,amount\n2026-03-02,A1,HKD,1,234.50\n":               "needs quotes",
		"date,ref,amount,ccy\n2026-03-02,1.23457E+11,5,HKD\n":             "rounded",
		"date,ref,amount,ccy\n2026-03-02,A1\n":                            "cut short",
		"date,ref,amount,ccy\n2026-03-02,\"A1,5,HKD\n":                    "cut short",
		"date,ref,amount,ccy\n2026-03-02,A1,US$5,HKD\n":                   "different currencies",
		"date,ref,amount\n2026-03-02,A1,5\n":                              "no currency column",
		"date,ref,amount,amount,ccy\n":                                    "two columns",
		"date,ref,amount,ccy\n":                                           "no movements",
		"date,ref,amount,ccy\n2026-03-02,A1,,HKD\n":                       "line 2: it has a reference and no amount",
		"date,ref,amount,ccy\n2026-03-02,A1,-1.23457E+11,HKD\n":           "rounded the amount",
		"date,ref,amount,ccy\n2026-03-02,\x90\xc01,5,HKD\n":               "a reference depends on it",
		"date,ref,amount,ccy\n2026-03-02,A\xff,5,HKD\n":                   "a reference depends on it",
		"\r\n":                                   "empty",
		"when,what\n":                            "no header",
		"PK\x03\x04":                             "workbook",
		twoWays:                                  "say which with encoding",
		strings.Repeat("x", maxStatementBytes+1): "split it",
	} {
		if got, err := ReadStatement([]byte(file), Hints{}); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%.60q: %v, %v; want %q", file, got, err, cause)
		}
	}
	got, err := ReadStatement([]byte("date,ref,amount,ccy\n02/03/2026,\xb0\xa1\x31,5,HKD\n"), Hints{Encoding: bus.GB18030, DateOrder: bus.MonthFirst})
	if err != nil || got[0].Reference != "啊1" || got[0].Date != "2026-02-03" {
		t.Errorf("with hints: %v, %v", got, err)
	}
}

func TestAnExportRunsNoFormula(t *testing.T) {
	t.Parallel()
	var file bytes.Buffer
	out := NewWriter(&file)
	out.Row("=1+1", " @x", "-2+3", "-12.50", "陳大文", `a"b,c`)
	if err := out.Close(); err != nil || file.String() != "\ufeff'=1+1,' @x,'-2+3,-12.50,陳大文,\"a\"\"b,c\"\r\n" {
		t.Errorf("%q, %v", file.String(), err)
	}
}

func FuzzReadStatement(f *testing.F) {
	f.Add([]byte(plain))
	f.Add([]byte("Title\n日期;流水号;支出;收入\n13/3/26 1:00;=\"1\";(HK$1 234.50);\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		rows, err := ReadStatement(data, Hints{Currency: bus.USD})
		if err == nil && len(rows) == 0 {
			t.Fatal("no rows and no error")
		}
		for _, row := range rows {
			if row.Amount <= 0 || row.Currency == "" || row.Date.Start().IsZero() || strings.ContainsRune(row.Reference, 0) {
				t.Fatalf("read %+v", row)
			}
		}
	})
}
