package store

import (
	"fmt"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
)

// Transfer is a deposit or a withdrawal.
type Transfer struct {
	bus.Transfer
	TransferState
	Log
	// hadEndedWell is true if it had when it was read.
	hadEndedWell bool
}

// TransferState is the part of a transfer that the API does not show.
type TransferState struct {
	// Format is absent from a row that the first release wrote.
	Format int `json:"format"`
	// Digest is that of the request that made it.
	Digest Digest `json:"digest"`
	// Party is fixed when the transfer is made, so no later edit of a card can redirect it.
	Party Party `json:"party"`
	// MandateID and BankMandateID name the mandate that it goes under.
	MandateID     bus.ID `json:"mandate_id,omitzero"`
	BankMandateID string `json:"bank_mandate_id,omitzero"`
	// Quotes is the bank's reference of the customer's request that it answers.
	Quotes link.Ref `json:"quotes,omitzero"`

	// Order is the current order, to a bank or to the staff who pay by hand, and Past the ones before it, none of them paid.
	Order Order   `json:"order,omitzero"`
	Past  []Order `json:"past,omitzero"`
	// Moved is the money that has moved at the bank, and PaidAt when its order left.
	Moved  bus.Amount `json:"moved,omitzero"`
	PaidAt time.Time  `json:"paid_at,omitzero"`
	// Counted is when it was counted against its channel's limits.
	Counted time.Time `json:"counted,omitzero"`
	// DebitDay is the day on which a direct debit counts against its mandate.
	DebitDay bus.Date `json:"debit_day,omitzero"`

	// Stage is where a withdrawal stands.
	Stage Stage `json:"stage,omitzero"`
	// Approvals are those that still count.
	Approvals []Approval `json:"approvals,omitzero"`
	// Shown are the causes that it had when it stopped for a person. The next approval covers these.
	Shown []Mention `json:"mentioned,omitzero"`
	// QuotedFee is a withdrawal's fee at acceptance, which is the most that it can cost.
	QuotedFee bus.Amount `json:"quoted_fee,omitzero"`
	// Expedited is true if an operator has let it past the cut-off.
	Expedited bool `json:"expedited,omitzero"`
	// Nth is its place among the client's withdrawals of its day.
	Nth int `json:"nth,omitzero"`
	// ArrivedAt is when a redemption's money came, which is when its withdrawal was accepted.
	ArrivedAt time.Time `json:"arrived_at,omitzero"`
	// ExpectedOn is the day by which it should.
	ExpectedOn bus.Date `json:"expected_on,omitzero"`
	// Creator is the operator who made it, if one did.
	Creator string `json:"creator,omitzero"`
	// Reason is why it was made, if its maker said.
	Reason string `json:"reason,omitzero"`
	// Screening and Deduction are how name screening and the omnibus deduction stand.
	Screening Check `json:"screening,omitzero"`
	Deduction Check `json:"deduction,omitzero"`
	// ScreenBy is when a screening that has been asked for counts as unanswered.
	ScreenBy time.Time `json:"screen_by,omitzero"`
	// DeductBy is set once the deduction has been asked for. It is when a person is, if there has been no report.
	DeductBy time.Time `json:"deduct_by,omitzero"`

	Wait Wait `json:"wait,omitzero"`
	Due  Due  `json:"due,omitzero"`
}

// Wait is a transfer's present wait for a person, which raises an alert if it lasts.
type Wait struct {
	Alert bus.AlertKind `json:"alert"`
	Step  bus.Step      `json:"step,omitzero"`
	Since time.Time     `json:"since"`
	// Raised counts the alerts that it has raised.
	Raised int `json:"raised,omitzero"`
}

// Party is the holder and the account at the other end of a transfer.
type Party struct {
	Name   string          `json:"name"`
	Number string          `json:"number"`
	Bank   bus.BankDetails `json:"bank,omitzero"`
}

// Stage is a named place on a withdrawal's path. Package withdrawals holds the moves between them.
type Stage string

// The stages.
const (
	// AwaitingRedemption has nothing frozen yet.
	AwaitingRedemption Stage = "redemption"
	// AwaitingStart is frozen, and waits for its card's review or the next business day.
	AwaitingStart Stage = "start"
	AtAudit       Stage = "audit"
	AtConfirm     Stage = "confirm"
	// AtRemittance has passed its approvals. It waits at the gate, or has an order.
	AtRemittance Stage = "remittance"
	Done         Stage = "done"
	Rejected     Stage = "rejected"
	Cancelled    Stage = "cancelled"
	Reversed     Stage = "reversed"
)

// Frozen reports whether a withdrawal's amount is frozen.
func (t *Transfer) Frozen() bool {
	return t.Stage == AwaitingStart || t.Stage == AtAudit || t.Stage == AtConfirm || t.Stage == AtRemittance
}

// ByHand reports whether it has a manual method, or none yet: no channel carries it.
func (t *Transfer) ByHand() bool { return t.Channel == "" }

// WithStaff reports whether staff pay it, or may yet: it is by hand, and has not been submitted over a link.
func (t *Transfer) WithStaff() bool { return t.ByHand() && !t.Order.Filed() }

// AwaitedStep returns the approval that a withdrawal awaits, or could be given.
func (t *Transfer) AwaitedStep() bus.Step {
	switch {
	case t.Stage == AtAudit:
		return bus.StepAudit
	case t.Stage == AtConfirm:
		return bus.StepConfirm
	case t.Stage != AtRemittance:
		return ""
	case t.Order.Phase == "", t.Order.Phase == HandedOut, t.Order.Phase == Resending && t.Attention != "":
		return bus.StepRemittance
	case t.WithStaff() && t.Order.Acknowledged:
		return bus.StepRemittance
	}
	return ""
}

// Approval is one operator's, with the causes that they were shown and accepted. A deposit's has no step.
type Approval struct {
	Step     bus.Step  `json:"step,omitzero"`
	By       string    `json:"by"`
	Accepted []Mention `json:"accepted,omitzero"`
}

// Approvers returns the operators who have passed any of some steps.
func (t *Transfer) Approvers(steps ...bus.Step) (operators []string) {
	for _, approval := range t.Approvals {
		if slices.Contains(steps, approval.Step) {
			operators = append(operators, approval.By)
		}
	}
	return operators
}

// Mention is a cause as a person is shown it. Of tells apart several of one name: the area, the break, the restore.
type Mention struct {
	Cause bus.Cause `json:"cause"`
	Of    string    `json:"of,omitzero"`
}

// Check is how something that must pass before remittance stands. It is empty when not required.
type Check string

// The states of a check.
const (
	CheckAwaited Check = "awaited"
	CheckPassed  Check = "passed"
	CheckFailed  Check = "failed"
	// CheckHit is a screening whose hit is kept on the account, and cleared there.
	CheckHit Check = "hit"
)

// MayBeAtBank reports whether only the bank, or two operators, can say how the transfer ends.
func (t *Transfer) MayBeAtBank() bool { return !t.Status.Final() && t.Order.MayBeAtBank() }

// PastSubmission returns the bank's reference of the last FPS submission that was resolved as not paid, if any.
func (t *Transfer) PastSubmission() string {
	for _, o := range slices.Backward(t.Past) {
		if o.Submission != "" {
			return o.Submission
		}
	}
	return ""
}

// Payable is what the bank is to move.
func (t *Transfer) Payable() bus.Amount { return t.Amount - t.Fee }

// Reversal returns what reversing a done withdrawal takes from the bank's book, and from the fees.
// A payment that has come back gives the client just what came.
func (t *Transfer) Reversal() (fromBank, fee bus.Amount) {
	if t.Returned > 0 {
		return t.Returned, 0
	}
	return t.Moved, t.Fee
}

// StillHeld returns the part of a deposit that is frozen for its investment.
func (t *Transfer) StillHeld() bus.Amount {
	if !t.Held {
		return 0
	}
	return t.Moved - t.Spent
}

// Route is the channel that carries a transfer, or "manual:" and its method.
type Route string

// ManualRoute returns the route of a manual method.
func ManualRoute(method bus.Method) Route { return "manual:" + Route(method) }

// Route returns the transfer's route.
func (t *Transfer) Route() Route {
	if t.Channel != "" {
		return Route(t.Channel)
	}
	return ManualRoute(t.Method)
}

// Need says that the transfer waits for a person.
func (t *Transfer) Need(attention bus.Attention, detail string) {
	// What a person was shown stands for as long as the transfer goes on waiting for one.
	shown := t.Shown
	t.Proceed()
	t.Attention, t.AttentionDetail, t.Shown = attention, detail, shown
}

// Await says that the transfer will go on by itself, at the due time if there is one.
func (t *Transfer) Await(waiting bus.Waiting, due Due) {
	t.Proceed()
	t.WaitingFor, t.Due = waiting, due
	if due.Lane == TimerLane {
		t.WaitingUntil = due.At
	}
}

// Proceed says that the transfer waits for nothing.
func (t *Transfer) Proceed() {
	t.Attention, t.AttentionDetail, t.WaitingFor, t.WaitingUntil, t.Due = "", "", "", time.Time{}, Due{}
	t.Causes, t.Shown = nil, nil
}

// Item returns the transfer as the API shows it.
func (t *Transfer) Item() bus.Transfer { return t.Transfer }

func (t *Transfer) due() Due { return t.Due }

func (t *Transfer) headline() headline {
	h := headline{"deposits", string(t.Status), t.UID, string(t.Step) + string(t.Attention) + string(t.Refund)}
	if t.Direction == bus.Withdrawal {
		h.noun = "withdrawals"
	}
	for _, cause := range t.Causes {
		h.detail += string(cause)
	}
	if t.Held {
		h.detail += "held"
	}
	if t.Status == bus.StatusReversed || t.Spent+t.Estimate > 0 || t.DeductionRefund != "" {
		h.detail += fmt.Sprint(t.Amount, t.Returned, t.Spent, t.DeductionOwed)
	}
	if t.WaitingFor == bus.WaitingOmnibus {
		h.detail += "omnibus" // The system that deducts acts on this event.
	}
	return h
}
