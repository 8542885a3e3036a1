package store

import (
	"fmt"
	"math"
	"strings"

	"github.com/bankgate/bankgate/bus"
)

// maxFindings bounds what each comparison reports.
const maxFindings = 100

// BookFindings compares the balances with the ledger, and the ledger with the
// records that its entries point to, and says what differs.
func (r *Reader) BookFindings() []string {
	var findings []string
	report := func(format string) func(row) {
		return func(values row) { findings = append(findings, fmt.Sprintf(format, values...)) }
	}
	r.query(report("client %v: the %v balance differs from its ledger entries by %v cents available and %v cents frozen"), `
		SELECT uid, currency, CAST(sum(available) AS BIGINT), CAST(sum(frozen) AS BIGINT) FROM (
			SELECT uid, currency, available, frozen FROM balances
			UNION ALL
			SELECT uid, currency,
				CASE WHEN from_book = 'available' THEN amount ELSE 0 END - CASE WHEN to_book = 'available' THEN amount ELSE 0 END,
				CASE WHEN from_book = 'frozen' THEN amount ELSE 0 END - CASE WHEN to_book = 'frozen' THEN amount ELSE 0 END
			FROM ledger
		) AS sums GROUP BY uid, currency HAVING sum(available) <> 0 OR sum(frozen) <> 0 LIMIT ?`, maxFindings)
	r.query(report("ledger entry %v (%v) belongs to no transfer of its client and currency"), `
		SELECT id, kind FROM ledger WHERE kind NOT IN ('adjust', 'correction') AND NOT EXISTS (
			SELECT 1 FROM transfers WHERE transfers.id = ledger.item_id AND transfers.uid = ledger.uid AND transfers.currency = ledger.currency
		) LIMIT ?`, maxFindings)
	r.query(report("ledger entry %v is a correction that two operators did not approve"), `
		SELECT id FROM ledger WHERE kind = 'correction' AND NOT EXISTS (
			SELECT 1 FROM proposals WHERE proposals.id = ledger.item_id AND proposals.status = 'approved'
		) LIMIT ?`, maxFindings)
	r.query(report("ledger entry %v (%v) moves %v cents from %v to %v, which its kind never does"), `
		SELECT id, kind, amount, from_book, to_book FROM ledger WHERE amount <= 0 OR from_book = to_book
			OR kind = 'adjust' AND from_book || '>' || to_book NOT IN ('trading>available', 'available>trading')
			OR kind = 'correction' AND from_book || '>' || to_book NOT IN ('corrections>available', 'available>corrections')
		LIMIT ?`, maxFindings)
	r.query(report("client %v is overdrawn in %v, though no bank took money back"), `
		SELECT uid, currency FROM balances WHERE available < 0 AND (uid, currency) NOT IN (
			SELECT uid, currency FROM ledger WHERE kind IN ('refund', 'correction') AND from_book = 'available'
		) LIMIT ?`, maxFindings)
	owned := ""
	for _, t := range []*schema{transferRows, proposalRows, cardRows, mandateRows, breakRows, ledgerRows} {
		owned += ` AND NOT EXISTS (SELECT 1 FROM ` + t.name + ` WHERE ` + t.name + `.id = journal.item_id)`
	}
	r.query(report("row %v has the events of a record that is gone"),
		`SELECT DISTINCT item_id FROM journal WHERE uid <> ''`+owned+` LIMIT ?`, maxFindings)
	return findings
}

// LastEvent returns an item as its latest event shows it, or the zero item.
func LastEvent[Item any](r *Reader, id bus.ID) (item Item) {
	var last []sealed
	r.rows(journalRows, func(s sealed) { last = append(last, s) }, `item_id = ? AND audience > 0 ORDER BY id DESC LIMIT 1`, rowOf(id))
	for _, event := range r.events(last) {
		r.decode(string(event.Data), &item)
	}
	return item
}

// Posting is a ledger entry as it changes a client's available balance.
type Posting struct {
	Row      int64
	UID      bus.UID
	Currency bus.Currency
	Amount   bus.Amount
}

// Same reports whether two postings make the same change.
func (p Posting) Same(other Posting) bool {
	other.Row = p.Row
	return p == other
}

const postingColumns = `id, uid, currency, CASE WHEN from_book = 'available' THEN -amount ELSE amount END`

func postingOf(values row) Posting {
	return Posting{values.int(0), bus.UID(values.text(1)), bus.Currency(values.text(2)), bus.Amount(values.int(3))}
}

// Postings returns a proposal's entries.
func (r *Reader) Postings(proposal bus.ID) (postings []Posting) {
	r.query(func(values row) { postings = append(postings, postingOf(values)) },
		`SELECT `+postingColumns+` FROM ledger WHERE item_id = ? LIMIT ?`, rowOf(proposal), maxFindings)
	return postings
}

// Adjustments goes through the ledger's adjustments, and the accepted requests that
// name an amount and made no record, in the order of their writing. Neither function may query.
func (r *Reader) Adjustments(entry func(Posting), request func(digest Digest, content string)) {
	for after := int64(0); after < math.MaxInt64 && r.err == nil; {
		var requests []sealed
		r.rows(requestRows, func(s sealed) { requests = append(requests, s) }, `id > ? ORDER BY id LIMIT ?`, after, maxPage)
		upTo := int64(math.MaxInt64)
		if len(requests) == maxPage {
			upTo = requests[maxPage-1].int(0)
		}
		requestsBefore := func(id int64) {
			for ; len(requests) > 0 && requests[0].int(0) <= id; requests = requests[1:] {
				s := requests[0]
				if s.part(resultPart)+s.part(refusalPart) == "" && strings.Contains(s.part(contentPart), `"amount":`) {
					request(digestIn(s), s.part(contentPart))
				}
			}
		}
		r.query(func(values row) {
			requestsBefore(values.int(0))
			entry(postingOf(values))
		}, `SELECT `+postingColumns+` FROM ledger WHERE kind = 'adjust' AND id > ? AND id <= ? ORDER BY id`, after, upTo)
		requestsBefore(upTo)
		after = upTo
	}
}

// MissingTriggers names the triggers that no longer keep the ledger, the journal and the audit log append-only.
func (r *Reader) MissingTriggers() (missing []string) {
	working, suffixes := r.session.triggers()
	present := map[string]bool{}
	r.query(func(values row) { present[values.text(0)] = true }, working)
	for _, table := range []string{"commits", "ledger", "journal", "audit"} {
		for _, suffix := range suffixes {
			if !present[table+suffix] {
				missing = append(missing, table+suffix)
			}
		}
	}
	return missing
}

// IsDue reports whether a transfer's row is in a lane. The time there is outside its seal.
func (r *Reader) IsDue(id bus.ID) bool {
	return r.number(`SELECT count(*) FROM transfers WHERE id = ? AND due IS NOT NULL`, rowOf(id)) > 0
}

// CountEntries counts the ledger's entries.
func (r *Reader) CountEntries() int { return int(r.number(`SELECT count(*) FROM ledger`)) }
