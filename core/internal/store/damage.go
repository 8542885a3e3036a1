package store

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/bankgate/bankgate/core/internal/store/seal"
)

// fault is what is wrong with a row, as the end of a sentence about it.
type fault string

const (
	altered  fault = "fails its seal: it has been altered, or was not written with this key"
	outdated fault = "is not the version that was last written: an older one has been put back"
	missing  fault = "has been deleted"
	revived  fault = "is in no commit: it has been put back after its deletion, or the chain has been cut"
	unlinked fault = "does not follow the commit before it: the chain has been cut there"
	lost     fault = "was published as the chain's head, and is gone: the store has been put back to an earlier time"
)

// DamageError is a row that something other than bankgate has changed. As an error, it fails the operation that needed the row.
type DamageError struct {
	key   rowKey
	fault fault
	// stem is that of a request.
	stem int64
}

// Row names the row by its table and its key.
func (d *DamageError) Row() string { return d.key.String() }

func (d *DamageError) Error() string {
	if kinds := idKinds[d.key.table]; len(kinds) > 0 {
		also := makeID(kinds[0], d.key.id)
		for _, kind := range kinds[1:] {
			also += " or " + makeID(kind, d.key.id)
		}
		return fmt.Sprintf("row %s (%s) %s", d.key, also, d.fault)
	}
	return fmt.Sprintf("row %s %s", d.key, d.fault)
}

// idKinds gives what the ids of each table's records begin with.
var idKinds = map[byte][]string{
	commitRows.code: {kindCommit}, cardRows.code: {kindCard}, mandateRows.code: {kindMandate},
	transferRows.code: {kindWithdrawal, kindDeposit}, proposalRows.code: {kindProposal}, alertRows.code: {kindAlert},
	runRows.code: {kindRun}, breakRows.code: {kindBreak}, submittedRows.code: {kindSubmission}, bankFileRows.code: {kindBankFile},
	ledgerRows.code: {kindEntry}, journalRows.code: {kindEvent}, auditRows.code: {kindAudit}, fileRows.code: {kindFile},
}

// report tells whoever reads [Store.Damaged], and returns the damage as an error.
func (r *Reader) report(key rowKey, wrong fault) error {
	d := &DamageError{key: key, fault: wrong}
	select {
	case r.store.damaged <- d:
	default: // Enough are waiting to raise the alarm.
	}
	return d
}

// Damaged gives the damage that operations come upon. A nil one means that there is some, which [Reader.CheckSeals] would name.
func (s *Store) Damaged() <-chan *DamageError { return s.damaged }

func (s *Store) askForPatrol() {
	select {
	case s.damaged <- nil:
	default:
	}
}

// Distrust has the writer act on what [Reader.CheckSeals] found: it reads every row afresh, and refuses a lost request's repeat.
func (tx *Tx) Distrust(found []*DamageError) {
	tx.flushSettings()
	tx.flush("")
	tx.cache.drop()
	for _, d := range found {
		if d.stem != 0 {
			tx.batch.pins.expectRequest(d.stem)
		}
	}
}

// buckets is how many sums the rows are spread over, so that only those of a sum that is off need be held in memory.
const buckets = 1 << 16

// CheckSeals opens every row and holds it to the chain. It returns up to a hundred faults, those of the earliest rows first.
func (r *Reader) CheckSeals() []*DamageError {
	faults := map[rowKey]*DamageError{}
	note := func(key rowKey, wrong fault) {
		if faults[key] == nil && len(faults) < maxFindings {
			faults[key] = &DamageError{key: key, fault: wrong}
		}
	}
	off := make([]seal.Mark, buckets)
	r.walkChain(func(c *commit) {
		for e := range c.all() {
			off[e.key.slot()%buckets] += e.now - e.was
		}
	}, note)
	for _, t := range sealedTables {
		r.query(func(stored row) {
			key := t.keyOf(stored)
			mark := key.mark(r.key, stored.body())
			off[key.slot()%buckets] -= mark
			if _, genuine := t.open(r.key, stored); !genuine {
				note(key, altered)
				off[key.slot()%buckets]++ // So that its entry is looked up.
			}
		}, t.selecting+`1 = 1`)
	}
	if slices.ContainsFunc(off, func(sum seal.Mark) bool { return sum != 0 }) {
		r.nameStrays(off, faults, note)
	}
	return slices.SortedFunc(maps.Values(faults), func(a, b *DamageError) int {
		return cmp.Or(cmp.Compare(a.key.id, b.key.id), cmp.Compare(a.key.name, b.key.name))
	})
}

// nameStrays compares the chain with the tables row by row, for the rows of the sums that are off.
func (r *Reader) nameStrays(off []seal.Mark, faults map[rowKey]*DamageError, note func(rowKey, fault)) {
	looked := 0
	for i := range off {
		if off[i] != 0 {
			if looked++; looked > maxFindings {
				off[i] = 0
			}
		}
	}
	latest := map[rowKey]entry{}
	r.walkChain(func(c *commit) {
		for e := range c.all() {
			if off[e.key.slot()%buckets] != 0 {
				latest[e.key] = e
			}
		}
	}, func(rowKey, fault) {})
	seen := map[rowKey]bool{}
	for _, t := range sealedTables {
		r.query(func(values row) {
			key := t.keyOf(values)
			if off[key.slot()%buckets] == 0 {
				return
			}
			switch want := latest[key].now; {
			case want == 0 || seen[key]:
				note(key, revived)
			case want != key.mark(r.key, values.body()):
				note(key, outdated)
			}
			seen[key] = true
		}, t.selectingMarks()+`1 = 1`)
	}
	for key, e := range latest {
		if e.now != 0 && !seen[key] {
			note(key, missing)
		}
		if d := faults[key]; d != nil {
			d.stem = e.stem
		}
	}
}
