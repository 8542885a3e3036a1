package store

import (
	"strings"
	"time"

	"github.com/bankgate/bankgate/bus"
)

// Lane is a queue of due work: "<table>/<purpose>", and "/<channel>" where each bank has its own.
type Lane string

// The lanes that all banks share.
const (
	// TimerLane holds transfers that wait for a time.
	TimerLane Lane = "transfers/timer"
	// ScreeningLane holds wires whose payee is to be screened.
	ScreeningLane Lane = "transfers/screen"
	// WebhookLane holds alerts that are to be delivered.
	WebhookLane Lane = "alerts/webhook"
)

// SendLane holds a bank's orders that wait to be sent.
func SendLane(channel bus.Channel) Lane { return "transfers/send/" + Lane(channel) }

// AskLane holds the orders that a bank is to be asked about.
func AskLane(channel bus.Channel) Lane { return "transfers/ask/" + Lane(channel) }

// DeclineLane holds the requests of a bank's customers that it is to be told are refused.
func DeclineLane(channel bus.Channel) Lane { return "transfers/decline/" + Lane(channel) }

// MandateLane holds the mandates that a bank is to be called about.
func MandateLane(channel bus.Channel) Lane { return "mandates/call/" + Lane(channel) }

// StatementLane holds the reconciliations of a bank or, with no channel, of imported statements.
func StatementLane(channel bus.Channel) Lane { return "reconciliations/run/" + Lane(channel) }

// SubmissionLane holds a link's submissions that are to be sent, or looked at again.
func SubmissionLane(link bus.Link) Lane { return "submissions/follow/" + Lane(link) }

// BankFileLane holds the files that have come over a link, and are to be read.
func BankFileLane(link bus.Link) Lane { return "bank_files/read/" + Lane(link) }

func (l Lane) table() string {
	table, _, _ := strings.Cut(string(l), "/")
	return table
}

// Due is when, and in which lane, a record next needs work. The zero Due is never.
type Due struct {
	Lane Lane      `json:"lane"`
	At   time.Time `json:"at"`
}

func (d Due) columns(rest ...any) row { return append(rest, orNull(d.Lane), timeOrNull(d.At)) }

// NextDue returns when a lane's earliest work is due, or the zero time if it has none.
func (r *Reader) NextDue(lane Lane) (at time.Time) {
	r.query(func(values row) { at = values.time(0) },
		`SELECT due FROM `+lane.table()+` WHERE lane = ? AND due IS NOT NULL ORDER BY due LIMIT 1`, lane)
	return at
}

// Depth counts a lane's work, due or not.
func (r *Reader) Depth(lane Lane) int {
	return int(r.number(`SELECT count(*) FROM `+lane.table()+` WHERE lane = ? AND due IS NOT NULL`, lane))
}

// PutOffFirst moves a lane's earliest work to a later time, without reading its record.
func (tx *Tx) PutOffFirst(lane Lane, by time.Duration) {
	tx.exec(`UPDATE `+lane.table()+` SET due = ? WHERE id = (SELECT id FROM `+lane.table()+` WHERE lane = ? AND due IS NOT NULL ORDER BY due, id LIMIT 1)`, tx.Now.Add(by), lane)
}
