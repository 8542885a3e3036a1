package store

import (
	"cmp"
	"strconv"
	"strings"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/protocol"
)

// An id is its kind, an underscore and the row's number in base 36, padded so that ids sort as text.
const (
	kindWithdrawal = "wd"
	kindDeposit    = "dp"
	kindCard       = "cd"
	kindMandate    = "md"
	kindProposal   = "pp"
	kindAlert      = "al"
	kindRun        = "rc"
	kindBreak      = "br"
	kindFile       = "fl"
	kindSubmission = "sb"
	kindBankFile   = "bf"
	kindEvent      = "ev"
	kindEntry      = "le"
	kindCommit     = "hd"
	kindAudit      = "au"

	idDigits = 11
)

func makeID(kind string, n int64) bus.ID {
	digits := strconv.FormatInt(n, 36)
	return bus.ID(kind + "_" + strings.Repeat("0", max(0, idDigits-len(digits))) + digits)
}

// rowOf returns an id's row number, or zero if it is not an id.
func rowOf(id bus.ID) int64 {
	if len(id) != 3+idDigits || id[2] != '_' {
		return 0
	}
	n, err := strconv.ParseInt(string(id[3:]), 36, 64)
	if err != nil {
		return 0
	}
	return n
}

// IsID reports whether text has the form of an id.
func IsID(id bus.ID) bool { return rowOf(id) > 0 }

// CompareIDs orders ids of any kinds by when they were made.
func CompareIDs(a, b bus.ID) int { return cmp.Compare(rowOf(a), rowOf(b)) }

// EventsFrom returns the cursor before every event committed from a wall time on.
func EventsFrom(t time.Time) bus.ID { return makeID(kindEvent, t.UnixMicro()) }

// CommittedAt returns the wall time at which an id was given out.
func CommittedAt(id bus.ID) time.Time { return fromMicros(rowOf(id)) }

func fromMicros(n int64) time.Time { return time.UnixMicro(n).In(protocol.HongKong()) }

// ClientOf returns whose an item is, or "" if there is no such item or it is nobody's.
func (r *Reader) ClientOf(id bus.ID) bus.UID {
	kind, _, _ := strings.Cut(string(id), "_")
	switch kind {
	case kindWithdrawal, kindDeposit:
		return cmp.Or(r.Transfer(id), &Transfer{}).UID
	case kindCard:
		return cmp.Or(r.Card(id), &Card{}).UID
	case kindMandate:
		return cmp.Or(r.Mandate(id), &Mandate{}).UID
	case kindProposal:
		return cmp.Or(r.Proposal(id), &Proposal{}).UID
	case kindBreak:
		return cmp.Or(r.Break(id), &Break{}).UID
	case kindFile:
		return cmp.Or(r.File(id), &bus.File{}).UID
	}
	return ""
}
