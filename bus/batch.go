package bus

// MaxBatch is how many items one act can take.
const MaxBatch = 1000

// Sum is some transfers in one currency, counted and added up.
type Sum struct {
	// Currency is the amount's.
	Currency Currency `json:"currency"`
	// Count is how many there are.
	Count int `json:"count"`
	// Amount is what the bank is to move for them, so fees are left out.
	Amount Amount `json:"amount"`
}

// SelectBatch asks for transfers in the work queue. Each field that is given narrows the selection.
type SelectBatch struct {
	// Direction is deposit or withdrawal.
	Direction Direction `json:"direction,omitzero"`
	// Method is the withdrawals' method.
	Method Method `json:"method,omitzero"`
	// Step is the approval that they await.
	Step Step `json:"step,omitzero"`
	// Currency is their currency.
	Currency Currency `json:"currency,omitzero"`
	// Cause is one that the gate holds against them.
	Cause Cause `json:"cause,omitzero"`
	// Attention is why they need a person.
	Attention Attention `json:"attention,omitzero"`
	// SubmissionID is the file that they went in.
	SubmissionID ID `json:"submission_id,omitzero"`
	// IDs are the only ones to consider.
	IDs []ID `json:"ids,omitzero"`
	Page
}

// Selection is a page of the transfers that a filter selects, with the totals of them all.
type Selection struct {
	// Items are the transfers, oldest first.
	Items []Selected `json:"items"`
	// Count is how many there are, on all pages.
	Count int `json:"count"`
	// Totals are those of all pages, by currency.
	Totals []Sum `json:"totals"`
	More
}

// Selected is what an operator must see of a transfer to decide on it.
type Selected struct {
	// ID names the transfer.
	ID ID `json:"id"`
	// Direction is deposit or withdrawal.
	Direction Direction `json:"direction"`
	// UID is the client.
	UID UID `json:"uid"`
	// Name is the account's holder.
	Name string `json:"name"`
	// Account is the bank account's number, masked.
	Account string `json:"account"`
	// Currency is that of the amount and the fee.
	Currency Currency `json:"currency"`
	// Amount is what was asked for, fee included.
	Amount Amount `json:"amount"`
	// Fee is the part that the broker keeps.
	Fee Amount `json:"fee,omitzero"`
	// Method is how a withdrawal is paid.
	Method Method `json:"method,omitzero"`
	// Step is the approval that it awaits.
	Step Step `json:"step,omitzero"`
	// Attention says why it needs a person.
	Attention Attention `json:"attention"`
	// Causes are what the gate holds against it now, and no operator has accepted.
	Causes []Cause `json:"causes,omitzero"`
	// Shown stands for all this, as in ops.transfers.get. A batch quotes it.
	Shown string `json:"shown,omitzero"`
	// ProposalID is a decision on it that awaits its second operator.
	ProposalID ID `json:"proposal_id,omitzero"`
}

// BatchItem is one transfer or proposal in a batch.
type BatchItem struct {
	// ID names it.
	ID ID `json:"id"`
	// Shown is that of the selection which the operator read. The item is refused if anything has changed since.
	Shown string `json:"shown,omitzero" max:"64"`
	// BankReference is the bank's reference of this payment, in place of the batch's.
	BankReference string `json:"bank_reference,omitzero" max:"64"`
}

// Batch is one act on many items. Each is judged by itself, as if it had been asked for alone.
type Batch struct {
	Change
	// Items are at most 1,000.
	Items []BatchItem `json:"items" secret:"true"`
	// Note goes into each item's history. It is required to reject and to resolve.
	Note string `json:"note,omitzero" max:"500"`
}

// Whole returns the batch, of any request that embeds one.
func (b Batch) Whole() Batch { return b }

// ApproveBatch passes one step of many withdrawals.
type ApproveBatch struct {
	Batch
	// Step is the one that they await.
	Step Step `json:"step"`
	// Method sets or changes their method, at Confirm.
	Method Method `json:"method,omitzero"`
	// BankReference is the bank's reference of a manual Remittance, for each item that has none of its own.
	BankReference string `json:"bank_reference,omitzero" max:"64"`
}

// RecordBatch records that staff have submitted many FPS payments by hand.
type RecordBatch struct {
	Batch
	// BankReference is the bank's reference of the submission, for each item that has none of its own.
	BankReference string `json:"bank_reference,omitzero" max:"64"`
}

// RetryBatch sends many withdrawals that nothing was paid on back to Confirm.
type RetryBatch struct {
	Batch
	// Method is their new method. Left out, it is chosen at Confirm.
	Method Method `json:"method,omitzero"`
}

// ResolveBatch proposes what became of many orders.
type ResolveBatch struct {
	Batch
	// Paid says whether the bank paid each in full, or not at all.
	Paid *bool `json:"paid"`
	// BankReference is that of the payments, for each item that has none of its own.
	BankReference string `json:"bank_reference,omitzero" max:"64"`
	// OverruleBank acknowledges, with paid: false, that the bank has said that it has these orders.
	OverruleBank bool `json:"overrule_bank,omitzero"`
}

// WithdrawalsFile is a table of withdrawals to make.
type WithdrawalsFile struct {
	// Content is a CSV file or a workbook of at most 700 KiB and 1,000 rows, in Base64. Its columns are reference,
	// uid, currency, amount, then card_id or account, and optionally method and reason. A reference makes one withdrawal, for ever.
	Content []byte `json:"content" secret:"true"`
}

// CreateBatch makes a withdrawal for each row of a file.
type CreateBatch struct {
	Change
	WithdrawalsFile
}

// ItemResult is how one item of a batch went.
type ItemResult struct {
	// ID names the item, or what a row made.
	ID ID `json:"id,omitzero"`
	// Line is a row's, in its file.
	Line int `json:"line,omitzero"`
	// Status is that of the item's transfer, as it is now.
	Status Status `json:"status,omitzero"`
	// Step is the approval that it awaits next.
	Step Step `json:"step,omitzero"`
	// UID is a row's client. Only a preview gives this and the next two.
	UID UID `json:"uid,omitzero"`
	// Currency is the row's.
	Currency Currency `json:"currency,omitzero"`
	// Amount is the row's, fee included.
	Amount Amount `json:"amount,omitzero"`
	// Earlier is true for a row whose reference had made its withdrawal before. Only a preview gives it.
	Earlier bool `json:"earlier,omitzero"`
	// Error says why the item was refused. Nothing was then done to it.
	Error *Error `json:"error,omitzero"`
}

// BatchResult is how a batch went.
type BatchResult struct {
	// Results are in the order of the items.
	Results []ItemResult `json:"results"`
	// Done counts those with no error.
	Done int `json:"done"`
	// Refused counts the others.
	Refused int `json:"refused"`
	// Totals are of those that were done.
	Totals []Sum `json:"totals"`
	// Submissions are the files that ops.batches.submit made.
	Submissions []Submission `json:"submissions,omitzero"`
}

// The calls that act on many transfers at once.
var (
	OpsBatchesSelect = define[SelectBatch, Selection]("ops.batches.select", "Filter the work queue, and get the count and the totals.")

	OpsBatchesApprove = define[ApproveBatch, BatchResult]("ops.batches.approve",
		"Audit or confirm many withdrawals, or record their Remittance.", RoleAudit, RoleConfirm, RoleRemittance)
	OpsBatchesSubmit = define[Batch, BatchResult]("ops.batches.submit",
		"Send confirmed withdrawals to their paying bank, over its host-to-host link.", RoleRemittance)
	OpsBatchesRecordSubmission = define[RecordBatch, BatchResult]("ops.batches.record_submission",
		"Record that many FPS payments were submitted by hand.", RoleConfirm, RoleRemittance)
	OpsBatchesReject = define[Batch, BatchResult]("ops.batches.reject",
		"Reject many withdrawals that cannot be at the bank.", RoleAudit, RoleConfirm, RoleRemittance)
	OpsBatchesRetry   = define[RetryBatch, BatchResult]("ops.batches.retry", "Send many withdrawals back to Confirm.", RoleConfirm)
	OpsBatchesRelease = define[Batch, BatchResult]("ops.batches.release",
		"Let go the transfers that nothing but a breaker holds.", RoleRemittance, RoleDeposits)
	OpsBatchesResolve          = define[ResolveBatch, BatchResult]("ops.batches.resolve", "Propose what became of many orders.", RoleResolve)
	OpsBatchesApproveProposals = define[Batch, BatchResult]("ops.batches.approve_proposals",
		"Carry out many proposals, each named by its own id.", RoleResolve)

	OpsBatchesPreview = define[WithdrawalsFile, BatchResult]("ops.batches.preview", "Say what a file of withdrawals would make.", RoleCreate)
	OpsBatchesCreate  = define[CreateBatch, BatchResult]("ops.batches.create", "Make a withdrawal for each row of a file.", RoleCreate)

	OpsWithdrawalsExpedite = define[Justified, Transfer]("ops.withdrawals.expedite",
		"Start on a withdrawal that waits for the next business day.", RoleConfirm)
)
