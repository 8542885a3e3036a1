package bus

// Status is the state of a transfer.
//
// A withdrawal is pending (0), processing (1), done (2), rejected (3),
// cancelled (4) or reversed (5). A deposit is pending (0), processing (1),
// deducted (2), failed (3), finished (4) or refunded (5).
type Status string

// The states of a transfer.
const (
	StatusPending    Status = "pending"
	StatusProcessing Status = "processing"
	StatusDone       Status = "done"
	StatusRejected   Status = "rejected"
	StatusCancelled  Status = "cancelled"
	StatusReversed   Status = "reversed"
	StatusDeducted   Status = "deducted"
	StatusFailed     Status = "failed"
	StatusFinished   Status = "finished"
	StatusRefunded   Status = "refunded"
)

// Values lists every state.
func (Status) Values() []Status {
	return []Status{
		StatusPending, StatusProcessing, StatusDone, StatusRejected, StatusCancelled,
		StatusReversed, StatusDeducted, StatusFailed, StatusFinished, StatusRefunded,
	}
}

// Final reports whether the transfer has ended. Only a reversal or a refund follows.
// A state that only a later release knows does not count as final.
func (s Status) Final() bool {
	switch s {
	case StatusDone, StatusRejected, StatusCancelled, StatusReversed, StatusFailed, StatusFinished, StatusRefunded:
		return true
	default:
		return false
	}
}

// Source says who started a transfer.
type Source string

// The sources.
const (
	SourceClient         Source = "client"
	SourceBank           Source = "bank"
	SourceOperator       Source = "operator"
	SourceFundRedemption Source = "fund_redemption"
	SourceCashRedemption Source = "cash_redemption"
)

// Values lists every source.
func (Source) Values() []Source {
	return []Source{SourceClient, SourceBank, SourceOperator, SourceFundRedemption, SourceCashRedemption}
}

// Method is how a withdrawal is paid.
type Method string

// The methods. Operators pay all but the first.
const (
	MethodAutoBS       Method = "auto_bs"
	MethodHSBC         Method = "hsbc"
	MethodHASE         Method = "hase"
	MethodBOCFPS       Method = "boc_fps"
	MethodCGBFPS       Method = "cgb_fps_api"
	MethodSC           Method = "sc"
	MethodBOC          Method = "boc"
	MethodManual       Method = "manual"
	MethodCHATS        Method = "chats_rtgs"
	MethodTeleTransfer Method = "tele_transfer"
	MethodEWB          Method = "ewb"
	MethodCheck        Method = "check"
)

// Values lists every method.
func (Method) Values() []Method {
	return []Method{
		MethodAutoBS, MethodHSBC, MethodHASE, MethodBOCFPS, MethodCGBFPS, MethodSC,
		MethodBOC, MethodManual, MethodCHATS, MethodTeleTransfer, MethodEWB, MethodCheck,
	}
}

// Step is one of a withdrawal's approvals.
type Step string

// The steps, in order.
const (
	StepAudit      Step = "audit"
	StepConfirm    Step = "confirm"
	StepRemittance Step = "remittance"
)

// Values lists every step.
func (Step) Values() []Step { return []Step{StepAudit, StepConfirm, StepRemittance} }

// Template is a set of approvals. Only an unusual withdrawal needs Audit.
type Template string

// The templates.
const (
	TemplateDefault Template = "default"
	TemplateFund    Template = "fund"
	TemplateUnusual Template = "unusual"
)

// Values lists every template.
func (Template) Values() []Template {
	return []Template{TemplateDefault, TemplateFund, TemplateUnusual}
}

// Risk is a bitmap of the risk factors that a withdrawal hit.
type Risk int

// The risk factors. The first four make a withdrawal unusual; the last two are only recorded.
const (
	RiskUser Risk = 1 << iota
	RiskArea
	RiskFraudulent
	RiskSWIFT
	RiskFrequency
	RiskAmount
)

// Names returns the factors that are set.
func (r Risk) Names() []string {
	var names []string
	for bit, name := range []string{"USER", "AREA", "FRAUDULENT", "SWIFT", "FREQUENCY", "AMOUNT"} {
		if r&(1<<bit) != 0 {
			names = append(names, name)
		}
	}
	return names
}

// DepositType says what a direct debit is for.
type DepositType int

// The deposit types.
const (
	FundPlan         DepositType = 1
	StockPlan        DepositType = 2
	FundPurchase     DepositType = 3
	FundPlanHeld     DepositType = 11
	StockPlanHeld    DepositType = 21
	FundPurchaseHeld DepositType = 31
)

// RefundState tracks money that is to go back where it came from.
type RefundState string

// The states of a refund.
const (
	RefundOwed RefundState = "owed"
	RefundPaid RefundState = "paid"
)

// Values lists every state.
func (RefundState) Values() []RefundState { return []RefundState{RefundOwed, RefundPaid} }

// Attention says why a transfer needs a person.
type Attention string

// The reasons for needing a person.
const (
	AttentionApproval       Attention = "approval"
	AttentionCardReview     Attention = "card_review"
	AttentionMandate        Attention = "mandate_unusable"
	AttentionAutomaticOff   Attention = "automatic_off"
	AttentionDailyStop      Attention = "daily_stop"
	AttentionFunding        Attention = "funding_balance"
	AttentionDailyCount     Attention = "daily_count"
	AttentionScreening      Attention = "screening"
	AttentionOmnibus        Attention = "omnibus_deduction"
	AttentionRedemption     Attention = "redemption"
	AttentionBankRejected   Attention = "bank_rejected"
	AttentionUnknownOutcome Attention = "unknown_outcome"
	AttentionAmountMismatch Attention = "amount_mismatch"
	AttentionAccount        Attention = "account"
	AttentionRefundOwed     Attention = "refund_owed"
	AttentionDeductionOwed  Attention = "deduction_owed"
	AttentionOpenBreak      Attention = "open_break"
	AttentionRestored       Attention = "restored"
	AttentionMethod         Attention = "method_unavailable"
)

// Values lists every reason.
func (Attention) Values() []Attention {
	return []Attention{
		AttentionApproval, AttentionCardReview, AttentionMandate, AttentionAutomaticOff,
		AttentionDailyStop, AttentionFunding, AttentionDailyCount, AttentionScreening,
		AttentionOmnibus, AttentionRedemption, AttentionBankRejected, AttentionUnknownOutcome,
		AttentionAmountMismatch, AttentionAccount, AttentionRefundOwed, AttentionOpenBreak,
		AttentionRestored, AttentionMethod, AttentionDeductionOwed,
	}
}

// Waiting says what a transfer waits for, when it will go on by itself.
type Waiting string

// The things that a transfer waits for.
const (
	WaitingHours      Waiting = "service_hours"
	WaitingCutoff     Waiting = "next_business_day"
	WaitingMandate    Waiting = "mandate"
	WaitingRedemption Waiting = "redemption"
	WaitingOmnibus    Waiting = "omnibus_deduction"
	WaitingScreening  Waiting = "screening"
	WaitingTurn       Waiting = "turn_to_send"
	WaitingBank       Waiting = "bank"
)

// Values lists everything that a transfer waits for.
func (Waiting) Values() []Waiting {
	return []Waiting{
		WaitingHours, WaitingCutoff, WaitingMandate, WaitingRedemption,
		WaitingOmnibus, WaitingScreening, WaitingTurn, WaitingBank,
	}
}
