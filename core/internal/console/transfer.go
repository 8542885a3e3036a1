package console

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/bankgate/bankgate/bus"
)

// inDoubt reports whether nobody knows if the bank has moved the money.
func inDoubt(t bus.Transfer) bool {
	return !t.Status.Final() && (t.Outcome == bus.Unknown || t.Attention == bus.AttentionUnknownOutcome || t.Attention == bus.AttentionAmountMismatch)
}

func transferState(t bus.Transfer) cell {
	switch {
	case inDoubt(t):
		return cell{Head: "State", Text: cmp.Or(when(t.Attention == bus.AttentionAmountMismatch, "Amount differs"), "Outcome unknown"), Tone: alarm}
	case t.Attention == bus.AttentionApproval:
		return cell{Head: "State", Text: "Awaits " + inWords(t.Step), Tone: warn}
	case t.Attention != "":
		return cell{Head: "State", Text: inWords(t.Attention), Tone: warn}
	}
	return stateCell("State", t.Status)
}

// whereabouts says where a transfer's money is now.
func whereabouts(file bus.TransferFile) string {
	t := file.Transfer
	whole, moved, bank := money(t.Currency, t.Amount), money(t.Currency, cmp.Or(t.BankAmount, t.Amount-t.Fee)), cmp.Or(inWords(t.Channel), "the bank")
	if t.Direction == bus.Deposit {
		switch {
		case inDoubt(t):
			return fmt.Sprintf("We do not know whether %s has taken %s from the client's bank account. Nothing is credited. The client should not deposit it again.", bank, whole)
		case t.Held:
			held := money(t.Currency, cmp.Or(t.BankAmount, t.Amount)-t.Spent)
			return held + " is in the client's account, frozen until the service that asked for it spends or releases it."
		case t.Status == bus.StatusFinished:
			return moved + " has been credited to the client."
		case t.Status == bus.StatusRefunded:
			return bank + " took the deposit back. The money is in the client's bank account, and not in their balance."
		case t.Refund == bus.RefundPaid:
			return moved + " was taken by the bank, never credited, and has been paid back."
		case t.Status == bus.StatusDeducted || t.Refund == bus.RefundOwed:
			return moved + " has left the client's bank account. The broker holds it, and it is not credited."
		case t.Status == bus.StatusFailed:
			return "No money moved. It is still in the client's bank account."
		case file.MayBeAtBank:
			return fmt.Sprintf("%s has been asked for %s. Nothing is credited until it confirms.", bank, whole)
		}
		return "The money is still in the client's bank account. No order is at the bank."
	}
	switch {
	case inDoubt(t):
		return fmt.Sprintf("We do not know whether %s has paid %s as ordered. It stays frozen. Do not pay it another way.", bank, whole)
	case t.Status == bus.StatusDone && t.Returned > 0:
		return fmt.Sprintf("%s was paid, and %s has come back. The broker holds that, and it is not credited.", moved, money(t.Currency, t.Returned))
	case t.Status == bus.StatusReversed && t.Returned > 0:
		return fmt.Sprintf("%s was paid and returned. The %s that came back has been credited to the client.", moved, money(t.Currency, t.Returned))
	case t.Status == bus.StatusDone:
		return fmt.Sprintf("%s has been paid to the client's bank account %s.", moved, t.Account)
	case t.Status == bus.StatusReversed:
		return "It was paid and then reversed. The money and the fee have been credited back to the client."
	case t.Status.Final() && len(file.Entries) == 0:
		return "Nothing was ever frozen or paid."
	case t.Status.Final():
		return "Nothing was paid, and nothing is frozen for it any more."
	case len(file.Entries) == 0:
		return "Nothing is frozen or paid: the redemption has not been drawn on."
	case file.MayBeAtBank && t.SubmissionID != "":
		return whole + " is frozen, and the order has gone to the paying bank in a file."
	case file.MayBeAtBank && t.Channel == "":
		return whole + " is frozen, and is being paid by hand. It may be at the bank already."
	case file.MayBeAtBank:
		return fmt.Sprintf("%s is frozen, and the order has gone to %s.", whole, bank)
	}
	return whole + " is frozen in the client's account. Nothing has been paid."
}

// outlook says what happens to a transfer next.
func outlook(file bus.TransferFile) string {
	t := file.Transfer
	switch p := file.Proposal; {
	case p != nil:
		return fmt.Sprintf("A second operator must decide on %s's proposal. %s. Their reason: %s", p.ProposedBy, proposalInWords(*p), p.Reason)
	case file.MayBeAtBank && t.Channel == "" && t.SubmissionID == "":
		return t.AttentionDetail
	case t.Attention != "":
		return listed(" ", t.AttentionDetail, adviceOn(t))
	case t.Status.Final():
		return "Nothing. It has ended."
	case t.SubmissionID != "" && file.MayBeAtBank:
		return "The bank's reports on the file settle it by themselves. Accepted is not paid."
	case t.SubmissionID != "":
		return "Its file goes to the bank by itself while the link is up."
	}
	next := cmp.Or(waitingInWords[t.WaitingFor], "The gateway goes on by itself") + "."
	if at := cmp.Or(moment(t.WaitingUntil), moment(file.NextActionAt)); at != "" {
		next += " Its next step is at " + at + "."
	}
	return next
}

// transferForms returns the forms of what the API says that this operator can do.
func (v *visit) transferForms(file bus.TransferFile) (all forms) {
	t := file.Transfer
	approval := map[bus.Step]*action{bus.StepAudit: passAudit, bus.StepConfirm: passConfirm}[t.Step]
	if approval == nil {
		if approval = recordRemittance; t.Method == bus.MethodAutoBS {
			approval = remit
		}
	}
	for _, a := range []*action{
		approveProposal, rejectProposal, expedite, submitBatch.action, recordSubmission, clearScreening, approval, exportPayments,
		approveDeposit, recordRefund, recordRedemption, recordDeduction, recordDeductionRefund,
		recheckTransfer, resolveTransfer, retryWithdrawal, rejectWithdrawal, rejectDeposit, reverseWithdrawal,
	} {
		if !slices.Contains(file.Actions, a.call.Name) {
			continue
		}
		given := values{"id": string(t.ID), "method": when(a == approval || a == exportPayments, string(t.Method))}
		given[itemsField] = tick{id: t.ID, shown: file.Shown}.String()
		if a == approveProposal || a == rejectProposal {
			given["id"] = string(t.ProposalID)
		}
		all = append(all, v.form(a, given)...)
	}
	return all.edit("method", func(f *field) {
		f.Options = nil
		for _, offer := range file.Methods {
			label := listed(", ", inWords(offer.Method), when(offer.Fee > 0, "fee "+offer.Fee.Grouped()), when(offer.Missing != "", "lacks "+offer.Missing))
			f.Options = append(f.Options, option{string(offer.Method), label})
		}
	})
}

// barred says why an operator sees no button for the decision that a transfer waits for.
func (v *visit) barred(file bus.TransferFile) string {
	t := file.Transfer
	switch {
	case file.Proposal != nil && !slices.Contains(file.Actions, approveProposal.call.Name):
		return "Another operator, with the Resolve role, must approve the proposal."
	case file.Proposal != nil || t.Attention != bus.AttentionApproval || slices.Contains(file.Actions, remit.call.Name):
		return ""
	case !v.operator.Has(bus.Role(t.Step)):
		return "This step needs the " + inWords(t.Step) + " role, which you do not have."
	}
	beyondApproval := func(f bus.Finding) bool { return f.Remedy == bus.RemedyNone || f.Remedy == bus.RemedyWait }
	if slices.ContainsFunc(file.Findings, beyondApproval) || t.Step == bus.StepRemittance && !file.MayBeAtBank && t.Channel == "" {
		return "" // What must come first has been said.
	}
	return "You cannot pass this step now. Nobody approves a withdrawal that they made, or remits one that they audited or confirmed."
}

// findings lists what the gate holds against a transfer now. It shows nothing if there is nothing.
func (v *visit) findings(file bus.TransferFile) table {
	return tableOf(v, "What the gate holds against it", "", file.Findings, func(_ *visit, f bus.Finding) row {
		remedy := cell{Head: "What lets it go", Text: remedyInWords[f.Remedy], Tone: when(f.Remedy == bus.RemedyNone, bad)}
		if f.AcceptedBy != "" {
			remedy.Text = "Accepted by " + f.AcceptedBy
		} else if file.MayBeAtBank && file.Transfer.Channel == "" {
			remedy.Text, remedy.Tone = "Nothing: stop it at the bank", bad
		}
		return row{Cells: []cell{{Head: "Cause", Text: inWords(f.Cause), Sub: sentence(f.Detail), Shape: prose}, remedy}}
	})
}

type transferPage struct {
	Title                 string
	State                 cell
	Where, Next, Barred   string
	Refusal               string
	Forms                 forms
	Details, Party, Trace panel
	Timeline              []bus.Note
	Findings, Ledger      table
}

var bankResults = map[int]string{0: "paid", -5: "no clear answer", -6: "refused"}

func showTransfer(v *visit) {
	file := v.transfer(v.pathID())
	t := file.Transfer
	page := transferPage{
		Title: inWords(t.Direction) + " of " + money(t.Currency, t.Amount), State: transferState(t), Refusal: refusalInWords(t.Refusal),
		Where: whereabouts(file), Next: outlook(file), Barred: v.barred(file), Forms: v.transferForms(file), Timeline: t.History,
		Findings: v.findings(file),
		Ledger:   tableOf(v, "Ledger entries", "No money has moved in our books.", file.Entries, entryRow),
	}
	if t.Status.Final() && t.ProposalID == "" {
		page.Forms = append(page.Forms, v.form(correctBalance, values{"uid": string(t.UID), "currency": string(t.Currency), "transfer_id": string(t.ID)})...)
	}
	result := cell{Head: "Bank result"}
	if t.BankResult != nil {
		result.Text = strconv.Itoa(*t.BankResult) + ", " + bankResults[*t.BankResult]
	}
	page.Party = panel{Title: "Client and account", Facts: []cell{
		v.clientCell(t.UID), {Head: "Account holder", Text: file.Name}, {Head: "Account", Text: file.Number, Link: addressOf(t.CardID), Shape: code},
		{Head: "Bank", Text: file.Bank.BankName, Sub: listed(" · ", file.Bank.ClearingCode, file.Bank.BankSWIFT, file.Bank.RoutingNumber)},
		{Head: "Address", Text: listed(", ", file.Bank.Street, file.Bank.Town, file.Bank.Country)},
	}}
	page.Details = panel{Title: "Details", Facts: []cell{
		{Head: "State", Text: fmt.Sprintf("%s (%d)", inWords(t.Status), t.StatusCode)}, {Head: "Started by", Text: inWords(t.Source), Sub: file.Reason},
		timeCell("To be sent by", t.SendBy), {Head: "Spent", Text: when(t.Spent != 0, money(t.Currency, t.Spent))},
		{Head: "Estimated at", Text: when(t.Estimate != 0, money(t.Currency, t.Estimate))},
		{Head: "Through", Text: routeOf(t)}, {Head: "Market", Text: string(t.Market)},
		{Head: "Fee", Text: when(t.Fee != 0, money(t.Currency, t.Fee))}, {Head: "The bank moved", Text: when(t.BankAmount != 0, money(t.Currency, t.BankAmount))},
		{Head: "Approvals", Text: inWords(t.Template)}, riskCell(t.Risk), result,
		{Head: "Payment file", Text: string(t.PaymentFileID), Link: v.fileAddress(t.PaymentFileID), Shape: code},
		idCell("Submission", t.SubmissionID), {Head: "Came back", Text: when(t.Returned != 0, money(t.Currency, t.Returned))},
	}}
	page.Trace = panel{Title: "References", Facts: []cell{
		{Head: "Transfer", Text: string(t.ID), Shape: code}, {Head: "At the bank", Text: t.BankReference, Shape: code},
		{Head: "Request", Text: t.RequestID, Shape: code}, {Head: "Trace", Text: t.Traceparent, Shape: code},
		{Head: "Order or plan", Text: t.Reference, Shape: code},
	}}
	show(v, "transfer", page.Title, page)
}

func entryRow(_ *visit, entry bus.Entry) row {
	book := func(name string) string {
		kind, which, _ := strings.Cut(name, ":")
		return listed(": ", inWords(kind), inWords(which))
	}
	return row{Cells: []cell{
		timeCell("When", entry.At), {Head: "Entry", Text: inWords(entry.Kind), Sub: entry.Memo}, {Head: "Who", Text: entry.Actor},
		{Head: "From", Text: book(entry.From)}, {Head: "To", Text: book(entry.To)}, moneyCell("Amount", entry.Currency, entry.Amount),
	}}
}
