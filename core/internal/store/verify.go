package store

import (
	"fmt"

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
				AND proposals.item LIKE '%"kind":"correction"%'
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
	return findings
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
func (r *Reader) Adjustments(entry func(Posting), request func(content string)) {
	r.query(func(values row) {
		if content := values.text(4); content != "" {
			request(content)
		} else {
			entry(postingOf(values))
		}
	}, `SELECT `+postingColumns+`, '' FROM ledger WHERE kind = 'adjust' UNION ALL
		SELECT id, '', '', 0, content FROM requests WHERE result = '' AND refusal = '' AND content LIKE '%"amount":%' ORDER BY 1`)
}

// MissingTriggers names the triggers that no longer keep the ledger, the journal and the audit log append-only.
func (r *Reader) MissingTriggers() (missing []string) {
	working, suffixes := r.session.triggers()
	present := map[string]bool{}
	r.query(func(values row) { present[values.text(0)] = true }, working)
	for _, table := range []string{"ledger", "journal", "audit"} {
		for _, suffix := range suffixes {
			if !present[table+suffix] {
				missing = append(missing, table+suffix)
			}
		}
	}
	return missing
}

// Columns is what a transfer's row says beside its JSON.
type Columns struct {
	Amount bus.Amount
	Status bus.Status
	IsDue  bool
	// LastEvent is the status in its latest event.
	LastEvent bus.Status
}

// Columns returns what a transfer's row and its latest event say.
func (r *Reader) Columns(id bus.ID) (c Columns) {
	r.query(func(values row) {
		c = Columns{bus.Amount(values.int(0)), bus.Status(values.text(1)), values[2] != nil, bus.Status(values.text(3))}
	}, `SELECT amount, status, due,
		(SELECT status FROM journal WHERE item_id = transfers.id AND type <> '' ORDER BY id DESC LIMIT 1) FROM transfers WHERE id = ?`, rowOf(id))
	return c
}

// CountEntries counts the ledger's entries.
func (r *Reader) CountEntries() int { return int(r.number(`SELECT count(*) FROM ledger`)) }
