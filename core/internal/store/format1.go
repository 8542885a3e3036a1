package store

import (
	"cmp"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
)

// format1 is what a transfer's state held in format 1 and no longer does.
type format1 struct {
	Frozen    bool     `json:"frozen"`
	Auditor   string   `json:"auditor"`
	Confirmer string   `json:"confirmer"`
	Approved  bool     `json:"approved"`
	Shown     []string `json:"shown"`
	Manual    struct {
		ConfirmedAt time.Time `json:"confirmed_at"`
		Submission  string    `json:"submission"`
		Seen        bool      `json:"seen"`
	} `json:"manual"`
}

// currentFormat is the form in which a transfer is saved.
const currentFormat = 2

// unnamedApprover stands for the operator of an approval that format 1 kept only in the history.
const unnamedApprover = "an operator"

// causesOfFormat1 gives the causes behind each hold, attention and risk factor of format 1.
var causesOfFormat1 = map[string][]bus.Cause{
	"restricted":    {bus.CauseRestricted},
	"blacklisted":   {bus.CauseBlacklisted},
	"debt":          {bus.CauseNegativeEquity},
	"risk":          {bus.CauseUnusual, bus.CauseRiskUser, bus.CauseRiskArea, bus.CauseRiskFraudulent, bus.CauseRiskSWIFT},
	"flagged":       {bus.CauseThirdParty, bus.CauseAddressAbnormal},
	"automatic_off": {bus.CauseAutomaticOff}, "daily_stop": {bus.CauseDailyStop}, "funding_balance": {bus.CauseFunding},
	"daily_count": {bus.CauseDailyCount}, "open_break": {bus.CauseOpenBreak},
	"USER": {bus.CauseRiskUser}, "AREA": {bus.CauseRiskArea}, "FRAUDULENT": {bus.CauseRiskFraudulent}, "SWIFT": {bus.CauseRiskSWIFT},

	"The account is closed.":     {bus.CauseAccountNotOpen},
	"The account is restricted.": {bus.CauseRestricted},
	"The money came from an account that is not one of the client's cards.": {bus.CauseUnknownCard},
	"Deposits started at this bank are switched off.":                       {bus.CauseChannelUnavailable},
}

// endingsOfFormat1 gives a reason to the bad ends that had none.
var endingsOfFormat1 = map[bus.Status]bus.Reason{
	bus.StatusRejected: bus.ReasonRejectedByBroker, bus.StatusCancelled: bus.ReasonCancelled,
	bus.StatusReversed: bus.ReasonReversed, bus.StatusRefunded: bus.ReasonRefunded,
}

func mentionsOfFormat1(words ...string) (mentions []Mention) {
	for _, word := range words {
		for _, cause := range causesOfFormat1[word] {
			mentions = append(mentions, Mention{Cause: cause})
		}
	}
	return mentions
}

// upgrade gives a transfer that was stored in format 1 today's form. Its next save stores that.
func (r *Reader) upgrade(t *Transfer, state string) {
	if t.Format != 0 {
		return
	}
	var old format1
	r.decode(state, &old)
	t.Format = currentFormat
	if stopped := mentionsOfFormat1(string(t.Attention)); stopped != nil {
		t.Causes = []bus.Cause{stopped[0].Cause}
	}
	t.Shown = mentionsOfFormat1(append(old.Shown, string(t.Attention), t.AttentionDetail)...)
	if t.Direction == bus.Withdrawal {
		upgradeWithdrawal(t, old)
	}
	if reason := endingsOfFormat1[t.Status]; reason != "" && t.Refusal == nil {
		t.Refusal = &bus.BankRefusal{Reason: reason, Prompt: reason.PromptFor(t.Direction)}
	}
	if old.Approved {
		overruled := mentionsOfFormat1(append(old.Shown, "automatic_off", "daily_stop", "funding_balance", "daily_count")...)
		approval := Approval{By: unnamedApprover, Accepted: overruled}
		if t.Direction == bus.Withdrawal {
			approval.Step = bus.StepRemittance
			approval.Accepted = append(approval.Accepted, Mention{Cause: bus.CauseUnusual})
		}
		t.Approvals = append(t.Approvals, approval)
	}
}

func upgradeWithdrawal(t *Transfer, old format1) {
	switch {
	case t.Status.Final():
		t.Stage = Stage(t.Status)
	case !old.Frozen:
		t.Stage = AwaitingRedemption
	case t.Status == bus.StatusPending:
		t.Stage = AwaitingStart
	default:
		t.Stage = Stage(cmp.Or(t.Step, bus.StepRemittance))
	}
	t.QuotedFee = t.Fee
	if t.Screening == CheckAwaited && t.Method != bus.MethodTeleTransfer {
		t.Screening = "" // Format 1 dropped the question when the method changed.
	}

	// Audit was shown the risk factors or, if there were none, a flag on the card.
	audited := mentionsOfFormat1(t.Risk.Names()...)
	if audited == nil {
		audited = mentionsOfFormat1("flagged")
	}
	if t.Stage == AtAudit {
		t.Shown = audited
	}
	if old.Auditor != "" {
		t.Approvals = append(t.Approvals, Approval{Step: bus.StepAudit, By: old.Auditor, Accepted: audited})
	}
	if old.Confirmer != "" {
		t.Approvals = append(t.Approvals, Approval{Step: bus.StepConfirm, By: old.Confirmer})
	}

	// Format 1 told staff that they could pay from Confirm on, unless a check had yet to pass.
	unchecked := slices.ContainsFunc([]Check{t.Screening, t.Deduction}, func(c Check) bool { return c == CheckAwaited })
	unchecked = unchecked || t.Deduction == CheckFailed || t.Screening == CheckFailed && t.Method == bus.MethodTeleTransfer
	if old.Manual.ConfirmedAt.IsZero() || unchecked && t.Moved == 0 && !old.Manual.Seen {
		return
	}
	t.Order = Order{
		Ref: t.FirstRef(), Phase: HandedOut, SentAt: old.Manual.ConfirmedAt,
		Submission: old.Manual.Submission, Acknowledged: old.Manual.Seen,
	}
	switch {
	case t.Moved > 0:
		t.Order.Phase = Paid
	case old.Manual.Seen:
		t.Order.Phase = Parked
	}
}
