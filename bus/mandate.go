package bus

import "time"

// MandateStatus is the state of a mandate or an agreement.
//
// An Airstar mandate is closed (0, ended by the bank), processing (1), open
// (2), waiting (3, for the first deposit), failed (4) or cancelled (5). An
// agreement is open or closed. An eDDA mandate is failed (0), pending (1),
// effective (2), waiting (3, not yet sent) or cancelled (4).
type MandateStatus string

// The states of a mandate.
const (
	MandateClosed     MandateStatus = "closed"
	MandateProcessing MandateStatus = "processing"
	MandateOpen       MandateStatus = "open"
	MandateWaiting    MandateStatus = "waiting"
	MandatePending    MandateStatus = "pending"
	MandateEffective  MandateStatus = "effective"
	MandateFailed     MandateStatus = "failed"
	MandateCancelled  MandateStatus = "cancelled"
)

// Values lists every state.
func (MandateStatus) Values() []MandateStatus {
	return []MandateStatus{
		MandateClosed, MandateProcessing, MandateOpen, MandateWaiting,
		MandatePending, MandateEffective, MandateFailed, MandateCancelled,
	}
}

// Ended reports whether the mandate is over. Only one that is suspended can come back.
func (s MandateStatus) Ended() bool {
	return s == MandateClosed || s == MandateFailed || s == MandateCancelled
}

// Mandate is a client's authority for a channel to move money on a card.
type Mandate struct {
	// ID names the mandate.
	ID ID `json:"id"`
	// UID is the client.
	UID UID `json:"uid"`
	// CardID is the card that it covers.
	CardID ID `json:"card_id"`
	// Channel is the channel that it authorises.
	Channel Channel `json:"channel"`
	// Status is its state.
	Status MandateStatus `json:"status"`
	// StatusCode is the state's number for this kind of mandate.
	StatusCode int `json:"status_code"`
	// Usable is true while transfers can be made under it.
	Usable bool `json:"usable"`
	// Markets are those that an agreement or an Airstar mandate covers.
	Markets []Market `json:"markets,omitzero"`
	// BankMandateID is the bank's id for it.
	BankMandateID string `json:"bank_mandate_id,omitzero"`
	// ConfirmURL is where the customer confirms it.
	ConfirmURL string `json:"confirm_url,omitzero"`
	// NeedsOTP is true while it waits for mandates.confirm_otp.
	NeedsOTP bool `json:"needs_otp,omitzero"`
	// OTPIdentifier is shown in the bank's text message, so that the client can pick the right one.
	OTPIdentifier string `json:"otp_identifier,omitzero"`
	// OTPPhone is the number that the message went to, masked.
	OTPPhone string `json:"otp_phone,omitzero"`
	// Cancelling is true until the bank has confirmed a cancellation.
	Cancelling bool `json:"cancelling,omitzero"`
	// Suspended is true for a cancelled one that the bank may restore, when it becomes effective again.
	Suspended bool `json:"suspended,omitzero"`
	// LimitAmount is the most that may be debited in each span. It follows a change that is made at the bank.
	LimitAmount Amount `json:"limit_amount,omitzero"`
	// LimitPeriodicity is that span.
	LimitPeriodicity Periodicity `json:"limit_periodicity,omitzero"`
	// ExpiryDate is its last day. It is absent if it never expires.
	ExpiryDate Date `json:"expiry_date,omitzero"`
	// Refusal says why the bank or the broker refused or ended it.
	Refusal *BankRefusal `json:"refusal,omitzero"`
	// NextCheckAt is when the bank will next be asked about it.
	NextCheckAt time.Time `json:"next_check_at,omitzero"`
	// Actions are the subjects, less their prefix, that could be called on it now. Only an operator is given them.
	Actions []string `json:"actions,omitzero"`
	// CreatedAt is when it was applied for or signed.
	CreatedAt time.Time `json:"created_at"`
	// History is what has happened to it. Only mandates.get gives it.
	History []Note `json:"history,omitzero"`
}

// CreateMandate applies for an Airstar or an eDDA mandate.
type CreateMandate struct {
	Change
	// UID is the client.
	UID UID `json:"uid"`
	// CardID is the card to cover.
	CardID ID `json:"card_id"`
	// Channel is the first that serves the card's bank if left out: hsbc before hase.
	Channel Channel `json:"channel,omitzero"`
	// IDType is required for eDDA.
	IDType IDType `json:"id_type,omitzero"`
	// IDNumber is required for eDDA. Its check digit is checked.
	IDNumber string `json:"id_number,omitzero" secret:"true"`
	// Phone is the mobile number that the bank holds, required for eDDA.
	Phone string `json:"phone,omitzero" secret:"true"`
	// LimitAmount is the most in HKD that may be debited in each span, required for eDDA.
	LimitAmount Amount `json:"limit_amount,omitzero"`
	// LimitPeriodicity is that span, required for eDDA.
	LimitPeriodicity Periodicity `json:"limit_periodicity,omitzero"`
	// ExpiryDate is the mandate's last day. Left out, or given as 9999999, it never expires.
	ExpiryDate Date `json:"expiry_date,omitzero"`
	Wait
}

// ConfirmOTP passes on the code that the bank sent to the client.
type ConfirmOTP struct {
	Change
	// ID names the mandate.
	ID ID `json:"id"`
	// UID, if given, must be the item's client. Another's item is not found.
	UID UID `json:"uid,omitzero"`
	// OTP is the code. It is never logged, and only an encrypted digest of it is stored.
	OTP string `json:"otp" max:"32" secret:"true"`
}

// ListMandates asks for a client's mandates.
type ListMandates struct {
	// UID is the client.
	UID UID `json:"uid"`
	Page
}

// FindMandates asks for mandates, whoever's they are. Each field that is given narrows the list.
type FindMandates struct {
	// UID is the client.
	UID UID `json:"uid,omitzero"`
	// Status is the state.
	Status MandateStatus `json:"status,omitzero"`
	// Channel is the bank link.
	Channel Channel `json:"channel,omitzero"`
	// ClearingCode is that of the client's bank.
	ClearingCode string `json:"clearing_code,omitzero"`
	// Code is the bank's own, with which it refused or ended the mandate.
	Code string `json:"code,omitzero"`
	Page
}

// EndMandate is an operator's cancellation of a mandate.
type EndMandate struct {
	End
	// WithoutBank ends it here at once, for a bank that does not answer or will not cancel. It may live on at the bank, unused.
	WithoutBank bool `json:"without_bank,omitzero"`
}

// SetMarket puts right which markets an agreement or an Airstar mandate covers.
type SetMarket struct {
	Justified
	// Market is the one that the bank's record has otherwise.
	Market Market `json:"market"`
	// Bound says whether the bank has the client's authority for it.
	Bound *bool `json:"bound"`
}

// Mandates is a list of mandates.
type Mandates struct {
	// Mandates are the mandates, newest first.
	Mandates []Mandate `json:"mandates"`
	More
}
