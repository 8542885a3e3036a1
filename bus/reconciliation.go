package bus

import "time"

// RunStatus is the state of a reconciliation.
type RunStatus string

// The states of a reconciliation.
const (
	RunRunning RunStatus = "running"
	RunDone    RunStatus = "done"
	RunFailed  RunStatus = "failed"
)

// Values lists every state.
func (RunStatus) Values() []RunStatus { return []RunStatus{RunRunning, RunDone, RunFailed} }

// Reconciliation is one comparison of a day's statement with our transfers.
type Reconciliation struct {
	// ID names the reconciliation.
	ID ID `json:"id"`
	// Channel is the bank link whose statement was fetched.
	Channel Channel `json:"channel,omitzero"`
	// Method is the manual method whose statement was imported.
	Method Method `json:"method,omitzero"`
	// Currency is that of an imported statement.
	Currency Currency `json:"currency,omitzero"`
	// Date is the statement's day.
	Date Date `json:"date"`
	// Status is its state.
	Status RunStatus `json:"status"`
	// Lines counts the statement's lines.
	Lines int `json:"lines"`
	// Settled counts the unknown outcomes that the statement settled.
	Settled int `json:"settled"`
	// Breaks counts the differences, found now or before.
	Breaks int `json:"breaks"`
	// Proposed counts the Remittances that an imported statement proposed.
	Proposed int `json:"proposed,omitzero"`
	// Partial is true if only notifications of the day have been imported, so that no payment is missed on it.
	Partial bool `json:"partial,omitzero"`
	// Warning names the problems with which the statement was imported.
	Warning string `json:"warning,omitzero"`
	// Problem says why it failed, or why it is being tried again.
	Problem string `json:"problem,omitzero"`
	// CreatedAt is when it was asked for.
	CreatedAt time.Time `json:"created_at"`
}

// Reconcile asks for a day at one bank to be reconciled.
type Reconcile struct {
	Change
	// Channel is the bank link.
	Channel Channel `json:"channel"`
	// Date is the day: today, if left out.
	Date Date `json:"date,omitzero"`
	Wait
}

// Reconciliations is a list of reconciliations.
type Reconciliations struct {
	// Reconciliations are the reconciliations, newest first.
	Reconciliations []Reconciliation `json:"reconciliations"`
	More
}

// DateOrder says how a date such as 01/02/2026 is read.
type DateOrder string

// The orders.
const (
	DayFirst   DateOrder = "dmy"
	MonthFirst DateOrder = "mdy"
	YearFirst  DateOrder = "ymd"
)

// Values lists every order.
func (DateOrder) Values() []DateOrder { return []DateOrder{DayFirst, MonthFirst, YearFirst} }

// Encoding is a character encoding of an imported file.
type Encoding string

// The encodings that a file cannot mark by itself.
const (
	GB18030 Encoding = "gb18030"
	Big5    Encoding = "big5"
)

// Values lists those encodings.
func (Encoding) Values() []Encoding { return []Encoding{GB18030, Big5} }

// ImportStatement reconciles a manual method with a statement of whole days, in MT940, camt.053, CSV or xlsx, or with a camt.054.
type ImportStatement struct {
	Change
	// Method is the manual method that the account pays for.
	Method Method `json:"method"`
	// Content is the file, in Base64, unless it has been uploaded. A message has room for 700 KiB of it.
	Content []byte `json:"content,omitzero" secret:"true"`
	// Currency is needed if the file has no currency column.
	Currency Currency `json:"currency,omitzero"`
	// DateOrder is needed if the file's dates can be read both ways.
	DateOrder DateOrder `json:"date_order,omitzero"`
	// Encoding is needed if the file can be read as both GB18030 and Big5.
	Encoding Encoding `json:"encoding,omitzero"`
	// Upload is that of the reply to the file's last part.
	Upload string `json:"upload,omitzero"`
	// Shown is that of the preview which the operator read. The import is refused if the mappings have changed since.
	Shown string `json:"shown,omitzero" max:"64"`
	// AcceptProblems imports a statement whose balances do not foot, that lacks a page, or that has lines in other currencies.
	AcceptProblems bool `json:"accept_problems,omitzero"`
	// ProposeRemittances proposes, for another operator to approve, each Remittance that the statement shows. It needs the role resolve.
	ProposeRemittances bool `json:"propose_remittances,omitzero"`
}

// BreakKind is a way in which a statement differs from our records.
type BreakKind string

// The kinds of break.
const (
	OnlyAtBank  BreakKind = "only_at_bank"
	OnlyWithUs  BreakKind = "only_with_us"
	OtherAmount BreakKind = "other_amount"
	OtherState  BreakKind = "other_state"
	BookedTwice BreakKind = "booked_twice"
)

// Values lists every kind.
func (BreakKind) Values() []BreakKind {
	return []BreakKind{OnlyAtBank, OnlyWithUs, OtherAmount, OtherState, BookedTwice}
}

// BreakStatus is the state of a break.
type BreakStatus string

// The states of a break.
const (
	BreakOpen   BreakStatus = "open"
	BreakClosed BreakStatus = "closed"
)

// Values lists both states.
func (BreakStatus) Values() []BreakStatus { return []BreakStatus{BreakOpen, BreakClosed} }

// Break is one difference between a statement and our records.
type Break struct {
	// ID names the break.
	ID ID `json:"id"`
	// Kind says how they differ.
	Kind BreakKind `json:"kind"`
	// Status is its state.
	Status BreakStatus `json:"status"`
	// Channel is the bank link.
	Channel Channel `json:"channel,omitzero"`
	// Method is the manual method.
	Method Method `json:"method,omitzero"`
	// Date is the statement's day.
	Date Date `json:"date"`
	// BankReference is the booking's reference.
	BankReference string `json:"bank_reference"`
	// TransferID is our transfer, if we have one.
	TransferID ID `json:"transfer_id,omitzero"`
	// UID is that transfer's client.
	UID UID `json:"uid,omitzero"`
	// Account is the bank account's number, masked.
	Account string `json:"account,omitzero"`
	// Direction is deposit or withdrawal.
	Direction Direction `json:"direction"`
	// Currency is that of both amounts.
	Currency Currency `json:"currency"`
	// OurAmount is what we hold to have moved.
	OurAmount Amount `json:"our_amount"`
	// BankAmount is what the statement shows to have moved.
	BankAmount Amount `json:"bank_amount"`
	// Detail says the difference in a sentence.
	Detail string `json:"detail"`
	// ClosedBy is who closed it.
	ClosedBy string `json:"closed_by,omitzero"`
	// Resolution is their note.
	Resolution string `json:"resolution,omitzero"`
	// CorrectionID is the proposal whose correction closed it.
	CorrectionID ID `json:"correction_id,omitzero"`
	// CreatedAt is when it was found.
	CreatedAt time.Time `json:"created_at"`
}

// ListBreaks asks for breaks.
type ListBreaks struct {
	// Status narrows the list.
	Status BreakStatus `json:"status,omitzero"`
	Page
}

// Breaks is a list of breaks.
type Breaks struct {
	// Breaks are the breaks, newest first.
	Breaks []Break `json:"breaks"`
	More
}
