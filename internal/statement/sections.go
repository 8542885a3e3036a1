package statement

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/bankgate/bankgate/internal/table"
)

// section is what a title such as "Rejected payments" says of the rows after it, where no column says it.
type section struct {
	status    Status
	direction Direction
}

var (
	sectionNoun = anyOf(`payments|transactions|transfers|items|records|entries|instructions|remittances|receipts|credits|debits|deposits|withdrawals`,
		`交易|付款|收款|[記记][錄录]|清[單单]|明[細细]|指示`)
	// These are fewer than a header's words, since "Deposit account transactions" go both ways.
	incoming = anyOf(`incoming|inward|received|receipts|credits|deposits`, `收款|[存轉转匯汇]入`)
	outgoing = anyOf(`outgoing|outward|sent|debits|withdrawals|payments and|and payments`, `付款|[支轉转匯汇]出`)
	// counted is a summary's line, such as "Rejected payments: 0".
	counted = regexp.MustCompile(`[:=]\s*\D{0,4}\d|^\d|\b(no|none|total)\b|合[計计]`)
)

// takeSection notes a row that is only a title, if that says what became of the payments or which way they went.
func (r *rowReader) takeSection(row table.Row) (taken bool) {
	const mostWords = 8
	if row.Sheet != r.sheet {
		r.sheet = row.Sheet
		r.beginSection(r.sectionOf(row.Sheet), fmt.Sprintf("the sheet %.40q", row.Sheet))
	}
	if filled(row) != 1 {
		return false
	}
	title := cmp.Or(row.Cells...)
	lower := strings.ToLower(title)
	if !sectionNoun.MatchString(lower) || counted.MatchString(lower) || len(wordsOf(title)) > mostWords {
		return false
	}
	found := r.sectionOf(title)
	if found == (section{}) {
		// "Payments" ends a section of receipts, and the title of a page does not.
		if len(wordsOf(title)) == 1 {
			r.section = found
		}
		return false
	}
	r.beginSection(found, "the title at "+row.Place())
	return true
}

func (r *rowReader) beginSection(s section, source string) {
	if r.section = s; s != (section{}) {
		r.notef("by %s, rows that do not say are read as %s", source, strings.TrimSpace(string(s.status)+" "+string(s.direction)))
	}
}

func (r *rowReader) sectionOf(title string) section {
	found := section{status: cmp.Or(r.hints.status(title), statusOf(title))}
	if found.status == "" && cameBack.MatchString(title) {
		found.status = Rejected
	}
	switch in, out := incoming.MatchString(strings.ToLower(title)), outgoing.MatchString(strings.ToLower(title)); {
	case r.hints.meaning(title) != "":
		found.direction = r.hints.direction(title)
	case in && !out:
		found.direction = Credit
	case out && !in:
		found.direction = Debit
	}
	return found
}

// apply completes a line whose row says no more than its amount.
func (s section) apply(l *layout, m movement, line *Line) {
	if s.direction == Credit && m.stated == "" && m.side == "" && !m.minus {
		line.Direction = Credit
	}
	if s.status != "" && line.Status == Booked && line.Direction == Debit && len(l.ranked(RoleStatus)) == 0 && l.one[RoleBalance] == nil {
		line.Status = s.status
	}
}
