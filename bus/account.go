package bus

import "time"

// AccountStatus is the state of a securities account.
type AccountStatus string

// The states of an account.
const (
	AccountOpening AccountStatus = "opening"
	AccountOpen    AccountStatus = "open"
	AccountClosed  AccountStatus = "closed"
)

// Values lists every state.
func (AccountStatus) Values() []AccountStatus {
	return []AccountStatus{AccountOpening, AccountOpen, AccountClosed}
}

// AccountKind says who holds an account.
type AccountKind string

// The kinds of account.
const (
	Personal      AccountKind = "personal"
	Institutional AccountKind = "institutional"
)

// Values lists every kind.
func (AccountKind) Values() []AccountKind { return []AccountKind{Personal, Institutional} }

// Account is what the broker's other systems have said about a client.
type Account struct {
	// UID names the client.
	UID UID `json:"uid"`
	// Name is the name in English.
	Name string `json:"name"`
	// NameZH is the name in Chinese.
	NameZH string `json:"name_zh"`
	// Status is the state of the securities account.
	Status AccountStatus `json:"status"`
	// Kind says who holds the account.
	Kind AccountKind `json:"kind"`
	// Region is where the client lives, as a two-letter ISO 3166 code.
	Region string `json:"region,omitzero"`
	// GDCADone says that the GDCA certification is complete.
	GDCADone bool `json:"gdca_done"`
	// NSSDone says that the NSS questionnaire is complete.
	NSSDone bool `json:"nss_done"`
	// HighRisk sends every withdrawal to Audit.
	HighRisk bool `json:"high_risk"`
	// Restricted refuses withdrawals, and holds deposits for an operator.
	Restricted bool `json:"restricted"`
	// Dormant refuses withdrawals.
	Dormant bool `json:"dormant"`
	// Omnibus makes each withdrawal wait for its sub-account deduction.
	Omnibus bool `json:"omnibus"`
	// InstitutionAuthorized is false for an institution that may not withdraw.
	InstitutionAuthorized bool `json:"institution_authorized"`
	// NetAssets is the net assets as last put.
	NetAssets Amounts `json:"net_assets,omitzero"`
	// MinELV is the minimum equity with loan value as last put.
	MinELV Amounts `json:"min_elv,omitzero"`
	// CreditLimit is the credit limit as last put.
	CreditLimit Amounts `json:"credit_limit,omitzero"`
	// MarginRequirement is the cash that a margin account must keep.
	MarginRequirement Amounts `json:"margin_requirement,omitzero"`
	// UpdatedAt is when a fact was last put.
	UpdatedAt time.Time `json:"updated_at"`
}

// PutAccount creates an account or merges facts into it. A field left out
// keeps its value, and so does a currency left out of a set of amounts.
type PutAccount struct {
	// RequestID, if given, keeps a late repeat from undoing newer facts.
	RequestID string `json:"request_id,omitzero" max:"128"`
	// UID names the client.
	UID UID `json:"uid"`
	// Name is the name in English. A new account needs this or name_zh.
	Name string `json:"name,omitzero" max:"280"`
	// NameZH is the name in Chinese.
	NameZH string `json:"name_zh,omitzero" max:"280"`
	// Status is open at first.
	Status AccountStatus `json:"status,omitzero"`
	// Kind is personal at first.
	Kind AccountKind `json:"kind,omitzero"`
	// Region is where the client lives, as a two-letter ISO 3166 code.
	Region string `json:"region,omitzero"`
	// GDCADone must be true before the client can withdraw.
	GDCADone *bool `json:"gdca_done,omitzero"`
	// NSSDone must be true before the client can withdraw.
	NSSDone *bool `json:"nss_done,omitzero"`
	// HighRisk sends every withdrawal to Audit.
	HighRisk *bool `json:"high_risk,omitzero"`
	// Restricted refuses withdrawals, and holds deposits for an operator.
	Restricted *bool `json:"restricted,omitzero"`
	// Dormant refuses withdrawals.
	Dormant *bool `json:"dormant,omitzero"`
	// Omnibus makes each withdrawal wait for its sub-account deduction.
	Omnibus *bool `json:"omnibus,omitzero"`
	// InstitutionAuthorized, when false, refuses an institution's withdrawals.
	InstitutionAuthorized *bool `json:"institution_authorized,omitzero"`
	// NetAssets caps withdrawals from now on. Below zero, it refuses them all.
	NetAssets Amounts `json:"net_assets,omitzero"`
	// MinELV caps withdrawals from now on.
	MinELV Amounts `json:"min_elv,omitzero"`
	// CreditLimit caps withdrawals from now on.
	CreditLimit Amounts `json:"credit_limit,omitzero"`
	// MarginRequirement is the cash that a margin account must keep.
	MarginRequirement Amounts `json:"margin_requirement,omitzero"`
}

// IdempotencyKey returns the request's id, which may be empty.
func (p PutAccount) IdempotencyKey() string { return p.RequestID }

// GetAccount asks about one client.
type GetAccount struct {
	// UID names the client.
	UID UID `json:"uid"`
}

// Adjust posts a cash flow that happened outside the gateway, such as a trade.
type Adjust struct {
	Change
	// UID names the client.
	UID UID `json:"uid"`
	// Currency is the balance to change.
	Currency Currency `json:"currency"`
	// Amount is signed. A debit may not exceed the available cash.
	Amount Amount `json:"amount" signed:"true"`
	// Reason goes into the ledger, and onto the statement that the client may be shown.
	Reason string `json:"reason" max:"500"`
}

// Adjustment is a cash flow that a service has posted.
type Adjustment struct {
	// ID names its line in the client's statement, which has the reason.
	ID ID `json:"id"`
	// UID names the client.
	UID UID `json:"uid"`
	// Currency is that of every amount.
	Currency Currency `json:"currency"`
	// Amount is below zero for a debit.
	Amount Amount `json:"amount" signed:"true"`
	// Actor is the service, named as in a history.
	Actor string `json:"actor"`
	// Available is that balance after it.
	Available Amount `json:"available"`
	// Frozen is that balance after it.
	Frozen Amount `json:"frozen"`
}

// GetBalance asks for one balance.
type GetBalance struct {
	// UID names the client.
	UID UID `json:"uid"`
	// Currency is the balance wanted.
	Currency Currency `json:"currency"`
}

// Balance is a client's cash in one currency.
type Balance struct {
	// UID names the client.
	UID UID `json:"uid"`
	// Currency is the currency of both amounts.
	Currency Currency `json:"currency"`
	// Available can be spent or withdrawn.
	Available Amount `json:"available"`
	// Frozen is held for withdrawals that have not ended, and by held deposits.
	Frozen Amount `json:"frozen"`
}

// GetStatement asks for a client's ledger lines in one currency.
type GetStatement struct {
	// UID names the client.
	UID UID `json:"uid"`
	// Currency is the balance wanted.
	Currency Currency `json:"currency"`
	// From is the first day.
	From Date `json:"from,omitzero"`
	// To is the last day.
	To Date `json:"to,omitzero"`
	// NewestFirst turns the order round.
	NewestFirst bool `json:"newest_first,omitzero"`
	Page
}

// Statement is a page of a client's ledger lines. All but each line's actor may be shown to the client.
type Statement struct {
	// UID names the client.
	UID UID `json:"uid"`
	// Currency is that of every amount.
	Currency Currency `json:"currency"`
	// Lines are the oldest first, unless the request said otherwise.
	Lines []LedgerLine `json:"lines"`
	More
}

// LedgerLine is one change to a client's balance.
type LedgerLine struct {
	// ID names the line.
	ID ID `json:"id"`
	// At is when it was posted.
	At time.Time `json:"at"`
	// Kind is adjust, credit, unhold, spend, refund, freeze, settle, fee, release, reverse or correction.
	Kind string `json:"kind"`
	// Name is what to call it in front of the client.
	Name Prompt `json:"name"`
	// Reason is the one given with an adjustment.
	Reason string `json:"reason,omitzero"`
	// Actor is who posted it, named as in a history. A line from a store of format 1 has none.
	Actor string `json:"actor,omitzero"`
	// TransferID is the deposit or the withdrawal that it belongs to.
	TransferID ID `json:"transfer_id,omitzero"`
	// Amount is what moved, above zero.
	Amount Amount `json:"amount"`
	// AvailableChange is what it added to the available balance, or below zero what it took.
	AvailableChange Amount `json:"available_change"`
	// FrozenChange is the same for the frozen balance.
	FrozenChange Amount `json:"frozen_change"`
	// Available is that balance after it.
	Available Amount `json:"available"`
	// Frozen is that balance after it.
	Frozen Amount `json:"frozen"`
}
