package edda

import (
	"fmt"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
)

// Debit is what an authentic reply says of a debit.
type Debit struct {
	// Line has no Status if Word, the bank's own, is not one that we know.
	Line link.Line
	Word string
	Code string
	// Refused is set if the reply refuses the call.
	Refused bool
	// AsOrdered is set if the reply may leave out the account, the currency and the amount.
	AsOrdered bool
}

// Result is the outcome for the order with this reference. Whatever is unclear or contradictory is Unknown.
func (d Debit) Result(ref link.Ref, codes Codes) link.Result {
	line := d.Line
	result := link.Result{Ref: ref, Number: line.Number, Currency: line.Currency, Amount: line.Amount, Code: d.Code}
	doubt := func(detail string) link.Result {
		return link.Result{Ref: ref, Outcome: bus.Unknown, Code: d.Code, Detail: detail}
	}
	switch {
	case line.Ref != ref:
		return doubt("the reply names another reference")
	case line.Status == "":
		return doubt(fmt.Sprintf("the debit status %.12q is not one that we know", d.Word))
	case line.Status == link.LineRejected:
		result.Outcome = bus.Rejected
		result.Reason, _ = codes.Reason(d.Code)
	case d.Refused:
		return doubt("the reply refuses the debit, yet does not say that it failed")
	case line.Status == link.LinePending:
		result.Outcome = bus.Pending
	case d.AsOrdered && line.Amount >= 0:
		result.Outcome, result.AsOrdered = bus.Succeeded, line.Number == "" || line.Currency == "" || line.Amount == 0
	case line.Number == "" || line.Currency == "" || line.Amount <= 0:
		return doubt("the reply does not say what was debited")
	default:
		result.Outcome = bus.Succeeded
	}
	return result
}

// Page makes a page of the debits that a bank listed for a date, or says why they cannot be matched.
func Page[D any](asked link.StatementRequest, date bus.Date, debits []D, lineOf func(D) link.Line, next string) (link.StatementPage, error) {
	if date != asked.Date || len(debits) > link.MaxStatementPage {
		return link.StatementPage{}, fmt.Errorf("asked for up to %d lines of %s, and got %d of %q", link.MaxStatementPage, asked.Date, len(debits), date)
	}
	page := link.StatementPage{Lines: make([]link.Line, len(debits)), Next: next}
	for i, debit := range debits {
		line := lineOf(debit)
		if line.Status == "" || line.Ref == "" || line.Currency == "" || line.Amount <= 0 || line.At.IsZero() {
			return link.StatementPage{}, fmt.Errorf("line %d of the page lacks a reference, a currency, an amount, a time or a status that we know", i+1)
		}
		page.Lines[i] = line
	}
	return page, nil
}
