package statement

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
)

const (
	camtHead = `<?xml version="1.0" encoding="UTF-8"?><Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.08"><BkToCstmrStmt><Stmt><Id>S1</Id>
<FrToDt><FrDtTm>2026-12-13T16:00:00Z</FrDtTm><ToDtTm>2026-12-15T00:00:00+08:00</ToDtTm></FrToDt>
<Acct><Id><Othr><Id>000111</Id></Othr></Id><Ccy>CNY</Ccy></Acct>
<Bal><Tp><CdOrPrtry><Cd>PRCD</Cd></CdOrPrtry></Tp><Amt Ccy="CNY">10</Amt><CdtDbtInd>CRDT</CdtDbtInd><Dt><Dt>2026-12-13</Dt></Dt></Bal>
<Bal><Tp><CdOrPrtry><Cd>CLBD</Cd></CdOrPrtry></Tp><Amt Ccy="CNY">12</Amt><CdtDbtInd>DBIT</CdtDbtInd><Dt><Dt>2026-12-14</Dt></Dt></Bal>
`
	camtBatch = `<Ntry><Amt Ccy="CNY">30</Amt><CdtDbtInd>DBIT</CdtDbtInd><Sts><Cd>BOOK</Cd></Sts><BookgDt><Dt>2026-12-14</Dt></BookgDt>
<AcctSvcrRef>E1</AcctSvcrRef><NtryDtls><Btch><MsgId>M1</MsgId><PmtInfId>P1</PmtInfId></Btch>
<TxDtls><Refs><AcctSvcrRef>D1</AcctSvcrRef><EndToEndId>W1</EndToEndId></Refs><Amt Ccy="CNY">10</Amt>
<RltdPties><Cdtr><Nm>陳大文</Nm></Cdtr><CdtrAcct><Id><Othr><Id>0042</Id></Othr></Id></CdtrAcct></RltdPties></TxDtls>
<TxDtls><Refs><EndToEndId>W2</EndToEndId></Refs><AmtDtls><TxAmt><Amt Ccy="CNY">20</Amt></TxAmt></AmtDtls></TxDtls></NtryDtls></Ntry>
`
	camtRest = `<Ntry><Amt Ccy="CNY">8</Amt><CdtDbtInd>CRDT</CdtDbtInd><Sts>BOOK</Sts><BookgDt><Dt>2026-12-14</Dt></BookgDt><NtryDtls><TxDtls>
<Refs><EndToEndId>W1</EndToEndId></Refs><AmtDtls><InstdAmt><Amt Ccy="CNY">10</Amt></InstdAmt></AmtDtls>
<Chrgs><Rcrd><Amt Ccy="CNY">2</Amt></Rcrd></Chrgs><RtrInf><Rsn><Cd>AC04</Cd></Rsn></RtrInf></TxDtls></NtryDtls></Ntry>
<Ntry><Amt Ccy="CNY">99</Amt><CdtDbtInd>DBIT</CdtDbtInd><Sts>PDNG</Sts></Ntry>
`
	camtTail = `</Stmt></BkToCstmrStmt></Document>`
	camt     = camtHead + camtBatch + camtRest + camtTail
)

func TestCamtInAnyDress(t *testing.T) {
	t.Parallel()
	for name, file := range map[string]string{
		"plain":    camt,
		"prefixed": regexp.MustCompile(`<(/?)([A-Z])`).ReplaceAllString(camt, "<${1}c:$2"),
		"wrapped":  "\n<Envelope><AppHdr><Id>H</Id></AppHdr>" + strings.SplitN(camt, "?>", 2)[1] + "</Envelope>",
		"UTF-16":   in(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), camt),
		"Big5":     in(t, traditionalchinese.Big5, strings.Replace(camt, "UTF-8", "Big5", 1)),
	} {
		const want = "12-14 -10.00 CNH D1 | 12-14 -20.00 CNH E1 | 12-14 +8.00 CNH W1 | 12-14 -99.00 CNH pending"
		if got := outcome(file, Hints{}); got != want {
			t.Fatalf("%s: %s", name, got)
		}
		lines, _, _ := readAll(file, Hints{})
		paid, back := lines[0].Details[0], lines[1]
		got := fmt.Sprintln(paid.EndToEndID, paid.EntryRef, paid.MessageID, paid.PaymentInfoID, paid.CreditorAccount, paid.Text, paid.Returned,
			back.Returned, back.ReturnReason, back.Charges, back.Instructed)
		if got != "W1 E1 M1 P1 0042 [陳大文] false true AC04 2.00 10.00\n" {
			t.Errorf("%s: %s", name, got)
		}
	}
}

func TestAStatementWithNoEntriesCoversItsDay(t *testing.T) {
	t.Parallel()
	page := strings.Replace(camtHead, "</Id>", "</Id><StmtPgntn><PgNb>2</PgNb><LastPgInd>false</LastPgInd></StmtPgntn>", 1)
	summary, err := ReadCamt(strings.NewReader(page+camtTail), func(Line) error { return errors.New("a line") })
	if err != nil {
		t.Fatal(err)
	}
	s := summary.Statements[0]
	got := fmt.Sprintln(s.Format, s.ID, s.Page, s.LastPage, s.Account, s.Currency, s.From, s.To)
	if got != "camt.053 S1 2 false 000111 CNH 2026-12-14 2026-12-14\n" {
		t.Error(got)
	}
}

func TestDetailsThatDoNotAddUpStayOneLine(t *testing.T) {
	t.Parallel()
	lines, _, err := readAll(strings.Replace(camt, ">20<", ">21<", 1), Hints{})
	if err != nil || len(lines[0].Details) != 0 || fmt.Sprint(lines[0].Amount, lines[0].References()) != "30.00 [E1 D1 W1 W2 P1 M1]" {
		t.Errorf("%+v, %v", lines, err)
	}
}

func TestACamtInDoubtIsNamed(t *testing.T) {
	t.Parallel()
	for file, cause := range map[string]string{
		camtHead + camtBatch + camtTail:              "unbalanced: statement \"S1\" does not foot",
		camtHead + camtBatch:                         "cut short",
		strings.Replace(camt, "PDNG", "ZORP", 1):     "unread: line 14: the entry's status",
		strings.Replace(camt, ">99<", ">9.999<", 1):  "fraction of a cent",
		strings.Replace(camt, "</Stmt>", "</St>", 1): "damaged",
		`<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>`:   "DOCTYPE",
		`<Document><CstmrPmtStsRpt/></Document>`:     "pain.002",
		`<Document><BkToCstmrAcctRpt/></Document>`:   "camt.052",
		`<a/>`:                                   "neither a camt.053",
		`<BkToCstmrStmt><Ntry/></BkToCstmrStmt>`: "outside any statement",
		`<a><BkToCstmrStmt/><BkToCstmrDbtCdtNtfctn/>`: "both",
	} {
		if got := outcome(file, Hints{}); !strings.Contains(got, cause) {
			t.Errorf("got %s, want %s", got, cause)
		}
	}
}

// TestMemoryDoesNotGrowWithTheEntries is not parallel, since it measures the whole heap.
func TestMemoryDoesNotGrowWithTheEntries(t *testing.T) {
	const entries = 10_000
	parts := []io.Reader{strings.NewReader(camtHead)}
	for range entries {
		parts = append(parts, strings.NewReader(camtBatch))
	}
	var heap []int64
	count := 0
	_, err := ReadCamt(io.MultiReader(append(parts, strings.NewReader(camtTail))...), func(Line) error {
		if count++; count == 1 || count == entries {
			var stats runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&stats)
			heap = append(heap, int64(stats.HeapAlloc))
		}
		return nil
	})
	if err != nil || count != entries || heap[1]-heap[0] > 1<<20 {
		t.Errorf("%d entries, a heap of %v, %v", count, heap, err)
	}
}

func FuzzCamt(f *testing.F) {
	f.Add(camt)
	f.Fuzz(func(t *testing.T, content string) { checkLines(t, "<!---->"+content) })
}
