package store

import (
	"strings"
	"time"

	"github.com/bankgate/bankgate/bus"
)

// Submission is a file of payments that goes over a host-to-host link.
type Submission struct {
	bus.Submission
	SubmissionState
	Log
}

// SubmissionState is the part of a submission that lists and events do not show.
type SubmissionState struct {
	Payments []bus.ID `json:"payments"`
	// Tries numbers its attempts, and those at reaching the bank's server first. Only the latest may write.
	Tries int `json:"tries,omitzero"`
	// BusyUntil is the wall time at which the latest counts as lost.
	BusyUntil time.Time `json:"busy_until,omitzero"`
	// RivalSeenAt is when a file that may hold the same payments was last seen waiting for the bank.
	RivalSeenAt time.Time `json:"rival_seen_at,omitzero"`
	Due         Due       `json:"due,omitzero"`
	// Traceparent is that of the request that made it.
	Traceparent string `json:"traceparent,omitzero"`
}

// Item returns the submission as the API shows it.
func (s *Submission) Item() bus.Submission { return s.Submission }

// Unsent reports whether the file waits for its upload, or is in the middle of it.
func (s *Submission) Unsent() bool {
	return s.Status == bus.SubmissionQueued || s.Status == bus.SubmissionSending
}

func (s *Submission) due() Due { return s.Due }

func (s *Submission) madeUnder() string { return s.Traceparent }

func (s *Submission) headline() headline {
	return headline{"submissions", string(s.Status), "", s.ResendProposedBy}
}

var submissions = &table[Submission]{
	schema:   submittedRows,
	fields:   func(s *Submission) fields { return fields{&s.ID, kindSubmission, &s.Submission, &s.SubmissionState} },
	searched: func(s *Submission) row { return s.Due.columns() },
}

// NewSubmission gives a submission its ids and its time of creation.
func (tx *Tx) NewSubmission(s *Submission) {
	submissions.identify(tx, s)
	s.Traceparent = tx.Traceparent
	s.CreatedAt, s.MessageID = tx.Now, strings.ToUpper(strings.Replace(string(s.ID), "_", "", 1))
}

// Submission returns a submission, or nil.
func (r *Reader) Submission(id bus.ID) *Submission { return submissions.get(r, id) }

// SubmissionID returns the id of the submission that has a MsgId, or "" if that is not of our making.
func SubmissionID(messageID string) bus.ID {
	number, ours := strings.CutPrefix(strings.ToLower(messageID), kindSubmission)
	if id := bus.ID(kindSubmission + "_" + number); ours && IsID(id) {
		return id
	}
	return ""
}

// SaveSubmission creates or updates a submission.
func (tx *Tx) SaveSubmission(s *Submission) { submissions.save(tx, s, s) }

// Submissions returns a page of submissions.
func (r *Reader) Submissions(page bus.Page) ([]*Submission, bus.More) {
	return submissions.page(r, filter{}, page, newestFirst)
}

// DueSubmissions returns the submissions that are due in a lane.
func (r *Reader) DueSubmissions(lane Lane, limit int) []*Submission {
	return submissions.due(r, lane, limit)
}

// DueSubmissionCount counts the submissions that are being sent or watched, on any link.
func (r *Reader) DueSubmissionCount() int {
	return int(r.number(`SELECT count(*) FROM submissions WHERE due IS NOT NULL`))
}

// BankFile is a file that has come over a host-to-host link. Its content is its [Upload].
type BankFile struct {
	bus.BankFile
	BankFileState
	Log
}

// BankFileState is the part of a bank's file that the API does not show.
type BankFileState struct {
	Upload Upload `json:"upload"`
	// Tries numbers the attempts at reading it. Only the latest may write.
	Tries int `json:"tries,omitzero"`
	Due   Due `json:"due,omitzero"`
}

// BankUpload names the content of one version of a bank's file.
func BankUpload(link bus.Link, version string) Upload {
	return Upload("bank/" + string(link) + "/" + version)
}

// Item returns the file as the API shows it.
func (f *BankFile) Item() bus.BankFile { return f.BankFile }

func (f *BankFile) due() Due { return f.Due }

func (f *BankFile) headline() headline { return headline{"bank_files", string(f.Status), "", ""} }

var bankFiles = &table[BankFile]{
	schema:   bankFileRows,
	fields:   func(f *BankFile) fields { return fields{&f.ID, kindBankFile, &f.BankFile, &f.BankFileState} },
	searched: func(f *BankFile) row { return f.Due.columns(f.Upload) },
}

// BankFile returns a bank's file, or nil.
func (r *Reader) BankFile(id bus.ID) *BankFile { return bankFiles.get(r, id) }

// HasBankFile reports whether a version of a bank's file has come whole.
func (r *Reader) HasBankFile(upload Upload) bool {
	return r.number(`SELECT count(*) FROM bank_files WHERE version = ?`, upload) > 0
}

// SaveBankFile creates or updates a bank's file.
func (tx *Tx) SaveBankFile(f *BankFile) { bankFiles.save(tx, f, f) }

// BankFiles returns a page of the banks' files.
func (r *Reader) BankFiles(page bus.Page) ([]*BankFile, bus.More) {
	return bankFiles.page(r, filter{}, page, newestFirst)
}

// DueBankFiles returns the banks' files that are due in a lane.
func (r *Reader) DueBankFiles(lane Lane, limit int) []*BankFile {
	return bankFiles.due(r, lane, limit)
}
