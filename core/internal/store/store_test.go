package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/fixtures/need"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, options Options) *Store {
	t.Helper()
	s, err := Open(t.Context(), options)
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	return s
}

func inSQLite(t *testing.T) Options {
	return Options{Path: filepath.Join(t.TempDir(), "a folder?", "store #1.db")}
}

func inPostgres(t *testing.T) Options { return Options{URL: need.Postgres(t)} }

// onBoth is the one suite that both databases pass.
func onBoth(t *testing.T, test func(*testing.T, Options)) {
	t.Parallel()
	for name, where := range map[string]func(*testing.T) Options{"sqlite": inSQLite, "postgres": inPostgres} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, where(t))
		})
	}
}

func write(t *testing.T, s *Store, do func(*Tx)) {
	t.Helper()
	must(t, s.Write(t.Context(), func(tx *Tx) error { do(tx); return nil }))
}

func get[T any](t *testing.T, s *Store, read func(*Reader) T) T {
	t.Helper()
	found, err := Get(t.Context(), s, read)
	must(t, err)
	return found
}

func credit(tx *Tx, uid bus.UID, amount bus.Amount) {
	balance := tx.Balances(uid).In(bus.HKD)
	balance.Available += amount
	tx.SaveBalance(balance)
	tx.AddEntry("", uid, bus.HKD, Entry{Kind: EntryAdjust, From: Trading, To: Available, Amount: amount})
}

func available(t *testing.T, s *Store, uid bus.UID) bus.Amount {
	t.Helper()
	return get(t, s, func(r *Reader) bus.Amount { return r.Balances(uid).In(bus.HKD).Available })
}

func addTransfer(tx *Tx, uid bus.UID) *Transfer {
	transfer := &Transfer{Transfer: bus.Transfer{Direction: bus.Withdrawal, UID: uid, Currency: bus.HKD, Amount: 5, Status: bus.StatusProcessing, Channel: bus.CMB}}
	tx.NewTransfer(transfer)
	transfer.Notef(Service, "made for %s", uid)
	tx.SaveTransfer(transfer)
	return transfer
}

// together queues operations behind one that holds the writer, so that they form one batch.
func together(t *testing.T, s *Store, operations ...func(*Tx) error) []error {
	t.Helper()
	holding, release := make(chan struct{}), make(chan struct{})
	go s.Write(t.Context(), func(*Tx) error { close(holding); <-release; return nil }) //nolint:errcheck // It does nothing.
	<-holding
	queued := make([]*operation, len(operations))
	for i, run := range operations {
		queued[i] = &operation{run: run, done: make(chan struct{})}
		must(t, s.enqueue(t.Context(), queued[i]))
	}
	close(release)
	errs := make([]error, len(queued))
	for i, op := range queued {
		<-op.done
		errs[i] = op.err
	}
	return errs
}

func TestOperationsThatWaitTogetherShareACommit(t *testing.T) {
	onBoth(t, func(t *testing.T, options Options) {
		s := open(t, options)
		var commits atomic.Int64
		s.SetHooks(Hooks{Committed: func(int, time.Duration) { commits.Add(1) }})
		must(t, errors.Join(together(t, s, slices.Repeat([]func(*Tx) error{func(tx *Tx) error { credit(tx, "u", 1); return nil }}, 200)...)...))
		if got := available(t, s, "u"); got != 200 || commits.Load() != 1 {
			t.Errorf("%d cents after %d commits; want 200 after 1", got, commits.Load())
		}
	})
}

func TestAFailedOperationLeavesNothingAndHarmsNoOther(t *testing.T) {
	onBoth(t, func(t *testing.T, options Options) {
		s := open(t, options)
		var committed, abandoned atomic.Int64
		good := func(tx *Tx) error {
			credit(tx, "u", 1)
			tally := tx.Tally(bus.AlertBankErrors, bus.CMB)
			tx.PutTally(bus.AlertBankErrors, bus.CMB, Tally{Count: tally.Count + 1})
			tx.OnCommit(func() { committed.Add(1) })
			return nil
		}
		bad := func(fail func(*Tx) error) func(*Tx) error {
			return func(tx *Tx) error {
				_ = good(tx)
				tx.OnAbandon(func() { abandoned.Add(1) })
				return fail(tx)
			}
		}
		errs := together(t, s, good,
			bad(func(*Tx) error { return errors.New("refused late") }), good,
			bad(func(*Tx) error { panic("a fault") }), good,
			bad(func(tx *Tx) error { tx.Failf("an invariant"); return nil }), good,
			bad(func(tx *Tx) error { tx.AddEntry("", "u", bus.HKD, Entry{Amount: -1}); return nil }), good)
		for i, err := range errs {
			if (err != nil) != (i%2 == 1) {
				t.Errorf("operation %d: %v", i, err)
			}
		}
		tally := get(t, s, func(r *Reader) Tally { return r.Tally(bus.AlertBankErrors, bus.CMB) })
		if got := available(t, s, "u"); got != 5 || tally.Count != 5 || committed.Load() != 5 || abandoned.Load() < 4 {
			t.Errorf("balance %d, tally %d, %d committed, %d abandoned; want 5, 5, 5 and at least 4", got, tally.Count, committed.Load(), abandoned.Load())
		}
	})
}

func TestTwoWritersSeeEachOthersChanges(t *testing.T) {
	onBoth(t, func(t *testing.T, options Options) {
		var writers sync.WaitGroup
		stores := []*Store{open(t, options), open(t, options)}
		for i := range 40 {
			writers.Go(func() {
				write(t, stores[i%2], func(tx *Tx) {
					credit(tx, "u", 1)
					tx.PutTally(bus.AlertBankErrors, bus.CMB, Tally{Count: tx.Tally(bus.AlertBankErrors, bus.CMB).Count + 1})
					addTransfer(tx, "u")
				})
			})
		}
		writers.Wait()
		tally := get(t, stores[0], func(r *Reader) Tally { return r.Tally(bus.AlertBankErrors, bus.CMB) })
		if got := available(t, stores[1], "u"); got != 40 || tally.Count != 40 {
			t.Errorf("balance %d and tally %d; want 40 each", got, tally.Count)
		}
	})
}

func TestAReaderOfEventsMissesNoneWhileTwoCoresWrite(t *testing.T) {
	onBoth(t, func(t *testing.T, options Options) {
		const count = 120
		stores := []*Store{open(t, options), open(t, options)}
		var writers sync.WaitGroup
		for i := range 6 {
			writers.Go(func() {
				for range count / 6 {
					write(t, stores[i%2], func(tx *Tx) { addTransfer(tx, "u") })
				}
			})
		}
		ended := make(chan struct{})
		go func() { writers.Wait(); close(ended) }()
		seen, page := 0, bus.Page{Limit: 7}
		for last := false; ; {
			events := get(t, stores[0], func(r *Reader) []bus.Event { events, _ := r.Events(page); return events })
			if seen += len(events); len(events) > 0 {
				page.Cursor = events[len(events)-1].ID
			} else if last {
				break
			}
			select {
			case <-ended:
				last = true
			default:
			}
		}
		if seen != count {
			t.Errorf("the reader saw %d events of %d", seen, count)
		}
	})
}

func TestARecordKeepsItsTextHistoryAndEvents(t *testing.T) {
	onBoth(t, func(t *testing.T, options Options) {
		const uid = `陳𠮷文'; DROP TABLE ledger; -- ? $1 %`
		s := open(t, options)
		var id bus.ID
		write(t, s, func(tx *Tx) { id = addTransfer(tx, uid).ID })
		for _, status := range []bus.Status{bus.StatusProcessing, bus.StatusDone} {
			write(t, s, func(tx *Tx) {
				transfer := tx.Transfer(id)
				transfer.Status = status
				transfer.Notef("maker", "line one\nline\x00two")
				tx.SaveTransfer(transfer)
			})
		}
		must(t, s.Close())
		s = open(t, options)
		history := get(t, s, func(r *Reader) []bus.Note { return r.History(id) })
		events := get(t, s, func(r *Reader) []bus.Event { events, _ := r.Events(bus.Page{}); return events })
		listed := get(t, s, func(r *Reader) []*Transfer { list, _ := r.Transfers(bus.ListTransfers{UID: uid}); return list })
		if len(history) != 3 || history[0].Text != "made for "+uid || history[2].Text != "line one line two" || history[2].Actor != "maker" {
			t.Errorf("history: %+v", history)
		}
		if len(events) != 2 || events[0].Type != "withdrawals.processing" || events[1].Type != "withdrawals.done" || events[1].UID != uid {
			t.Errorf("events: %+v", events)
		}
		if len(listed) != 1 || listed[0].UID != uid {
			t.Errorf("listed: %+v", listed)
		}
		if other := get(t, s, func(r *Reader) *Transfer { return r.Transfer("dp" + id[2:]) }); other != nil {
			t.Error("a withdrawal was found under a deposit's id")
		}
	})
}

func TestPagesCoverAListOnce(t *testing.T) {
	onBoth(t, func(t *testing.T, options Options) {
		s := open(t, options)
		var want, got []bus.ID
		write(t, s, func(tx *Tx) {
			for range 9 {
				want = append(want, addTransfer(tx, "u").ID)
			}
		})
		pages := 0
		for list := (bus.ListTransfers{Page: bus.Page{Limit: 3}}); pages == 0 || list.Cursor != ""; pages++ {
			must(t, s.Read(t.Context(), func(r *Reader) error {
				found, more := r.Transfers(list)
				for _, transfer := range found {
					got = append(got, transfer.ID)
				}
				list.Cursor = more.NextCursor
				return nil
			}))
		}
		if slices.Reverse(got); !slices.Equal(got, want) || pages != 3 {
			t.Errorf("%d pages gave %v, want 3 giving %v", pages, got, want)
		}
	})
}

func TestTheLedgerHistoryAndAuditLogCannotBeEdited(t *testing.T) {
	onBoth(t, func(t *testing.T, options Options) {
		s := open(t, options)
		write(t, s, func(tx *Tx) { credit(tx, "u", 1); addTransfer(tx, "u"); tx.Audit(bus.AuditEntry{Operator: "maker"}) })
		for _, table := range []string{"commits", "ledger", "journal", "audit"} {
			for _, statement := range []string{"DELETE FROM " + table, "UPDATE " + table + " SET id = id + 1"} {
				err := s.Write(t.Context(), func(tx *Tx) error { tx.exec(statement); return nil })
				if err == nil || !strings.Contains(err.Error(), "append-only") {
					t.Errorf("%s: %v", statement, err)
				}
			}
		}
	})
}

func TestATriggerThatNoLongerWorksIsMissing(t *testing.T) {
	onBoth(t, func(t *testing.T, options Options) {
		s, spoil, want := open(t, options), `DROP TRIGGER ledger_no_delete`, "ledger_no_delete"
		if s.Shared() {
			spoil, want = `ALTER TABLE ledger DISABLE TRIGGER ledger_append_only`, "ledger_append_only"
		}
		before, err := Get(t.Context(), s, (*Reader).MissingTriggers)
		err = errors.Join(err, s.Write(t.Context(), func(tx *Tx) error { tx.exec(spoil); return nil }))
		after, afterErr := Get(t.Context(), s, (*Reader).MissingTriggers)
		if err != nil || afterErr != nil || len(before) > 0 || !slices.Equal(after, []string{want}) {
			t.Errorf("missing before: %v, %v; after: %v, %v", before, err, after, afterErr)
		}
	})
}

func TestALeaseHasOneHolder(t *testing.T) {
	onBoth(t, func(t *testing.T, options Options) {
		s := open(t, options)
		for i, step := range []struct {
			holder string
			ttl    time.Duration
			want   bool
		}{{"a", time.Hour, true}, {"b", time.Hour, false}, {"b", 0, false}, {"a", time.Hour, true}, {"a", 0, true}, {"b", time.Hour, true}, {"a", time.Hour, false}} {
			if got, err := s.Lease(t.Context(), "cmb", step.holder, step.ttl); got != step.want || err != nil {
				t.Errorf("step %d: %v, %v", i, got, err)
			}
		}
	})
}

func TestANewerStoreIsRefusedUntouched(t *testing.T) {
	onBoth(t, func(t *testing.T, options Options) {
		s := open(t, options)
		write(t, s, func(tx *Tx) { tx.exec(`INSERT INTO goose_db_version (version_id, is_applied) VALUES (999, true)`) })
		must(t, s.Close())
		before, _ := os.ReadFile(options.Path)
		if _, err := Open(t.Context(), options); err == nil || !strings.Contains(err.Error(), "newer version") {
			t.Errorf("opening it: %v", err)
		}
		if after, _ := os.ReadFile(options.Path); string(before) != string(after) {
			t.Error("the file was changed")
		}
	})
}

func TestBothSchemasHaveTheSameTablesAndAllAreCopied(t *testing.T) {
	t.Parallel()
	for _, dialect := range []string{"sqlite", "postgres"} {
		files, err := migrations.ReadDir("migrations/" + dialect)
		must(t, err)
		created := []string{}
		for _, file := range files {
			text, err := migrations.ReadFile("migrations/" + dialect + "/" + file.Name())
			must(t, err)
			for _, rest := range strings.Split(string(text), "CREATE TABLE ")[1:] {
				created = append(created, strings.Fields(rest)[0])
			}
		}
		known := []string{"meta"}
		if dialect == "postgres" {
			known = append(known, "origin") // It is what tells a copy from the store.
		}
		for _, table := range copied() {
			known = append(known, table[0])
		}
		slices.Sort(created)
		if latest, _ := latestVersion(); len(files) != latest || !slices.Equal(slices.Compact(created), slices.Sorted(slices.Values(known))) {
			t.Errorf("%s has %d migrations creating %v; %v are copied", dialect, len(files), created, known)
		}
	}
}

func TestCoresThatStartTogetherMigrateOnce(t *testing.T) {
	t.Parallel()
	options := inPostgres(t)
	stores := make([]*Store, 4)
	var starting sync.WaitGroup
	for i := range stores {
		starting.Go(func() { stores[i] = open(t, options) })
	}
	starting.Wait()
	if got := get(t, stores[0], func(r *Reader) int64 { return r.number(`SELECT count(*) FROM goose_db_version WHERE version_id = 1`) }); got != 1 {
		t.Errorf("the first migration ran %d times", got)
	}
}

func TestSQLiteIsDurablePrivateAndHasOneDaemon(t *testing.T) {
	t.Parallel()
	options := inSQLite(t)
	options.Exclusive = true
	s := open(t, options)
	var mode string
	var synchronous int64
	write(t, s, func(tx *Tx) {
		tx.query(func(values row) { mode = values.text(0) }, `PRAGMA journal_mode`)
		synchronous = tx.number(`PRAGMA synchronous`)
		credit(tx, "u", 1)
	})
	if mode != "wal" || synchronous != 2 {
		t.Errorf("journal_mode %s and synchronous %d; want wal and 2 (FULL)", mode, synchronous)
	}
	files, _ := os.ReadDir(filepath.Dir(options.Path))
	for _, file := range files {
		if info, _ := file.Info(); info.Mode().Perm() != 0o600 {
			t.Errorf("%s has mode %v", file.Name(), info.Mode())
		}
	}
	alias := filepath.Join(t.TempDir(), "alias.db")
	must(t, os.Symlink(options.Path, alias))
	if _, err := Open(t.Context(), Options{Path: alias, Exclusive: true}); err == nil || !strings.Contains(err.Error(), "another daemon") {
		t.Errorf("a second daemon: %v", err)
	}
}

func takeRestore(t *testing.T, s *Store) (restored bool) {
	t.Helper()
	write(t, s, func(tx *Tx) { _, restored = tx.TakeRestore() })
	return restored
}

func TestABackupKnowsThatItIsOne(t *testing.T) {
	t.Parallel()
	options, backup := inSQLite(t), filepath.Join(t.TempDir(), "backup.db")
	s := open(t, options)
	write(t, s, func(tx *Tx) { credit(tx, "u", 7) })
	must(t, Backup(t.Context(), options, backup))
	if err := Backup(t.Context(), options, backup); err == nil {
		t.Error("a backup was overwritten")
	}
	if info, _ := os.Stat(backup); info.Mode().Perm() != 0o600 {
		t.Errorf("the backup has mode %v", info.Mode())
	}
	restored := open(t, Options{Path: backup})
	if available(t, restored, "u") != 7 || takeRestore(t, s) || !takeRestore(t, restored) || takeRestore(t, restored) {
		t.Error("the backup must hold the balance, and say once that it was restored, which the original never was")
	}
}

func TestACopyInPostgresIsWholeAndNoRestore(t *testing.T) {
	t.Parallel()
	from, target := open(t, inSQLite(t)), inPostgres(t)
	write(t, from, func(tx *Tx) {
		for i := range 300 {
			credit(tx, bus.UID(fmt.Sprint("客戶", i%7)), 1)
			addTransfer(tx, "u")
		}
		tx.AddFile(bus.File{ID: tx.NewFileID(), Kind: bus.FileProof, Content: []byte{0, 255, 1}})
		tx.PutSwitches(bus.CMB, Switches{Paused: true})
	})
	to := open(t, target)
	rows, err := from.CopyTo(t.Context(), to)
	if must(t, err); rows != 300*3+7+3 {
		t.Errorf("%d rows were copied", rows)
	}
	if _, err := from.CopyTo(context.WithoutCancel(t.Context()), to); err == nil {
		t.Error("a store that is not empty was copied into")
	}
	again := open(t, target)
	if available(t, again, "客戶0") != 43 || takeRestore(t, again) || !get(t, again, func(r *Reader) bool { return r.Switches(bus.CMB).Paused }) {
		t.Error("the copy differs, or counts as restored")
	}
}
