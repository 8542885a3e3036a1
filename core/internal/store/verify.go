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
	r.query(report("row %v has the events of a record that is gone"), `
		SELECT DISTINCT item_id FROM journal WHERE
			(type LIKE 'deposits.%' OR type LIKE 'withdrawals.%') AND NOT EXISTS (SELECT 1 FROM transfers WHERE transfers.id = item_id)
			OR type LIKE 'proposals.%' AND NOT EXISTS (SELECT 1 FROM proposals WHERE proposals.id = item_id)
		LIMIT ?`, maxFindings)
	// The queries above go by the columns, and all else by the record.
	for _, table := range []string{"transfers", "proposals"} {
		r.query(func(values row) {
			if (rowOf(bus.ID(values.text(1))) != values.int(0) || values.int(2) == 0) && len(findings) < maxFindings {
				findings = append(findings, fmt.Sprintf("row %d of %s has another id or state than its record, %s", values.int(0), table, values.text(1)))
			}
		}, `SELECT id, substr(item, 8, 14), CAST(CASE WHEN item LIKE '%"status":"' || status || '"%' THEN 1 ELSE 0 END AS BIGINT) FROM `+table)
	}
	return findings
}

// LastEvent returns an item as its latest event shows it, or the zero item.
func LastEvent[Item any](r *Reader, id bus.ID) (item Item) {
	r.query(func(values row) { r.decode(values.text(0), &item) },
		`SELECT data FROM journal WHERE item_id = ? AND type <> '' ORDER BY id DESC LIMIT 1`, rowOf(id))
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
	r.query(func(values row) {
		if content := values.text(4); content != "" {
			request(Digest(values.text(1)), content)
		} else {
			entry(postingOf(values))
		}
	}, `SELECT `+postingColumns+`, '' FROM ledger WHERE kind = 'adjust' UNION ALL
		SELECT id, digest, '', 0, content FROM requests WHERE result = '' AND refusal = '' AND content LIKE '%"amount":%' ORDER BY 1`)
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
}

// Columns returns what a transfer's row says.
func (r *Reader) Columns(id bus.ID) (c Columns) {
	r.query(func(values row) {
		c = Columns{bus.Amount(values.int(0)), bus.Status(values.text(1)), values[2] != nil}
	}, `SELECT amount, status, due FROM transfers WHERE id = ?`, rowOf(id))
	return c
}

// CountEntries counts the ledger's entries.
func (r *Reader) CountEntries() int { return int(r.number(`SELECT count(*) FROM ledger`)) }
