package bus

import "time"

// Role is a right that an operator holds. Every operator may look at everything.
type Role string

// The roles.
const (
	RoleCards      Role = "cards"
	RoleCreate     Role = "create"
	RoleAudit      Role = "audit"
	RoleConfirm    Role = "confirm"
	RoleRemittance Role = "remittance"
	RoleDeposits   Role = "deposits"
	RoleResolve    Role = "resolve"
	RoleLimits     Role = "limits"
	RoleAlerts     Role = "alerts"
	RoleReconcile  Role = "reconcile"
)

// Values lists every role.
func (Role) Values() []Role {
	return []Role{
		RoleCards, RoleCreate, RoleAudit, RoleConfirm, RoleRemittance,
		RoleDeposits, RoleResolve, RoleLimits, RoleAlerts, RoleReconcile,
	}
}

// Approve passes one step of a withdrawal. It needs the role of that step's name.
type Approve struct {
	Act
	// Step is the step that the operator means to pass. It must be the one awaited.
	Step Step `json:"step"`
	// Method sets or changes the method, at Confirm.
	Method Method `json:"method,omitzero"`
	// BankReference is the bank's reference of the payment, at a manual Remittance.
	BankReference string `json:"bank_reference,omitzero" max:"64"`
	// Shown is that of the ops.transfers.get which the operator read. The approval then covers
	// its findings, and is refused if anything has changed since. Without it, the approval
	// covers the causes that the withdrawal had when it stopped for this step.
	Shown string `json:"shown,omitzero" max:"64"`
	Wait
}

// Retry sends a withdrawal that nothing was paid on back to Confirm, to go another way.
type Retry struct {
	Act
	// Method is the new method. Left out, it is chosen at Confirm.
	Method Method `json:"method,omitzero"`
}

// Record notes something that an operator did at a bank.
type Record struct {
	Act
	// BankReference is the bank's reference for it.
	BankReference string `json:"bank_reference" max:"64"`
}

// Resolve proposes what became of an order that may be at the bank.
type Resolve struct {
	Justified
	// Paid says whether the bank moved any money.
	Paid *bool `json:"paid"`
	// Amount is what it moved, if that is not what was ordered. The rest of a withdrawal is released.
	Amount Amount `json:"amount,omitzero"`
	// BankReference is required for a manual withdrawal that was paid.
	BankReference string `json:"bank_reference,omitzero" max:"64"`
	// OverruleBank acknowledges, with paid: false, that the bank has said that it has this order,
	// and that the client is paid twice if it books it after all.
	OverruleBank bool `json:"overrule_bank,omitzero"`
}

// Reverse proposes to give a client back a withdrawal that was paid.
type Reverse struct {
	Justified
	// Amount is the part of the payment to give back, and the fee is then kept. Left out, it is all that has not been.
	Amount *Amount `json:"amount,omitzero"`
}

// Correct proposes a correction to a client's balance.
type Correct struct {
	Change
	// UID is the client.
	UID UID `json:"uid"`
	// Currency is the balance to change.
	Currency Currency `json:"currency"`
	// Amount is signed. Only a correction that names a transfer or a break may overdraw.
	Amount Amount `json:"amount" signed:"true"`
	// Reason goes into the ledger.
	Reason string `json:"reason" max:"500"`
	// TransferID is the transfer that it puts right.
	TransferID ID `json:"transfer_id,omitzero"`
	// BreakID is the reconciliation break that it closes.
	BreakID ID `json:"break_id,omitzero"`
}

// ProposalKind is a kind of decision that takes two operators.
type ProposalKind string

// The decisions that take two operators.
const (
	ProposeResolution ProposalKind = "resolution"
	ProposeReversal   ProposalKind = "reversal"
	ProposeCorrection ProposalKind = "correction"
)

// Values lists every kind.
func (ProposalKind) Values() []ProposalKind {
	return []ProposalKind{ProposeResolution, ProposeReversal, ProposeCorrection}
}

// ProposalStatus is the state of a proposal.
type ProposalStatus string

// The states of a proposal. One is void when the bank answers before the second operator does.
const (
	ProposalOpen     ProposalStatus = "open"
	ProposalApproved ProposalStatus = "approved"
	ProposalRejected ProposalStatus = "rejected"
	ProposalVoid     ProposalStatus = "void"
)

// Values lists every state.
func (ProposalStatus) Values() []ProposalStatus {
	return []ProposalStatus{ProposalOpen, ProposalApproved, ProposalRejected, ProposalVoid}
}

// Proposal is one operator's decision, which takes effect when another approves it.
type Proposal struct {
	// ID names the proposal.
	ID ID `json:"id"`
	// Kind says what is proposed.
	Kind ProposalKind `json:"kind"`
	// Status is its state.
	Status ProposalStatus `json:"status"`
	// UID is the client.
	UID UID `json:"uid"`
	// TransferID is the transfer that it is about.
	TransferID ID `json:"transfer_id,omitzero"`
	// BreakID is the break that a correction closes.
	BreakID ID `json:"break_id,omitzero"`
	// Currency is the amount's.
	Currency Currency `json:"currency"`
	// Amount is what the bank moved (zero for nothing), what is reversed, or the signed correction.
	Amount Amount `json:"amount"`
	// BankReference is that of a manual payment.
	BankReference string `json:"bank_reference,omitzero"`
	// OverruleBank is true if it says "not paid" of an order that the bank has said that it has.
	OverruleBank bool `json:"overrule_bank,omitzero"`
	// Returned is true for the reversal of a payment that came back, which the bank's word proposes.
	Returned bool `json:"returned,omitzero"`
	// Reason is the first operator's.
	Reason string `json:"reason"`
	// ProposedBy is the first operator, or "bank".
	ProposedBy string `json:"proposed_by"`
	// DecidedBy is the second.
	DecidedBy string `json:"decided_by,omitzero"`
	// CreatedAt is when it was proposed.
	CreatedAt time.Time `json:"created_at"`
}

// ListProposals asks for proposals.
type ListProposals struct {
	// Status narrows the list.
	Status ProposalStatus `json:"status,omitzero"`
	Page
}

// Proposals is a list of proposals.
type Proposals struct {
	// Proposals are the proposals, newest first.
	Proposals []Proposal `json:"proposals"`
	More
}

// ExportPayments puts confirmed manual withdrawals that are in no file yet into a new one.
type ExportPayments struct {
	Change
	// Method is the method to export. A file holds at most 500 payments.
	Method Method `json:"method"`
	// Format is csv if left out. The two of ISO 20022 need the method's paying accounts in the config.
	Format FileFormat `json:"format,omitzero"`
}

// FileFormat is a form of payment file.
type FileFormat string

// The formats. The first two are bankgate's own.
const (
	FormatCSV      FileFormat = "csv"
	FormatWorkbook FileFormat = "xlsx"
	FormatPain09   FileFormat = "pain.001.001.09"
	FormatPain03   FileFormat = "pain.001.001.03"
)

// Values lists every format.
func (FileFormat) Values() []FileFormat {
	return []FileFormat{FormatCSV, FormatWorkbook, FormatPain09, FormatPain03}
}

// FileKind says what a stored file is.
type FileKind string

// The kinds of file.
const (
	FileProof    FileKind = "proof"
	FilePayments FileKind = "payments"
	// FileSubmitted is the copy of what went over a host-to-host link.
	FileSubmitted FileKind = "submitted"
)

// Values lists every kind.
func (FileKind) Values() []FileKind { return []FileKind{FileProof, FilePayments, FileSubmitted} }

// File is a stored proof or payment file.
type File struct {
	// ID names the file.
	ID ID `json:"id"`
	// Kind says what it is.
	Kind FileKind `json:"kind"`
	// UID is the client whose proof it is.
	UID UID `json:"uid,omitzero"`
	// Name is a name to save it under.
	Name string `json:"name"`
	// MediaType is found from the content.
	MediaType string `json:"media_type"`
	// Payments counts the rows of a payment file.
	Payments int `json:"payments,omitzero"`
	// Withdrawals are those rows'. Lists leave them out.
	Withdrawals []ID `json:"withdrawals,omitzero"`
	// HeldBack counts the confirmed payments that were left out of it: by the gate, for what they lack, or for a second person.
	HeldBack int `json:"held_back,omitzero"`
	// DoNotPay are its withdrawals that have since been stopped, paid, ended or taken back. Only ops.files.get gives them.
	DoNotPay []ID `json:"do_not_pay,omitzero"`
	// ConfirmedBy are the operators who confirmed its payments.
	ConfirmedBy []string `json:"confirmed_by,omitzero"`
	// CreatedBy is who made it.
	CreatedBy string `json:"created_by"`
	// CreatedAt is when.
	CreatedAt time.Time `json:"created_at"`
	// Content is the file, in Base64. Lists leave it out.
	Content []byte `json:"content,omitzero"`
	// NextOffset is set if the content is only a part, as for a proof of over 700 KiB. Ask for the next with it.
	NextOffset int `json:"next_offset,omitzero"`
}

// GetFile asks for a file, or for the rest of one.
type GetFile struct {
	Get
	// Offset is the next_offset of the part before.
	Offset int `json:"offset,omitzero"`
}

// Files is a list of files.
type Files struct {
	// Files are the files, newest first.
	Files []File `json:"files"`
	More
}
