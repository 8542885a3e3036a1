package wire

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/internal/golden"
	"github.com/bankgate/bankgate/protocol/sm"
)

func TestDocumentsAsOtherMakersWriteThem(t *testing.T) {
	t.Parallel()
	golden.NeedShipped(t, ".")
	const clean = `<?xml version="1.0" encoding="GB18030"?><MsgText><Trf.002.01><MsgHdr><Ver>1.0</Ver><InstrCd>12002</InstrCd>` +
		`<Sender>353</Sender><Recver>BROKER</Recver><Date>20260302</Date><Time>100000</Time></MsgHdr><Rst><Code>0</Code></Rst>` +
		`<OrgRefNo>W1</OrgRefNo><BkAcct><Id>353000111222</Id></BkAcct><Ccy>HKD</Ccy><TrfAmt>1234.50</TrfAmt></Trf.002.01></MsgText>`
	swap := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	broker, bank := newCodecs(t, sm.Settings{})
	h, forger := signOn(t, broker, bank), *bank
	forger.Key = broker.Key
	for name, document := range map[string]string{
		"clean":                clean,
		"space round values":   swap("<?xml", "<?xml", "</", "\r\n\t </", ">", ">\n  "),
		"space before":         " \r\n" + clean,
		"no declaration":       regexp.MustCompile(`^<\?xml[^>]*>`).ReplaceAllString(clean, ""),
		"0000":                 swap("<Code>0<", "<Code>0000<"),
		"a mark of UTF-8":      "\xef\xbb\xbf" + clean,
		"a mark of GB18030":    "\x84\x31\x95\x33\n" + clean,
		"trailing NULs":        clean + "\r\n\x00\x00\x00",
		"a default namespace":  swap("<MsgText>", `<MsgText xmlns="urn:example">`),
		"prefixes":             swap("<?", "<?", "<MsgText>", `<n:MsgText xmlns:n="urn:example">`, "</", "</n:", "<", "<n:"),
		"unknown elements":     swap("<MsgText>", "<MsgText><Sig><a><b>1</b></a></Sig>", "<Ccy>", "<Fee><TrfAmt>9.00</TrfAmt></Fee><Ccy>"),
		"empty elements":       swap("</Rst>", "<Rsn/><Info> </Info></Rst><TrfAmt/><Cust><Name/></Cust>"),
		"a comment, and CDATA": swap("<OrgRefNo>W1", "<!-- ours --><OrgRefNo><![CDATA[W1]]>"),
	} {
		frame, err := bank.Seal(nil, h.bank, Envelope{Reply: true}, []byte(document))
		must(t, err)
		var got Result
		_, err = broker.OpenReply(frame, h.broker, ToBank, &got)
		if want := (Result{Code: Success, Ref: "W1", Number: "353000111222", Currency: bus.HKD, Amount: 1234_50}); err != nil || got != want {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
		if report, err := broker.Explain(frame); err != nil || len(report.Problems) > 0 || !strings.Contains(fmt.Sprint(report), "{Rst/Code 0}") {
			t.Errorf("%s: decodes as %+v, %v", name, report, err)
		}

		altered := bytes.Clone(frame)
		altered[len(altered)/2] ^= 1
		forged, _ := forger.Seal(nil, h.bank, Envelope{Reply: true}, []byte(document))
		for _, bad := range [][]byte{altered, forged} {
			if _, err := broker.OpenReply(bad, h.broker, ToBank, new(Result)); !errors.Is(err, sm.ErrSignature) {
				t.Errorf("%s, forged or altered: %v", name, err)
			}
		}
	}
	for name, document := range map[string]string{
		"two amounts, under two prefixes": swap("<Ccy>", "<n:TrfAmt>9.00</n:TrfAmt><Ccy>"),
		"two messages":                    swap("</MsgText>", "<Trf.002.01><Ccy>USD</Ccy></Trf.002.01></MsgText>"),
		"a space inside the amount":       swap("1234.50", "12\n34.50"),
	} {
		if read([]byte(document), new(Result)) == nil {
			t.Errorf("%s passed", name)
		}
	}
}
