package statement

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/bankgate/bankgate/internal/xmlscan"
	"github.com/bankgate/bankgate/protocol"
)

const (
	detailPath = "NtryDtls/TxDtls"
	// What a detail and a text take in memory besides their characters.
	detailOverhead = 600
	textOverhead   = 32
	// maxInherited bounds the entry's other references that each of its details repeats.
	maxInherited = 8
)

// money is an amount as the XML has it.
type money struct{ amount, currency string }

// in returns the amount, if it is one in a currency.
func (m money) in(currency protocol.Currency) (protocol.Amount, bool) {
	amount, err := protocol.ParseAmount(m.amount)
	return amount, err == nil && amount >= 0 && (m.currency == "" || codeOf(m.currency) == currency)
}

// camtPart is what an entry and a detail can both state.
type camtPart struct {
	Line
	own, transacted, instructed, chargesTotal money
	charges                                   []money
	side                                      string
}

type camtEntry struct {
	camtPart
	status, booked, valued string
	details                []*camtPart
	size                   int
}

// take takes an element at a path below the entry.
func (n *camtEntry) take(e *xmlscan.Element, path []byte) error {
	below, inDetail := bytes.CutPrefix(path, []byte(detailPath+"/"))
	text := bytes.TrimSpace(e.Text)
	switch {
	case !e.Closed && string(path) == detailPath:
		n.details = append(n.details, &camtPart{})
		n.size += detailOverhead
	case !e.Closed:
	case inDetail:
		n.details[len(n.details)-1].take(e, below, string(text))
	default:
		n.takeOwn(e, path, string(text))
	}
	if e.Closed && len(text) > 0 {
		n.size += len(text) + textOverhead
	}
	if n.size > MaxEntryBytes {
		return fmt.Errorf("%s: the entry and its details take more than %d MiB; ask the bank to book smaller batches", n.Place, MaxEntryBytes>>20)
	}
	return nil
}

func (n *camtEntry) takeOwn(e *xmlscan.Element, path []byte, text string) {
	switch string(path) {
	case "Sts", "Sts/Cd", "Sts/Prtry":
		n.status = cmp.Or(text, n.status)
	case "BookgDt/Dt", "BookgDt/DtTm":
		n.booked = text
	case "ValDt/Dt", "ValDt/DtTm":
		n.valued = text
	case "AcctSvcrRef":
		n.EntryRef = text
	case "NtryRef":
		n.OtherRefs = append(n.OtherRefs, text)
	case "NtryDtls/Btch/MsgId":
		n.MessageID = text
	case "NtryDtls/Btch/PmtInfId":
		n.PaymentInfoID = text
	case "NtryDtls/Btch/NbOfTxs", "NtryDtls/Btch/TtlAmt", "NtryDtls/Btch/CdtDbtInd":
	default:
		n.camtPart.take(e, path, text)
	}
}

func (p *camtPart) take(e *xmlscan.Element, path []byte, text string) {
	if text == "" {
		return
	}
	stated := money{text, e.Attr("Ccy")}
	switch string(path) {
	case "Amt":
		p.own = stated
	case "AmtDtls/TxAmt/Amt":
		p.transacted = stated
	case "AmtDtls/InstdAmt/Amt":
		p.instructed = stated
	case "Chrgs/TtlChrgsAndTaxAmt":
		p.chargesTotal = stated
	case "Chrgs/Amt", "Chrgs/Rcrd/Amt":
		p.charges = append(p.charges, stated)
	case "CdtDbtInd":
		p.side = text
	case "RvslInd":
		p.Returned = p.Returned || isTrue(text)
	case "BkTxCd/Domn/Fmly/SubFmlyCd":
		// ISO's codes for a reversal due to a payment's return, and to its cancellation.
		p.Returned = p.Returned || text == "RRTN" || text == "RPCR"
	case "RtrInf/Rsn/Cd", "RtrInf/Rsn/Prtry", "RtrInf/AddtlInf":
		p.Returned = true
		p.ReturnReason = fmt.Sprintf("%.500s", strings.TrimSpace(p.ReturnReason+" "+text))
		p.Text = append(p.Text, text)
	case "Refs/AcctSvcrRef":
		p.DetailRef = text
	case "Refs/EndToEndId":
		p.EndToEndID = text
	case "Refs/MsgId":
		p.MessageID = text
	case "Refs/PmtInfId":
		p.PaymentInfoID = text
	case "RltdPties/CdtrAcct/Id/IBAN", "RltdPties/CdtrAcct/Id/Othr/Id":
		p.CreditorAccount = text
	case "Refs/Prtry/Tp", "BkTxCd/Domn/Cd", "BkTxCd/Domn/Fmly/Cd":
	default:
		p.takeOther(e, path, text)
	}
}

func (p *camtPart) takeOther(e *xmlscan.Element, path []byte, text string) {
	p.Returned = p.Returned || bytes.HasPrefix(path, []byte("RtrInf/"))
	switch {
	case bytes.HasPrefix(path, []byte("Refs/")), bytes.HasSuffix(path, []byte("CdtrRefInf/Ref")):
		p.OtherRefs = append(p.OtherRefs, text)
	case e.Attr("Ccy") == "" && !bytes.HasPrefix(path, []byte("Chrgs/")):
		p.Text = append(p.Text, text)
	}
}

// settle reads the charges and the instructed amount, once the currency is known.
func (p *camtPart) settle(currency protocol.Currency) {
	p.Currency = currency
	if amount, ok := p.instructed.in(currency); ok {
		p.Instructed = amount
	}
	if amount, ok := p.chargesTotal.in(currency); ok {
		p.Charges = amount
		return
	}
	for _, charge := range p.charges {
		if amount, ok := charge.in(currency); ok {
			p.Charges = min(p.Charges+amount, protocol.MaxAmount)
		}
	}
}

var sides = map[string]Direction{"DBIT": Debit, "CRDT": Credit}

// line returns the entry. One that is not booked may have no date, and then gets the statement's.
func (n *camtEntry) line(statementDay protocol.Date) (line Line, err error) {
	if n.Amount, err = protocol.ParseAmount(n.own.amount); err != nil {
		return line, err
	}
	n.settle(cmp.Or(codeOf(n.own.currency), n.Statement.Currency))
	if n.Direction = sides[n.side]; n.Direction == "" || n.Amount < 0 || len(n.Currency) != 3 {
		return line, errors.New("the entry needs an amount with a currency and no sign, and DBIT or CRDT")
	}
	switch n.status {
	case "BOOK":
		n.Status = Booked
	case "PDNG", "INFO", "FUTR":
		n.Status = Pending
	default:
		return line, fmt.Errorf("the entry's status is %.20q, and not BOOK, PDNG, INFO or FUTR", n.status)
	}
	if n.Date, err = isoDate(cmp.Or(n.booked, n.valued, string(statementDay))); err != nil {
		return line, err
	}
	for _, detail := range n.details {
		detail.settle(n.Currency)
	}
	switch {
	case len(n.details) == 1:
		whole := n.inherit(n.details[0])
		whole.Direction, whole.Amount = n.Direction, n.Amount
		whole.Charges, whole.Instructed = cmp.Or(whole.Charges, n.Charges), cmp.Or(whole.Instructed, n.Instructed)
		whole.OtherRefs, whole.Text = slices.Concat(n.details[0].OtherRefs, n.OtherRefs), slices.Concat(n.details[0].Text, n.Text)
		return whole, nil
	case len(n.details) > 1 && n.detailsAddUp():
		n.Details = make([]Line, len(n.details))
		for i, detail := range n.details {
			n.Details[i], n.details[i] = n.inherit(detail), nil
		}
	default:
		n.absorbDetails()
	}
	return n.Line, nil
}

// detailsAddUp gives each detail its amount, and reports whether they make the entry's.
func (n *camtEntry) detailsAddUp() bool {
	var sum protocol.Amount
	for _, detail := range n.details {
		var stated bool
		for _, m := range []money{detail.own, detail.transacted, detail.instructed} {
			if detail.Amount, stated = m.in(n.Currency); stated {
				break
			}
		}
		if detail.Direction = cmp.Or(sides[detail.side], n.Direction); detail.Direction == n.Direction {
			sum += detail.Amount
		} else {
			sum -= detail.Amount
		}
		if !stated || max(sum, -sum) > maxSum {
			return false
		}
	}
	return sum == n.Amount
}

// inherit returns a detail with what only its entry states.
func (n *camtEntry) inherit(detail *camtPart) Line {
	line := detail.Line
	line.Statement, line.Place, line.Date, line.Status, line.EntryRef = n.Statement, n.Place, n.Date, n.Status, n.EntryRef
	line.MessageID, line.PaymentInfoID = cmp.Or(line.MessageID, n.MessageID), cmp.Or(line.PaymentInfoID, n.PaymentInfoID)
	line.Returned = line.Returned || n.Returned
	line.OtherRefs = slices.Concat(line.OtherRefs, n.OtherRefs[:min(len(n.OtherRefs), maxInherited)])
	return line
}

func (n *camtEntry) absorbDetails() {
	for _, detail := range n.details {
		n.OtherRefs = append(n.OtherRefs, detail.References()...)
		n.Text = append(n.Text, detail.Text...)
		n.Returned = n.Returned || detail.Returned
		n.ReturnReason = cmp.Or(n.ReturnReason, detail.ReturnReason)
	}
}
