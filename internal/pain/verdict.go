package pain

import (
	"cmp"
	"regexp"
	"slices"
)

// Verdict is what a status means for the money.
type Verdict string

// The verdicts.
const (
	// Undecided is no status, or one that says nothing of payment.
	Undecided Verdict = "undecided"
	// Accepted is not paid: the bank may yet refuse.
	Accepted Verdict = "accepted"
	// Settled says that our account has been debited. It means paid only at a bank that has agreed so.
	Settled Verdict = "settled"
	// Paid says that the payee's account has been credited.
	Paid    Verdict = "paid"
	Refused Verdict = "refused"
	// Duplicate refuses a second copy. The first may be paid.
	Duplicate Verdict = "duplicate"
)

const rejected = "RJCT"

var (
	verdicts = map[string]Verdict{
		"RCVD": Accepted, "PDNG": Accepted, "ACTC": Accepted, "ACCP": Accepted, "ACSP": Accepted, "ACWC": Accepted, "ACFC": Accepted,
		"ACSC": Settled, "ACCC": Paid, rejected: Refused,
	}
	duplicateCodes = []string{"DU01", "DU02", "DU03", "DU04", "DU05", "AM05", "DUPL", "RF01"}
	// duplicateWords errs on the side of doubt, which only troubles an operator.
	duplicateWords = regexp.MustCompile(`(?i)dupl|\bdupe?s?\b|doppel|already|unique|repeat|twice|previous|` +
		`been (used|received|processed|paid|sent)|重複|重复|重覆|已存在`)
)

// Verdict says what a status means, within those of its block and its file, the nearest first.
func (s Status) Verdict(within ...Status) Verdict {
	levels := append([]Status{s}, within...)
	verdict := cmp.Or(verdicts[Nearest(levels...).Code], Undecided)
	if verdict == Refused && slices.ContainsFunc(levels, Status.namesDuplicate) {
		return Duplicate
	}
	return verdict
}

// Nearest returns the first status that has a code.
func Nearest(levels ...Status) Status {
	for _, status := range levels {
		if status.Code != "" {
			return status
		}
	}
	return Status{}
}

func (s Status) namesDuplicate() bool {
	return duplicateWords.MatchString(s.Text) || slices.ContainsFunc(s.Reasons, func(reason string) bool {
		return slices.Contains(duplicateCodes, reason) || duplicateWords.MatchString(reason)
	})
}
