package reconciliation

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/breaks"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/internal/statement"
	"github.com/bankgate/bankgate/protocol"
)

const (
	// maxRefBytes is the most that operators can record.
	maxRefBytes = 64
	// maxWords bounds the words of one line that are tried as a recorded reference.
	maxWords = 64
	// distinctive is the length from which a word that equals a recorded reference is no coincidence.
	distinctive = 8
)

// wholeOwnRef is one of our references with nothing round it. It may be one that a restore has lost.
var wholeOwnRef = regexp.MustCompile(`^W[A-Z2-7]{13,17}[0-9]{0,2}$`)

var lineStatuses = map[statement.Status]link.LineStatus{
	statement.Booked: link.LineBooked, statement.Pending: link.LinePending, statement.Rejected: link.LineRejected,
}

// matcher finds the references of a page of lines.
type matcher struct {
	work.View
	method bus.Method
	// awaited has the amounts of the method's withdrawals whose bank reference is yet to be recorded.
	awaited map[bus.Amount]bool
}

// match returns the stored lines of each payment, under the reference by which [breaks.FindPayment] finds its withdrawal.
// A line with no reference has none yet, and a line of zero is left out.
func (m matcher) match(payments []statement.Line) [][]store.ImportedLine {
	words := make([][]link.Ref, len(payments))
	for i := range payments {
		words[i] = wordsOf(&payments[i])
	}
	recorded := m.RecordedAmong(slices.Concat(words...))
	lines := make([][]store.ImportedLine, len(payments))
	for i := range payments {
		if payments[i].Amount > 0 {
			lines[i] = m.matchOne(&payments[i], words[i], recorded)
		}
	}
	return lines
}

func (m matcher) matchOne(payment *statement.Line, words []link.Ref, recorded map[link.Ref]bool) []store.ImportedLine {
	line := plainLine(payment)
	known := slices.DeleteFunc(slices.Clone(words), func(word link.Ref) bool { return !recorded[word] })
	switch own := m.ownWithdrawals(payment); {
	case len(own) > 1:
		return share(line, own)
	case len(own) == 1:
		// Operators know a payment by the reference that they recorded, so that is kept where it names this one alone.
		line.Ref = own[0].FirstRef()
		if ref := breaks.RecordedRef(own[0]); slices.Contains(known, ref) {
			if named := breaks.Recorded(m.View, m.method, line.Currency, ref); len(named) == 1 && named[0].ID == own[0].ID {
				line.Ref = ref
			}
		}
		return []store.ImportedLine{line}
	}
	for _, word := range known {
		if m.names(word, line) {
			line.Ref = word
			return []store.ImportedLine{line}
		}
	}
	if lost := slices.IndexFunc(payment.References(), wholeOwnRef.MatchString); lost >= 0 {
		line.Ref = link.Ref(payment.References()[lost])
	}
	if line.Direction == bus.Withdrawal && m.awaited[line.Amount] {
		line.Mentions = slices.DeleteFunc(words, func(word link.Ref) bool { return word == line.Ref })
	}
	return []store.ImportedLine{line}
}

// plainLine returns a payment under the bank's reference, or under the first other that has a digit.
func plainLine(payment *statement.Line) store.ImportedLine {
	line := store.ImportedLine{Line: link.Line{
		Direction: bus.Withdrawal, Currency: payment.Currency, Amount: payment.Amount, Status: lineStatuses[payment.Status], At: payment.Date.Start(),
	}}
	if payment.Direction == statement.Credit {
		line.Direction = bus.Deposit
	}
	if payment.Status == statement.Rejected {
		// The gate takes a rejection from before its withdrawal was made for a sign of a lost order.
		line.At = payment.Date.AddDays(1).Start().Add(-time.Second)
	}
	if refs := payment.References(); len(refs) > 0 {
		line.Ref = refOf(refs[max(slices.IndexFunc(refs, hasDigit), 0)])
		line.BankRef = string(line.Ref)
	}
	return line
}

func hasDigit(text string) bool { return strings.ContainsAny(text, "0123456789") }

func refOf(text string) link.Ref {
	compact := strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return -1
		}
		return r
	}, protocol.Compact(text))
	return link.Ref(strings.ToValidUTF8(compact[:min(len(compact), maxRefBytes)], ""))
}

// names reports whether a word is the recorded reference of a line's payment. A short or common one needs the amount to agree.
func (m matcher) names(word link.Ref, line store.ImportedLine) bool {
	transfers := breaks.Recorded(m.View, m.method, line.Currency, word)
	if len(transfers) == 0 {
		return false
	}
	if word == line.Ref || len(word) >= distinctive && hasDigit(string(word)) && !statement.IsPlaceholder(string(word)) {
		return true
	}
	var total bus.Amount
	for _, t := range transfers {
		total += t.Payable()
	}
	return total == line.Amount || slices.ContainsFunc(transfers, func(t *store.Transfer) bool { return t.Payable() == line.Amount })
}

// wordsOf returns what in a payment could be a recorded reference: its references, then the words of those and of its text.
func wordsOf(payment *statement.Line) (words []link.Ref) {
	add := func(text string) {
		if len(words) == maxWords || text == "" || len(text) > 2*maxRefBytes {
			return
		}
		if word := refOf(text); word != "" && !slices.Contains(words, word) {
			words = append(words, word)
		}
	}
	refs := payment.StatedReferences()
	for _, ref := range refs {
		add(ref)
	}
	apart := func(r rune) bool {
		return r > unicode.MaxASCII || r != '-' && !unicode.IsLetter(r) && !unicode.IsDigit(r)
	}
	var joined []string
	for _, text := range slices.Concat(refs, payment.Text) {
		if len(words) == maxWords || !hasDigit(text) {
			continue
		}
		// A reference may be wrapped over two lines, hold a slash or a dash, or be written in groups.
		parts := strings.FieldsFunc(text, apart)
		unwrapped := strings.FieldsFunc(strings.ReplaceAll(text, "\n", ""), apart)
		undashed := strings.FieldsFunc(text, func(r rune) bool { return r == '-' || apart(r) })
		for _, word := range slices.Concat(parts, unwrapped, strings.Fields(text), undashed, []string{text}) {
			if len(word) >= 4 && hasDigit(word) {
				add(word)
			}
		}
		for i := 1; i < len(parts) && len(joined) < maxWords; i++ {
			if hasDigit(parts[i]) {
				joined = append(joined, parts[i-1]+parts[i])
			}
		}
	}
	for _, word := range joined {
		add(word)
	}
	return words
}

// ownWithdrawals returns those whose reference stands anywhere in a payment: whole, cut short, or broken by a line's or a cell's end.
func (m matcher) ownWithdrawals(payment *statement.Line) (found []*store.Transfer) {
	text := strings.Map(func(r rune) rune {
		if r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			return -1
		}
		return unicode.ToUpper(r)
	}, protocol.Clean(strings.Join(slices.Concat(payment.StatedReferences(), payment.Text), "")))
	seen := map[bus.ID]bool{}
	for at := range len(text) {
		if text[at] != 'W' {
			continue
		}
		if t := m.WithdrawalStartingText(text[at:min(at+maxRefBytes, len(text))]); t != nil && !seen[t.ID] {
			seen[t.ID] = true
			found = append(found, t)
		}
	}
	return found
}

// share divides a line among the withdrawals that it names. If their amounts do not make its own, the last takes the
// difference or, when that leaves nothing, some get none: each is then kept from being paid again, and is a break.
func share(line store.ImportedLine, own []*store.Transfer) []store.ImportedLine {
	lines := make([]store.ImportedLine, len(own))
	left := line.Amount
	for i, t := range own {
		lines[i] = line
		lines[i].Ref, lines[i].Amount = t.FirstRef(), min(t.Payable(), left)
		left -= lines[i].Amount
	}
	lines[len(lines)-1].Amount += left
	return lines
}

// namer gives a reference of its own to each line of a day that has none, or only a word that any payment might have.
type namer map[namerKey]int

type namerKey struct {
	word      link.Ref
	direction bus.Direction
	amount    bus.Amount
}

// name returns a line's reference. The first debit and the first credit with a word keep it.
func (n namer) name(v work.View, method bus.Method, line link.Line) link.Ref {
	if line.Ref != "" {
		if hasDigit(string(line.Ref)) || store.IsOwnRefWithin(line.Ref, link.MinRef) {
			return line.Ref
		}
		first := namerKey{word: line.Ref, direction: line.Direction}
		if n[first]++; n[first] == 1 || len(breaks.Recorded(v, method, line.Currency, line.Ref)) > 0 {
			return line.Ref
		}
	}
	key := namerKey{line.Ref, line.Direction, line.Amount}
	n[key]++
	return numbered(line, n[key])
}

func numbered(line link.Line, nth int) link.Ref {
	return link.Ref(fmt.Sprintf("(%s %s %s %s #%d)", cmp.Or(line.Ref, "none"), protocol.DateOf(line.At), line.Direction, line.Amount, nth))
}
