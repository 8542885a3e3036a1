package bus

import "time"

// Link names a host-to-host link to a paying bank, as its section of the config does.
type Link string

// SubmissionStatus is the state of a submission.
type SubmissionStatus string

// The states of a submission. It is unknown if its upload broke off, and overdue while any of its payments waits for operators.
const (
	SubmissionQueued  SubmissionStatus = "queued"
	SubmissionSending SubmissionStatus = "sending"
	SubmissionSent    SubmissionStatus = "sent"
	SubmissionUnknown SubmissionStatus = "unknown"
	SubmissionOverdue SubmissionStatus = "overdue"
	SubmissionDone    SubmissionStatus = "done"
)

// Values lists every state.
func (SubmissionStatus) Values() []SubmissionStatus {
	return []SubmissionStatus{SubmissionQueued, SubmissionSending, SubmissionSent, SubmissionUnknown, SubmissionOverdue, SubmissionDone}
}

// Submission is one file of payments that goes to a bank over a host-to-host link.
type Submission struct {
	// ID names the submission.
	ID ID `json:"id"`
	// Link is the way that it goes.
	Link Link `json:"link"`
	// MessageID is the file's MsgId, by which the bank knows it.
	MessageID string `json:"message_id"`
	// Status is its state.
	Status SubmissionStatus `json:"status"`
	// Problem says why it has not left, or why it is not known to have.
	Problem string `json:"problem,omitzero"`
	// Acknowledged is true once the bank has shown that it has the file. It is then never sent again.
	Acknowledged bool `json:"acknowledged,omitzero"`
	// Totals are of the payments as they were submitted.
	Totals []Sum `json:"totals"`
	// Open counts the payments that have not ended.
	Open int `json:"open"`
	// Paid counts those that are paid.
	Paid int `json:"paid"`
	// Unpaid counts those that were refused, or taken out before the file left.
	Unpaid int `json:"unpaid"`
	// Uploads counts the times that it may have reached the bank.
	Uploads int `json:"uploads,omitzero"`
	// FileID is the file as it last went, for ops.files.get.
	FileID ID `json:"file_id,omitzero"`
	// SubmittedBy is the operator.
	SubmittedBy string `json:"submitted_by"`
	// ResendProposedBy is an operator who wants it sent again, and waits for a second.
	ResendProposedBy string `json:"resend_proposed_by,omitzero"`
	// CreatedAt is when it was submitted.
	CreatedAt time.Time `json:"created_at"`
	// SentAt is when its last upload began.
	SentAt time.Time `json:"sent_at,omitzero"`
	// Withdrawals are its payments. Only ops.submissions.get gives them.
	Withdrawals []ID `json:"withdrawals,omitzero"`
	// History is what has happened to it. Only ops.submissions.get gives it.
	History []Note `json:"history,omitzero"`
}

// Submissions is a list of submissions.
type Submissions struct {
	// Submissions are the submissions, newest first.
	Submissions []Submission `json:"submissions"`
	More
}

// BankFile is a status report or a statement that came over a host-to-host link.
type BankFile struct {
	// ID names the file.
	ID ID `json:"id"`
	// Link is the way that it came.
	Link Link `json:"link"`
	// Name is the bank's.
	Name string `json:"name"`
	// Status is running until it has been read, and failed if it cannot be.
	Status RunStatus `json:"status"`
	// Format is pain.002, camt.053 or camt.054.
	Format string `json:"format,omitzero"`
	// Lines counts its statuses or its movements.
	Lines int `json:"lines"`
	// Problem says what is wrong with it.
	Problem string `json:"problem,omitzero"`
	// CreatedAt is when it was fetched.
	CreatedAt time.Time `json:"created_at"`
}

// BankFiles is a list of the banks' files.
type BankFiles struct {
	// Files are the files, newest first.
	Files []BankFile `json:"files"`
	More
}

// LinkStatus is how a host-to-host link is doing.
type LinkStatus struct {
	// Link names it.
	Link Link `json:"link"`
	// Up is true if the last visit to the bank's server went well.
	Up bool `json:"up"`
	// Server is that server's address.
	Server string `json:"server,omitzero"`
	// Problem says why it is down.
	Problem string `json:"problem,omitzero"`
	// Methods are those that can be submitted over it.
	Methods []Method `json:"methods"`
	// Open counts its submissions that are being sent or watched.
	Open int `json:"open"`
}

// LinkStatuses is a list of host-to-host links.
type LinkStatuses struct {
	// Links are those that are enabled.
	Links []LinkStatus `json:"links"`
}

// The calls about host-to-host links.
var (
	LinksList = define[Empty, LinkStatuses]("links.list", "Show how each host-to-host link is doing.")

	OpsSubmissionsGet  = define[Get, Submission]("ops.submissions.get", "Get a submission with its payments and its history.")
	OpsSubmissionsList = define[Page, Submissions]("ops.submissions.list", "List the submissions.")

	OpsSubmissionsProposeResend = define[Justified, Submission]("ops.submissions.propose_resend",
		"Propose to send again a file that the bank says it never had.", RoleResolve)
	OpsSubmissionsApproveResend = define[Act, Submission]("ops.submissions.approve_resend",
		"Send a file again, as another operator has proposed.", RoleResolve)
	OpsSubmissionsRejectResend = define[Justified, Submission]("ops.submissions.reject_resend",
		"Turn down or withdraw the proposal to send a file again.", RoleResolve)

	OpsBankFilesList = define[Page, BankFiles]("ops.bank_files.list", "List the reports and statements that came over the links.")
)
