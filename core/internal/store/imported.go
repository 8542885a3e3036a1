package store

import (
	"maps"
	"slices"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
)

// An imported statement is stored a page at a time while its copy is staged, and no reader sees it.
// The commit that starts its runs makes it the day's current copy, and hides the one before.

const (
	// mentionSuffix makes the source of the rows that each tie a word of a line's text to that line, whose row is in their amount.
	mentionSuffix = "#"
)

// ImportedLine is a line of a manual method's statement, to be stored.
type ImportedLine struct {
	link.Line
	// BankRef is the bank's own reference, which Ref is not if the line bears a better one.
	BankRef string
	// Mentions are the words of its text that operators may yet record as its reference.
	Mentions []link.Ref
}

func (s Source) imported() bool { return strings.HasPrefix(string(s), string(ManualRoute(""))) }

// AddImported appends a line to a manual method's statement.
func (tx *Tx) AddImported(s Statement, line ImportedLine) {
	tx.forget(currentKey(s.Source, s.Day))
	// Such a line has no account number, so that column holds the bank's reference.
	line.Number = line.BankRef
	row := tx.addLine(s, line.Line)
	s.Source += mentionSuffix
	for _, ref := range line.Mentions {
		tx.addLine(s, link.Line{Ref: ref, Amount: bus.Amount(row), At: line.At})
	}
}

// LinesMentioning returns the lines whose text has a reference that they were not stored under.
func (r *Reader) LinesMentioning(source Source, ref link.Ref) (lines []Line) {
	for _, mention := range r.lines(`ref = ? AND source || '' = ? ORDER BY id LIMIT ?`, blind(r, ref), source+mentionSuffix, maxPage) {
		lines = append(lines, r.lines(`id = ? AND ref <> ?`, mention.Amount, blind(r, ref))...)
	}
	return r.current(lines)
}

// MoveLine puts a line under another reference.
func (tx *Tx) MoveLine(line Line, ref link.Ref) {
	line.Ref, line.Number = ref, line.BankRef
	if _, found := tx.one(lineRows, line.Row); found {
		tx.put(lineRows, lineValues(line.Row, line.Statement, line.Line))
	}
}

func currentKey(source Source, day bus.Date) cacheKey {
	return cacheKey{"current statements", string(source) + " " + string(day)}
}

// CurrentStatement returns the copy of a manual method's day that counts. Its Copy is zero if the day has none.
func (r *Reader) CurrentStatement(source Source, day bus.Date) Statement {
	return cached(r, currentKey(source, day), func() Statement {
		const latestBefore = `SELECT copy FROM statement_lines WHERE source = ? AND day = ? AND copy < ? ORDER BY copy DESC LIMIT 1`
		s := Statement{source, day, r.number(latestBefore, source, day, int64(1)<<62)}
		for s.Copy != 0 && slices.Contains(r.Staged(), s) {
			s.Copy = r.number(latestBefore, source, day, s.Copy)
		}
		// A day with no lines has only its run.
		if run := r.LatestRun(source, day); run != nil {
			s.Copy = max(s.Copy, run.Copy)
		}
		return s
	})
}

// current leaves out the imported lines that do not count yet, or no longer do.
func (r *Reader) current(lines []Line) []Line {
	return slices.DeleteFunc(lines, func(line Line) bool {
		mention := strings.HasSuffix(string(line.Source), mentionSuffix)
		return mention || line.Source.imported() && line.Statement != r.CurrentStatement(line.Source, line.Day)
	})
}

// Staged returns the copies that are being imported, or whose import was broken off.
func (r *Reader) Staged() []Statement { return setting[[]Statement](r, "staged_statements") }

// Stage hides a copy's lines, present and to come.
func (tx *Tx) Stage(s Statement) {
	if !slices.Contains(tx.Staged(), s) {
		tx.putSetting("staged_statements", append(slices.Clip(tx.Staged()), s))
	}
}

// Unstage lets whatever lines a copy has count.
func (tx *Tx) Unstage(s Statement) {
	tx.forget(currentKey(s.Source, s.Day))
	tx.putSetting("staged_statements", slices.DeleteFunc(slices.Clone(tx.Staged()), func(other Statement) bool { return other == s }))
}

// DropStaged deletes a page of a staged copy's lines, and reports whether any may be left.
func (tx *Tx) DropStaged(s Statement) (more bool) {
	if !slices.Contains(tx.Staged(), s) {
		return false
	}
	if _, more = tx.dropCopies(s, s.Copy, s.Copy); !more {
		tx.Unstage(s)
	}
	return more
}

// inCopy selects a reference's lines in one copy. Its sums and joins keep the planner on the index of references.
const inCopy = `ref = ? AND source || day = ? AND copy + 0 = ?`

// HasLine reports whether one copy, staged or not, has a line with a reference.
func (r *Reader) HasLine(s Statement, ref link.Ref) bool {
	return r.number(`SELECT id FROM statement_lines WHERE `+inCopy+` LIMIT 1`, blind(r, ref), string(s.Source)+string(s.Day), s.Copy) != 0
}

// CountLike counts the lines of one copy, staged or not, that have a line's reference, direction, amount and status.
func (r *Reader) CountLike(s Statement, line link.Line) int {
	return int(r.number(`SELECT count(*) FROM statement_lines WHERE `+inCopy+` AND direction = ? AND amount = ? AND status = ?`,
		blind(r, line.Ref), string(s.Source)+string(s.Day), s.Copy, line.Direction, line.Amount, line.Status))
}

// CountSame is [Reader.CountLike] for the lines that have the bank's own reference in common too.
func (r *Reader) CountSame(s Statement, line ImportedLine) int {
	return int(r.number(`SELECT count(*) FROM statement_lines WHERE `+inCopy+` AND direction = ? AND amount = ? AND status = ? AND number = ?`,
		blind(r, line.Ref), string(s.Source)+string(s.Day), s.Copy, line.Direction, line.Amount, line.Status, blind(r, line.BankRef)))
}

// RecordedAmong returns those of some references that operators have recorded for a manual withdrawal.
func (r *Reader) RecordedAmong(refs []link.Ref) map[link.Ref]bool {
	asked, found := map[int64]link.Ref{}, map[link.Ref]bool{}
	for _, ref := range refs {
		asked[blind(r, ref)] = ref
	}
	for _, list := range inLists(slices.Collect(maps.Keys(asked))) {
		r.query(func(values row) { found[asked[values.int(0)]] = true },
			`SELECT DISTINCT manual_ref FROM transfers WHERE manual_ref IS NOT NULL AND manual_ref IN (`+placeholders(len(list))+`)`, list...)
	}
	return found
}

// WithdrawalStartingText returns the withdrawal whose reference, whole or cut short, a text starts with, or nil.
func (r *Reader) WithdrawalStartingText(text string) *Transfer {
	if !strings.HasPrefix(text, "W") || !IsOwnRefWithin(link.Ref(text), link.MinRef) {
		return nil
	}
	var found *Transfer
	// Two stems that are cut short can be the same, so the longest that names one withdrawal decides.
	for length := stemLength(link.MinRef); length <= min(len(text), stemLength(0)); length++ {
		bearers := slices.DeleteFunc(r.transfersLike(link.Ref(text[:length])), func(t *Transfer) bool {
			return !strings.HasPrefix(string(t.FirstRef()), text[:length])
		})
		if len(bearers) > 0 {
			found = bearers[0]
		}
		if len(bearers) <= 1 {
			break
		}
	}
	return found
}

// Mappings returns how operators have said that statements are read. They are shared: replace the list, never edit it.
func (r *Reader) Mappings() []bus.Mapping { return setting[[]bus.Mapping](r, "statement_mappings") }

// PutMappings saves that list.
func (tx *Tx) PutMappings(mappings []bus.Mapping) { tx.putSetting("statement_mappings", mappings) }
