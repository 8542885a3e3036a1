package gate

import (
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
)

// class says what kind of obstacle a cause is, and so who can get a transfer past it.
type class int

const (
	// impossible is what no approval can mend.
	impossible class = iota
	// barred means that the client may not withdraw at present.
	barred
	// suspicious makes a withdrawal unusual.
	suspicious
	// doubtful takes away the right to go with nobody looking.
	doubtful
	// awaited is an answer from outside, which is sought before any person is troubled.
	awaited
	// early passes with time.
	early
	// inLine lets an order be placed, but not sent.
	inLine
)

// causes says of each cause what it is, and how a transfer shows it.
var causes = map[bus.Cause]struct {
	class     class
	attention bus.Attention
	waiting   bus.Waiting
	// refuses is the field that would mend it, for which a new request is refused with the cause's name as its code.
	// Without it, the request is accepted.
	refuses string
}{
	bus.CauseUnknownClient:  {class: impossible, attention: bus.AttentionAccount},
	bus.CauseRestricted:     {class: barred, attention: bus.AttentionAccount, refuses: "restricted"},
	bus.CauseBlacklisted:    {class: barred, attention: bus.AttentionAccount, refuses: "uid"},
	bus.CauseDormant:        {class: barred, attention: bus.AttentionAccount, refuses: "dormant"},
	bus.CauseAccountNotOpen: {class: barred, attention: bus.AttentionAccount, refuses: "status"},
	bus.CauseNegativeEquity: {class: barred, attention: bus.AttentionAccount, refuses: "uid"},
	bus.CauseGDCAIncomplete: {class: barred, attention: bus.AttentionAccount, refuses: "gdca_done"},
	bus.CauseNSSIncomplete:  {class: barred, attention: bus.AttentionAccount, refuses: "nss_done"},
	bus.CauseInstitution:    {class: barred, attention: bus.AttentionAccount, refuses: "institution_authorized"},
	bus.CauseMargin:         {class: barred, attention: bus.AttentionAccount, refuses: "amount"},
	bus.CausePersonalOnly:   {class: impossible, attention: bus.AttentionAccount, refuses: "kind"},

	bus.CauseScreeningAwaited: {class: awaited, waiting: bus.WaitingScreening},
	bus.CauseScreeningFailed:  {class: impossible, attention: bus.AttentionScreening},
	bus.CauseDeductionAwaited: {class: awaited, waiting: bus.WaitingOmnibus},
	bus.CauseDeductionMissing: {class: impossible, attention: bus.AttentionOmnibus},

	bus.CauseUnknownCard:    {class: doubtful, attention: bus.AttentionAccount},
	bus.CauseCardInvalid:    {class: impossible, attention: bus.AttentionCardReview, refuses: "card_id"},
	bus.CausePayeeChanged:   {class: impossible, attention: bus.AttentionCardReview},
	bus.CauseMainlandCard:   {class: impossible, attention: bus.AttentionCardReview, refuses: "card_id"},
	bus.CauseCNHOutsideHK:   {class: impossible, attention: bus.AttentionCardReview, refuses: "card_id"},
	bus.CausePayoneer:       {class: impossible, attention: bus.AttentionCardReview, refuses: "card_id"},
	bus.CausePuertoRico:     {class: impossible, attention: bus.AttentionCardReview, refuses: "card_id"},
	bus.CauseCardCurrency:   {class: impossible, attention: bus.AttentionCardReview, refuses: "currency_type"},
	bus.CauseCardUnverified: {class: impossible, attention: bus.AttentionCardReview, refuses: "card_id"},
	bus.CauseCardInReview:   {class: impossible, attention: bus.AttentionCardReview},
	bus.CauseOpeningDeposit: {class: impossible, attention: bus.AttentionCardReview, refuses: "card_id"},

	bus.CauseRiskUser:        {class: suspicious, attention: bus.AttentionAccount},
	bus.CauseRiskArea:        {class: suspicious, attention: bus.AttentionAccount},
	bus.CauseRiskFraudulent:  {class: suspicious, attention: bus.AttentionAccount},
	bus.CauseRiskSWIFT:       {class: suspicious, attention: bus.AttentionAccount},
	bus.CauseThirdParty:      {class: suspicious, attention: bus.AttentionAccount},
	bus.CauseNameMismatch:    {class: suspicious, attention: bus.AttentionAccount},
	bus.CauseAddressAbnormal: {class: suspicious, attention: bus.AttentionAccount},
	bus.CauseUnusual:         {class: doubtful, attention: bus.AttentionApproval},

	bus.CauseMethodUnavailable:  {class: impossible, attention: bus.AttentionMethod},
	bus.CauseDetailsMissing:     {class: impossible, attention: bus.AttentionMethod},
	bus.CauseChannelUnavailable: {class: impossible, attention: bus.AttentionAccount, refuses: "channel"},
	bus.CauseMandateRequired:    {class: impossible, attention: bus.AttentionMandate, refuses: "card_id"},
	bus.CauseMandateAwaited:     {class: awaited, waiting: bus.WaitingMandate},
	bus.CauseMandateExpired:     {class: impossible, attention: bus.AttentionMandate, refuses: "card_id"},
	bus.CauseMandateLimit:       {class: impossible, attention: bus.AttentionMandate, refuses: "amount"},
	bus.CausePayerLimit:         {class: impossible, attention: bus.AttentionMandate, refuses: "amount"},
	bus.CauseBelowFirstDeposit:  {class: impossible, attention: bus.AttentionMandate, refuses: "amount"},
	bus.CauseFirstDepositOpen:   {class: impossible, attention: bus.AttentionMandate, refuses: "card_id"},
	bus.CauseSingleLimit:        {class: impossible, attention: bus.AttentionMethod, refuses: "amount"},
	bus.CauseTooLate:            {class: impossible, attention: bus.AttentionUnknownOutcome, refuses: "send_by"},
	bus.CauseDailyCount:         {class: doubtful, attention: bus.AttentionDailyCount},
	bus.CauseAutomaticOff:       {class: doubtful, attention: bus.AttentionAutomaticOff},
	bus.CauseDailyStop:          {class: doubtful, attention: bus.AttentionDailyStop},
	bus.CauseFunding:            {class: doubtful, attention: bus.AttentionFunding},
	bus.CauseHours:              {class: early, waiting: bus.WaitingHours},
	bus.CausePaused:             {class: inLine, waiting: bus.WaitingTurn},

	bus.CauseRestoring:    {class: inLine, waiting: bus.WaitingTurn},
	bus.CauseRestored:     {class: doubtful, attention: bus.AttentionRestored},
	bus.CauseOpenBreak:    {class: doubtful, attention: bus.AttentionOpenBreak},
	bus.CauseStrayPayment: {class: doubtful, attention: bus.AttentionOpenBreak},
}

// remedy says what gets a transfer past a cause.
func remedy(cause bus.Cause, t *store.Transfer) bus.Remedy {
	class := causes[cause].class
	switch {
	case class == awaited || class == early || class == inLine:
		return bus.RemedyWait
	case t.Direction == bus.Deposit:
		return depositRemedy(cause, t)
	case class == impossible:
		return bus.RemedyNone
	case t.ByHand():
		return manualRemedy(class)
	case class == suspicious && t.Stage != store.AtRemittance:
		return bus.RemedyAudit
	}
	// Over a bank link, Remittance is the last word before the money leaves.
	return bus.RemedyRemittance
}

// manualRemedy has no use for Remittance, which only records a payment that staff have made.
func manualRemedy(class class) bus.Remedy {
	switch class {
	case suspicious:
		return bus.RemedyAudit
	case doubtful:
		return bus.RemedyConfirm
	default:
		return bus.RemedyNone
	}
}

func depositRemedy(cause bus.Cause, t *store.Transfer) bus.Remedy {
	// Money that the bank has taken has to go somewhere, so an operator may credit it to any client that exists.
	taken := t.Moved > 0 && cause != bus.CauseUnknownClient
	if taken || causes[cause].class == doubtful {
		return bus.RemedyApproval
	}
	return bus.RemedyNone
}
