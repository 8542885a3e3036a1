package pain

import (
	"bytes"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"

	"github.com/bankgate/bankgate/protocol"
)

func fileTo(payee Party) File {
	return File{ID: "M1", Blocks: []Block{{
		ID: "M1-A", Currency: protocol.CNH, Payer: Party{Name: "SAMPLE SECURITIES", Number: "0001", BIC: "SAMPHKHH"},
		Payments: []Payment{{Ref: "W1", Amount: 1234_50, Payee: payee}, {Ref: "W2", Amount: 1, Payee: payee}},
	}}}
}

func TestAFileReadsBackAsItWasWritten(t *testing.T) {
	t.Parallel()
	for version, bic := range map[Version]string{V03: "<BIC>", V09: "<BICFI>"} {
		for _, payee := range []Party{
			{Name: "陳大文", Number: "001234567", ClearingCode: "016"},
			{Name: "O'Neil & <Sons>", Number: "GB82WEST12345698765432", BIC: "WESTGB2L", Street: "1 Sample Road", Town: "London", Country: "GB"},
			{Name: "]]><!--", Number: "80012346", RoutingNumber: "322070381", BankName: "Sample & Co"},
		} {
			content, err := fileTo(payee).Write(version)
			if err != nil {
				t.Fatal(err)
			}
			if got, err := Read(content); err != nil || !reflect.DeepEqual(got, fileTo(payee)) {
				t.Errorf("%s: got %+v, %v", version, got, err)
			}
			for _, want := range []string{bic, `Ccy="CNY"`, "<CtrlSum>1234.51</CtrlSum>"} {
				if !bytes.Contains(content, []byte(want)) {
					t.Errorf("%s lacks %s", content, want)
				}
			}
		}
	}
}

func reportOf(file, block, payment string) string {
	return fmt.Sprintf(`<?xml version="1.0" encoding="UTF-8"?><Document xmlns="urn:iso:std:iso:20022:tech:xsd:pain.002.001.10"><CstmrPmtStsRpt>
		<OrgnlGrpInfAndSts><OrgnlMsgId> M1 </OrgnlMsgId>%s</OrgnlGrpInfAndSts><OrgnlPmtInfAndSts><OrgnlPmtInfId>B1</OrgnlPmtInfId>%s
		<TxInfAndSts><OrgnlEndToEndId>W1</OrgnlEndToEndId>%s</TxInfAndSts></OrgnlPmtInfAndSts></CstmrPmtStsRpt></Document>`, file, block, payment)
}

func verdictOf(text string) (Verdict, error) {
	report, err := ReadReport(strings.NewReader(text))
	if err != nil {
		return "", err
	}
	block := report.Blocks[0]
	return block.Payments[0].Status.Verdict(block.Status, report.Status), nil
}

func TestAPaymentTakesTheNearestStatus(t *testing.T) {
	t.Parallel()
	because := func(reason string) string { return "<StsRsnInf>" + reason + "</StsRsnInf>" }
	for _, c := range []struct {
		file, block, payment string
		want                 Verdict
	}{
		{"<GrpSts>ACTC</GrpSts>", "", "<TxSts>RJCT</TxSts>", Refused},
		{"<GrpSts>RJCT</GrpSts>", "", "", Refused},
		{"<GrpSts>PART</GrpSts>", "", "", Undecided},
		{"<GrpSts>PART</GrpSts>", "<PmtInfSts>ACSP</PmtInfSts>", "", Accepted},
		{"<GrpSts>ACCC</GrpSts>", "", "<TxSts>ZZZZ</TxSts>", Undecided},
		{"", "", "<TxSts> acsc </TxSts>", Settled},
		{"", "", "<TxSts>ACCC</TxSts>", Paid},
		{"<GrpSts>RJCT</GrpSts>" + because("<Rsn><Cd>DU01</Cd></Rsn>"), "", "<TxSts>RJCT</TxSts>", Duplicate},
		{"", "", "<TxSts>RJCT</TxSts>" + because("<Rsn><Prtry>DuplicateRef</Prtry></Rsn>"), Duplicate},
		{"", "", "<TxSts>RJCT</TxSts>" + because("<Rsn><Cd>NARR</Cd></Rsn><AddtlInf>指示重複</AddtlInf>"), Duplicate},
	} {
		if got, err := verdictOf(reportOf(c.file, c.block, c.payment)); got != c.want {
			t.Errorf("%+v: got %q, %v", c, got, err)
		}
	}
}

func TestAReportIsReadHoweverItIsSavedAndOnlyWhole(t *testing.T) {
	t.Parallel()
	clean := reportOf("", "", "<TxSts>ACCC</TxSts>")
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.Replace(clean, "UTF-8", "UTF-16", 1))
	if err != nil {
		t.Fatal(err)
	}
	prefixed := strings.NewReplacer("<?", "<?", "</", "</p:", "<", "<p:", "xmlns=", "xmlns:p=").Replace(clean)
	for _, text := range []string{"\ufeff" + clean, wide, prefixed} {
		if got, err := verdictOf(text); got != Paid || !IsReport([]byte(text)) {
			t.Errorf("%.60q: got %q, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{
		clean[:len(clean)-5]:                          "not whole XML",
		clean + clean:                                 "more than one",
		strings.Replace(clean, " M1 ", "", 1):         "OrgnlMsgId",
		clean + strings.Repeat(" ", MaxReportBytes+1): "larger than",
	} {
		if _, err := verdictOf(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzReadReport(f *testing.F) {
	f.Add(reportOf("<GrpSts>PART</GrpSts>", "", "<TxSts>RJCT</TxSts><StsRsnInf><Rsn><Cd>AC04</Cd></Rsn></StsRsnInf>"))
	f.Fuzz(func(t *testing.T, text string) {
		if report, err := ReadReport(strings.NewReader(text)); err == nil && (report.FileID == "" || !utf8.ValidString(report.Status.Text)) {
			t.Errorf("%+v", report)
		}
	})
}

// FuzzRead reads any text as a file, and then as a payee's name within one.
func FuzzRead(f *testing.F) {
	seed, _ := fileTo(Party{Name: "SAMPLE", Number: "1"}).Write(V09)
	f.Add(string(seed))
	f.Add("O'Neil & <Sons>")
	f.Fuzz(func(t *testing.T, text string) {
		if file, err := Read([]byte(text)); err == nil && len(file.Blocks) == 0 {
			t.Error("a file of no payments was read")
		}
		content, err := fileTo(Party{Name: text, Number: "1"}).Write(V03)
		if err != nil {
			t.Fatal(err)
		}
		if file, err := Read(content); err != nil || CanCarry(text) && file.Blocks[0].Payments[0].Payee.Name != text {
			t.Errorf("got %+v, %v", file, err)
		}
	})
}
