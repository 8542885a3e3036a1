package console

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/request"
)

// maxProposalPages bounds the search for one proposal among those that are open.
const maxProposalPages = 20

// consequence is what a confirmation page states.
type consequence struct {
	Statement string
	// Caution says why the API is likely to refuse, or why the operator should.
	Caution string
	Facts   []cell
	// Findings are what the gate holds against the transfer, and shown is the API's token for them.
	Findings table
	shown    string
}

// stating reads a request as the API will, so the page states what will be sent.
func stating[Request any](state func(*visit, *Request) consequence) func(*visit, []byte) consequence {
	return func(v *visit, body []byte) consequence {
		decoded, err := request.Decode[Request](body)
		if err != nil {
			v.err = err
			return consequence{}
		}
		return state(v, decoded)
	}
}

// saying is for an action on a transfer whose consequence is always the same.
func saying(statement string) func(*visit, []byte) consequence {
	return func(v *visit, _ []byte) consequence {
		return v.about(v.transfer(bus.ID(v.r.PostForm.Get("id"))), "%s", statement)
	}
}

// warning is [saying] for an action on something that is no transfer.
func warning(statement string) func(*visit, []byte) consequence {
	return func(v *visit, _ []byte) consequence {
		return consequence{Statement: statement, Facts: []cell{idCell("Item", bus.ID(v.r.PostForm.Get("id")))}}
	}
}

func ofReversal(v *visit, reverse *bus.Reverse) consequence {
	file, what := v.transfer(reverse.ID), "what was paid and the fee"
	switch t := file.Transfer; {
	case reverse.Amount != nil:
		what = money(t.Currency, *reverse.Amount)
	case t.Status == bus.StatusReversed:
		what = "the rest of what was paid"
	case t.Returned > 0:
		what = "what has come back"
	}
	return v.about(file, "Once a second operator approves, the client is credited with %s. "+
		"Nothing is asked of the bank: be sure that the money has come back.", what)
}

func (v *visit) transfer(id bus.ID) bus.TransferFile {
	return ask(v, bus.OpsTransfersGet, bus.Get{ID: id})
}

func (v *visit) about(file bus.TransferFile, format string, args ...any) consequence {
	t := file.Transfer
	c := consequence{Statement: fmt.Sprintf(format, args...), Facts: []cell{
		idCell(inWords(t.Direction), t.ID), v.clientCell(t.UID), {Head: "Amount", Text: money(t.Currency, t.Amount)},
		{Head: "Account holder", Text: file.Name}, {Head: "Account", Text: file.Number, Sub: file.Bank.BankName}, riskCell(t.Risk),
		{Head: "Why it was made", Text: file.Reason}, {Head: "Why it waits", Text: t.AttentionDetail},
	}}
	c.Findings, c.shown = v.findings(file), file.Shown
	if call := actions[v.r.PathValue("action")].call.Name; !slices.Contains(file.Actions, call) {
		c.Caution = "This is not open to you now: it has moved on, or it needs another operator."
	}
	return c
}

func ofApproval(v *visit, approve *bus.Approve) consequence {
	file := v.transfer(approve.ID)
	t, method := file.Transfer, cmp.Or(approve.Method, file.Transfer.Method)
	fee := t.Fee
	if i := slices.IndexFunc(file.Methods, func(offer bus.MethodOffer) bool { return offer.Method == method }); i >= 0 && method != t.Method {
		fee = file.Methods[i].Fee
	}
	payment := money(t.Currency, t.Amount-fee)
	if fee > 0 {
		payment += " (after a fee of " + fee.Grouped() + ")"
	}
	switch automatic := method == bus.MethodAutoBS; {
	case approve.Step == bus.StepAudit:
		return v.about(file, "You vouch for this withdrawal, and it goes on to Confirm. No money leaves yet.")
	case approve.Step == bus.StepConfirm && automatic && t.Template == bus.TemplateUnusual:
		return v.about(file, "%s is to be paid over the bank link, once another operator passes its Remittance.", payment)
	case approve.Step == bus.StepConfirm && automatic:
		return v.about(file, "%s is to be paid over the bank link. If nothing else stops it, the order goes at once, with no further approval.", payment)
	case approve.Step == bus.StepConfirm && v.env.LinkFor(method, t.Currency) != nil:
		return v.about(file, "%s is to be paid in a file that another operator submits to the paying bank, or else by hand (%s). No money leaves yet.",
			payment, inWords(method))
	case approve.Step == bus.StepConfirm:
		return v.about(file, "%s is to be paid by hand (%s). Once it is handed out, which for a method that staff key in is now, "+
			"it counts as possibly at the bank: only two operators together can take it back.", payment, inWords(method))
	case automatic:
		return v.about(file, "The gateway will order %s to pay %s to this account. It cannot be called back.", inWords(t.Channel), payment)
	default:
		return v.about(file, "The books will say that %s has been paid to this account by hand. The frozen money leaves the client's balance.", payment)
	}
}

func ofDepositApproval(v *visit, approve *bus.Act) consequence {
	file := v.transfer(approve.ID)
	t := file.Transfer
	if t.Status == bus.StatusDeducted {
		return v.about(file, "The client is credited with %s, which the bank has taken already.", money(t.Currency, cmp.Or(t.BankAmount, t.Amount)))
	}
	return v.about(file, "The gateway will order %s to take %s from this account, in spite of what stopped it.",
		inWords(t.Channel), money(t.Currency, t.Amount))
}

func ofResolution(v *visit, resolve *bus.Resolve) consequence {
	file := v.transfer(resolve.ID)
	t, moved := file.Transfer, bus.Amount(0)
	if *resolve.Paid {
		moved = cmp.Or(resolve.Amount, t.BankAmount, t.Amount-t.Fee)
	}
	return v.about(file, "You propose that the bank moved %s. Once a second operator approves, %s", movedInWords(t.Currency, moved), resolved(t, moved))
}

// resolved says what follows from a resolution.
func resolved(t bus.Transfer, moved bus.Amount) string {
	switch {
	case t.Direction == bus.Deposit && moved > 0:
		return "that much is credited to the client."
	case t.Direction == bus.Deposit:
		return "the deposit fails and nothing is credited."
	case moved > 0:
		return "the withdrawal is done for that much, and any rest is released to the client."
	default:
		return "the withdrawal counts as unpaid, and can be paid anew or released. If the bank did pay, the client gets the money twice."
	}
}

func ofProposal(v *visit, approve *bus.Act) consequence {
	list := bus.ListProposals{Status: bus.ProposalOpen, Page: bus.Page{Limit: largestPage}}
	for range maxProposalPages {
		open := ask(v, bus.OpsProposalsList, list)
		if i := slices.IndexFunc(open.Proposals, func(p bus.Proposal) bool { return p.ID == approve.ID }); i >= 0 {
			return v.carryingOut(open.Proposals[i])
		}
		if list.Cursor = open.NextCursor; list.Cursor == "" {
			break
		}
	}
	v.err = cmp.Or(v.err, error(bus.ErrWrongState.At("id", "this proposal is not open")))
	return consequence{}
}

func (v *visit) carryingOut(p bus.Proposal) consequence {
	c := consequence{Statement: proposalInWords(p) + ". It takes effect at once.", Facts: []cell{v.clientCell(p.UID)}}
	if p.TransferID != "" {
		file := v.transfer(p.TransferID)
		if c = v.about(file, "%s", c.Statement); p.Kind == bus.ProposeResolution {
			c.Statement = proposalInWords(p) + ". If you approve, " + resolved(file.Transfer, p.Amount)
		}
		c.Caution = cmp.Or(c.Caution, when(p.OverruleBank, "The bank has said that it has this order, and the proposal overrules that."))
	}
	c.Facts = append(c.Facts, cell{Head: "Proposed by", Text: p.ProposedBy}, cell{Head: "Their reason", Text: p.Reason}, cell{Head: "Bank's reference", Text: p.BankReference})
	return c
}

func ofCorrection(v *visit, correct *bus.Correct) consequence {
	balance := ask(v, bus.AccountsBalance, bus.GetBalance{UID: correct.UID, Currency: correct.Currency})
	return consequence{
		Statement: proposalInWords(bus.Proposal{Kind: bus.ProposeCorrection, Currency: correct.Currency, Amount: correct.Amount}) + ", once a second operator approves.",
		Facts: []cell{
			v.clientCell(correct.UID), {Head: "Available now", Text: money(correct.Currency, balance.Available)},
			{Head: "Afterwards", Text: money(correct.Currency, balance.Available+correct.Amount)},
			idCell("Puts right", correct.TransferID), idCell("Closes break", correct.BreakID),
		},
	}
}

func ofCreation(v *visit, create *bus.CreateWithdrawal) consequence {
	// It names no amount, since the client's own checks are stricter than an operator's.
	quote := ask(v, bus.WithdrawalsQuote, bus.QuoteWithdrawal{UID: create.UID, CardID: create.CardID, Currency: create.Currency, Method: create.Method})
	card := ask(v, bus.CardsGet, bus.Get{ID: create.CardID})
	return consequence{
		Statement: money(create.Currency, create.Amount) + " of the client's cash is frozen now, to be paid to this account. You cannot approve it yourself.",
		Caution: listed(" ", when(create.Amount > quote.MaxWithdrawable, "At most "+money(create.Currency, quote.MaxWithdrawable)+" can be withdrawn."),
			when(quote.Missing != "", "The card lacks "+quote.Missing+". Confirm waits until that is filled in.")),
		Facts: []cell{
			v.clientCell(create.UID), {Head: "Account", Text: card.Number, Sub: card.BankName},
			{Head: "Paid by", Text: cmp.Or(inWords(quote.Method), "Chosen at Confirm")}, {Head: "Fee", Text: money(create.Currency, quote.Fee)},
		},
	}
}

func ofVerification(v *visit, verify *bus.Act) consequence {
	card := ask(v, bus.CardsGet, bus.Get{ID: verify.ID})
	return consequence{
		Statement: "You vouch that this account is the client's. Withdrawals that wait for its review go on, and may be paid at once.",
		Facts:     []cell{v.clientCell(card.UID), {Head: "Account", Text: card.Number, Sub: card.BankName}},
	}
}

func ofExport(_ *visit, export *bus.ExportPayments) consequence {
	return consequence{Statement: "The confirmed withdrawals of this method (" + inWords(export.Method) + ") that are in no file yet " +
		"go into a new one, but for any that the gate holds. None of them can enter another."}
}

func ofReset(_ *visit, limit *bus.ActOnLimit) consequence {
	return consequence{Statement: fmt.Sprintf("The total of %s %ss at %s starts again from zero, and its alarm is cleared.", limit.Currency, limit.Direction, inWords(limit.Channel))}
}

func ofRestore(_ *visit, limit *bus.ActOnLimit) consequence {
	return consequence{Statement: fmt.Sprintf("New %s %ss at %s go by themselves again. If the daily stop had tripped, a whole day's amount can move once more.",
		limit.Currency, limit.Direction, inWords(limit.Channel))}
}

func ofResuming(_ *visit, pause *bus.PauseChannel) consequence {
	return consequence{Statement: "Every order that waits for " + inWords(pause.Channel) + " is sent, as soon as the bank is open."}
}
