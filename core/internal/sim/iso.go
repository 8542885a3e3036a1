package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/protocol"
)

// status is one of ISO's status codes, and the code of its reason.
type status struct{ code, reason string }

func (s status) under(element string) string {
	text := fmt.Sprintf("<%s>%s</%[1]s>", element, s.code)
	if s.reason != "" {
		text += "<StsRsnInf><Rsn><Cd>" + s.reason + "</Cd></Rsn></StsRsnInf>"
	}
	return text
}

// statusReport writes a pain.002 with a status for a file, and another for each payment that it lists.
func statusReport(fileID string, whole status, listed []*instruction, each status) []byte {
	content := fmt.Appendf(nil, "<Document><CstmrPmtStsRpt><OrgnlGrpInfAndSts><OrgnlMsgId>%s</OrgnlMsgId>%s</OrgnlGrpInfAndSts>",
		fileID, whole.under("GrpSts"))
	for _, in := range listed {
		content = fmt.Appendf(content, "<OrgnlPmtInfAndSts><OrgnlPmtInfId>%s</OrgnlPmtInfId>"+
			"<TxInfAndSts><OrgnlEndToEndId>%s</OrgnlEndToEndId>%s</TxInfAndSts></OrgnlPmtInfAndSts>", in.block, in.ref, each.under("TxSts"))
	}
	return append(content, "</CstmrPmtStsRpt></Document>"...)
}

func isoCurrency(currency bus.Currency) string {
	return strings.Replace(string(currency), "CNH", "CNY", 1)
}

func (b *payer) accountElement(a *account) string {
	return fmt.Sprintf("<Id>A%d</Id><Acct><Id><Othr><Id>%s</Id></Othr></Id><Ccy>%s</Ccy></Acct>",
		b.next(), b.world.payingAccount(a.method, a.currency), isoCurrency(a.currency))
}

func entryElement(p *payment) string {
	side, more := "DBIT", "<RltdPties><CdtrAcct><Id><Othr><Id>"+p.Number+"</Id></Othr></Id></CdtrAcct></RltdPties>"
	if p.Direction == bus.Deposit {
		side, more = "CRDT", "<RtrInf><Rsn><Cd>AC04</Cd></Rsn></RtrInf>"
	}
	return fmt.Sprintf(`<Ntry><Amt Ccy="%s">%s</Amt><CdtDbtInd>%s</CdtDbtInd><Sts>BOOK</Sts><BookgDt><Dt>%s</Dt></BookgDt>`+
		"<AcctSvcrRef>%s</AcctSvcrRef><NtryDtls><TxDtls><Refs><EndToEndId>%s</EndToEndId></Refs>%s</TxDtls></NtryDtls></Ntry>",
		isoCurrency(p.Currency), p.Amount, side, protocol.DateOf(p.at), cmp.Or(p.entry, p.Ref), p.Ref, more)
}

// notification writes a camt.054.
func (b *payer) notification(moved []*payment) []byte {
	content := []byte("<Document><BkToCstmrDbtCdtNtfctn>")
	for _, p := range moved {
		content = fmt.Appendf(content, "<Ntfctn>%s%s</Ntfctn>", b.accountElement(p.account), entryElement(p))
	}
	return append(content, "</BkToCstmrDbtCdtNtfctn></Document>"...)
}

// statement writes a day's camt.053, which has what staff paid by hand from the link's accounts too.
func (b *payer) statement(day bus.Date) []byte {
	const funds bus.Amount = 1_000_000_000_00
	w, content := b.world, []byte("<Document><BkToCstmrStmt>")
	for _, a := range w.office.accounts {
		if w.payingAccount(a.method, a.currency) == "" {
			continue
		}
		opening, closing := funds, funds
		var entries []string
		for _, p := range slices.DeleteFunc(slices.Clone(w.office.payments), func(p *payment) bool { return p.account != a }) {
			change := -p.Amount
			if p.Direction == bus.Deposit {
				change = p.Amount
			}
			if on := protocol.DateOf(p.at); on < day {
				opening, closing = opening+change, closing+change
			} else if on == day {
				closing, entries = closing+change, append(entries, entryElement(p))
			}
		}
		balance := func(kind string, amount bus.Amount) string {
			return fmt.Sprintf(`<Bal><Tp><CdOrPrtry><Cd>%s</Cd></CdOrPrtry></Tp><Amt Ccy="%s">%s</Amt>`+
				"<CdtDbtInd>CRDT</CdtDbtInd><Dt><Dt>%s</Dt></Dt></Bal>", kind, isoCurrency(a.currency), amount, day)
		}
		content = fmt.Appendf(content, "<Stmt>%s%s%s%s</Stmt>",
			b.accountElement(a), balance("OPBD", opening), balance("CLBD", closing), strings.Join(entries, ""))
	}
	return append(content, "</BkToCstmrStmt></Document>"...)
}
