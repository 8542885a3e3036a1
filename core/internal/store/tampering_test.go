package store

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/store/seal"
)

var sampleKey = seal.New([]byte("a sample key"))

// intruder edits a store's database as its administrator could: in every way, but without the key.
type intruder struct {
	t  *testing.T
	db database
}

func intrude(t *testing.T, options Options) intruder {
	s, err := openUnready(t.Context(), options)
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	in := intruder{t, s.db}
	for _, table := range []string{"commits", "ledger", "journal", "audit"} {
		if options.URL != "" {
			in.exec(`DROP TRIGGER ` + table + `_append_only ON ` + table)
		} else {
			in.exec(`DROP TRIGGER ` + table + `_no_update`)
			in.exec(`DROP TRIGGER ` + table + `_no_delete`)
		}
	}
	return in
}

func (in intruder) exec(statement string, args ...any) {
	in.t.Helper()
	session, err := in.db.write()
	must(in.t, err)
	must(in.t, errors.Join(session.exec(statement, args), session.commit()))
}

func (in intruder) rows(t *schema) (all []row) {
	session, err := in.db.write()
	must(in.t, err)
	defer session.rollback()
	must(in.t, session.query(t.selecting+`1 = 1 ORDER BY `+t.keyList, nil, func(stored row) error {
		all = append(all, slices.Clone(stored))
		return nil
	}))
	return all
}

// set makes some rows all that a table has.
func (in intruder) set(t *schema, rows []row) {
	in.t.Helper()
	session, err := in.db.write()
	must(in.t, err)
	err = session.exec(`DELETE FROM `+t.name, nil)
	for _, stored := range rows {
		err = errors.Join(err, session.insert(t, []written{{stored: stored}}))
	}
	must(in.t, errors.Join(err, session.commit()))
}

// fill writes to every table. Each call rewrites the records that can change, and adds to the rest.
func fill(tx *Tx, round int, ids map[string][]bus.ID) {
	const day = "2027-03-02"
	for i := range 3 {
		name, uid := fmt.Sprint("sample-", i), bus.UID(fmt.Sprint("client-", i))
		note := fmt.Sprint("round ", round)
		revise(tx, ids, i, cards, func(c *Card) { c.UID, c.Number, c.BankName = uid, "77880000000"+name[7:], note })
		revise(tx, ids, i, mandates, func(m *Mandate) { m.UID, m.Channel, m.BankMandateID, m.Polls = uid, bus.CMB, name, round })
		revise(tx, ids, i, proposals, func(p *Proposal) { p.Currency, p.Reason = bus.HKD, note })
		revise(tx, ids, i, alerts, func(a *Alert) { a.Subject, a.Message = name, note })
		revise(tx, ids, i, runs, func(run *Run) { run.Date, run.Tries = day, round })
		revise(tx, ids, i, breaks, func(b *Break) {
			b.Date, b.Currency, b.Direction, b.BankReference, b.Detail = day, bus.HKD, bus.Deposit, name, note
		})
		revise(tx, ids, i, submissions, func(s *Submission) { s.Tries = round })
		revise(tx, ids, i, bankFiles, func(f *BankFile) { f.Upload, f.Tries = Upload(name), round })
		revise(tx, ids, i, transfers, func(t *Transfer) {
			// One stays open, one is done in the second round, and one is done in the first and reversed in the second.
			t.Direction, t.UID, t.Currency, t.Party.Number = bus.Withdrawal, uid, bus.HKD, "778800000009"
			t.Status = [][]bus.Status{{"pending", "processing"}, {"processing", "done"}, {"done", "reversed"}}[i][round]
		})
		tx.SaveAccount(&Account{Account: bus.Account{UID: uid, Name: "SAMPLE CLIENT", Restricted: round > 0}})
		credit(tx, uid, 100)
		tx.PutSwitches(bus.Channel(name), Switches{HeldFor: round + 1})
		tx.SaveOperator(&Operator{Name: name, Disabled: round > 0})
		tx.SaveToken(&Token{Digest: name + note, Operator: name})
		tx.Audit(bus.AuditEntry{Operator: name})
		tx.AddRequest(DigestOf(name, note), Request{Content: "{}"})
		tx.AddFile(bus.File{ID: tx.NewFileID(), Content: []byte("a sample proof")})
		tx.AddPart(Upload(name+note), []byte("a sample part"))
		tx.AddLine(Statement{Source("cmb"), day, int64(round)}, link.Line{Ref: link.Ref(name), Number: "778800000009", At: tx.Now})
		if round > 0 {
			tx.DeleteToken(name + "round 0")
			tx.DropUpload(Upload(name + "round 0"))
			tx.DropOlder(Statement{Source("cmb"), day, 1})
		}
	}
}

func revise[T any, P interface {
	*T
	journaled
}](tx *Tx, ids map[string][]bus.ID, i int, t *table[T], change func(P)) {
	record := new(T)
	if i < len(ids[t.name]) {
		record = t.get(&tx.Reader, ids[t.name][i])
	}
	change(record)
	if t.save(tx, record, P(record)); i == len(ids[t.name]) {
		ids[t.name] = append(ids[t.name], *t.fields(record).id)
	}
}

// A tampering returns a table's rows as the intruder would have them, and the row that must be named. It may not apply.
type tampering func(random *rand.Rand, t *schema, now, earlier []row) (rows []row, victim row)

func cloneRows(rows []row) (clones []row) {
	for _, stored := range rows {
		clones = append(clones, slices.Clone(stored))
	}
	return clones
}

var tamperings = map[string]tampering{
	"edit the body": func(random *rand.Rand, _ *schema, rows, _ []row) ([]row, row) {
		victim := rows[random.IntN(len(rows))]
		body := slices.Clone(victim.body())
		body[random.IntN(len(body))] ^= 1 << random.IntN(8)
		victim[len(victim)-1] = body
		return rows, victim
	},
	"edit a column": func(random *rand.Rand, t *schema, rows, _ []row) ([]row, row) {
		victim := rows[random.IntN(len(rows))]
		for _, i := range random.Perm(len(t.columns)) {
			if column := t.columns[i]; i >= t.keys && column.name != dueColumn {
				if victim[i] = victim.int(i) + 1; column.kind == textColumn {
					victim[i] = "other"
				}
				return rows, victim
			}
		}
		return nil, nil
	},
	"delete": func(random *rand.Rand, _ *schema, rows, _ []row) ([]row, row) {
		i := random.IntN(len(rows))
		return slices.Concat(rows[:i], rows[i+1:]), rows[i]
	},
	"swap": func(random *rand.Rand, t *schema, rows, _ []row) ([]row, row) {
		order := random.Perm(len(rows))
		a, b := rows[order[0]], rows[order[1]]
		for i := range t.keys {
			a[i], b[i] = b[i], a[i]
		}
		return rows, a
	},
	"replay": func(random *rand.Rand, t *schema, rows, earlier []row) ([]row, row) {
		for _, i := range random.Perm(len(earlier)) {
			old := earlier[i]
			same := func(stored row) bool { return t.keyOf(stored) == t.keyOf(old) }
			if at := slices.IndexFunc(rows, same); at < 0 || !slices.Equal(rows[at].body(), old.body()) {
				return append(slices.DeleteFunc(rows, same), old), old
			}
		}
		return nil, nil
	},
}

// needs returns what the writer would do with a row before it moved money on it.
func needs(t *schema, victim row) func(*Tx) error {
	return func(tx *Tx) error {
		if t != requestRows {
			tx.one(t, slices.Clone(victim[:t.keys])...)
			return nil
		}
		for i := range 6 {
			tx.Request(DigestOf(fmt.Sprint("sample-", i/2), fmt.Sprint("round ", i%2)))
		}
		return nil
	}
}

// TestEveryTamperingIsCaught tries each on a store that stays open, and on one that is opened afterwards.
func TestEveryTamperingIsCaught(t *testing.T) {
	onBoth(t, func(t *testing.T, options Options) {
		options.Key = sampleKey
		running, ids := open(t, options), map[string][]bus.ID{}
		in, earlier := intrude(t, options), map[*schema][]row{}
		write(t, running, func(tx *Tx) { fill(tx, 0, ids) })
		for _, table := range sealedTables {
			earlier[table] = in.rows(table)
		}
		write(t, running, func(tx *Tx) { fill(tx, 1, ids) })
		reopened, err := openUnready(t.Context(), options)
		must(t, err)
		defer reopened.Close()

		random := rand.New(rand.NewPCG(2027, 3))
		for _, table := range sealedTables {
			sound := in.rows(table)
			for _, name := range []string{"edit the body", "edit a column", "delete", "swap", "replay"} {
				rows, victim := tamperings[name](random, table, cloneRows(sound), earlier[table])
				if victim == nil {
					continue
				}
				in.set(table, rows)
				key := table.keyOf(victim)
				found := get(t, running, (*Reader).CheckSeals)
				if !slices.ContainsFunc(found, func(d *DamageError) bool { return d.key == key }) || len(found) > 2 {
					t.Errorf("%s %s: the check finds %v", name, key, found)
				}
				// To delete or revive a row of history decides no payment, nor does it to delete a transfer that is over.
				hides := (name == "delete" || name == "replay") && !table.pins(victim) && table != requestRows
				hides = hides && (table != transferRows || name == "delete")
				for _, s := range []*Store{running, reopened} {
					if s == reopened {
						write(t, s, func(tx *Tx) { tx.batch.unchained = true; tx.exec(`UPDATE meta SET identity = identity`) }) // It loads its pins anew.
					}
					if err := s.Write(t.Context(), needs(table, victim)); err == nil && !hides {
						t.Errorf("%s %s: the writer takes it for sound (opened afterwards: %t)", name, key, s == reopened)
					}
				}
				in.set(table, sound)
			}
		}
		if found := get(t, running, (*Reader).CheckSeals); len(found) > 0 {
			t.Errorf("with every row put right, the check finds %v", found)
		}
	})
}

func TestEachVersionOfATransferButTheLastIsKnownForOld(t *testing.T) {
	onBoth(t, func(t *testing.T, options Options) {
		s := open(t, options)
		in := intrude(t, options)
		var id bus.ID
		var versions [][]row
		write(t, s, func(tx *Tx) { id = addTransfer(tx, "u").ID })
		for _, status := range []bus.Status{bus.StatusProcessing, bus.StatusDone, bus.StatusDone, bus.StatusReversed} {
			versions = append(versions, in.rows(transferRows))
			write(t, s, func(tx *Tx) {
				transfer := tx.Transfer(id)
				transfer.Status = status
				tx.SaveTransfer(transfer)
			})
			latest := in.rows(transferRows)
			for i, old := range versions {
				in.set(transferRows, old)
				if err := s.Write(t.Context(), func(tx *Tx) error { tx.Transfer(id); return nil }); err == nil {
					t.Errorf("once it is %s, version %d passes", status, i)
				}
			}
			in.set(transferRows, latest)
		}
	})
}

func TestAChainThatIsCutIsNamed(t *testing.T) {
	onBoth(t, func(t *testing.T, options Options) {
		s := open(t, options)
		in := intrude(t, options)
		for range 4 {
			write(t, s, func(tx *Tx) { tx.Audit(bus.AuditEntry{Operator: "maker"}) })
		}
		chain, audit := in.rows(commitRows), in.rows(auditRows)
		head := get(t, s, func(r *Reader) Head { head, _ := r.Head(); return head })

		in.set(commitRows, slices.Concat(chain[:1], chain[2:]))
		in.set(auditRows, slices.Concat(audit[:1], audit[2:]))
		if found := get(t, s, (*Reader).CheckSeals); len(found) != 1 || found[0].fault != unlinked || found[0].key.id != chain[2].int(0) {
			t.Errorf("with a commit and its row cut out, the check finds %v", found)
		}

		// A whole tail that is cut leaves a sound store. Only a head that is known outside it tells.
		in.set(commitRows, chain[:3])
		in.set(auditRows, audit[:3])
		if found, fate := get(t, s, (*Reader).CheckSeals), get(t, s, func(r *Reader) HeadFate { return r.Fate(head) }); len(found) > 0 || fate != HeadLost {
			t.Errorf("with the tail cut, the check finds %v, and the head's fate is %d", found, fate)
		}
		var told bool
		s.SetHooks(Hooks{Restored: func(tx *Tx) { _, told = tx.TakeRestore() }})
		write(t, s, func(*Tx) {})
		if damage := <-s.Damaged(); !told || damage.fault != lost {
			t.Errorf("the store that was open takes it for a restore: %t, and reports %v", told, damage)
		}
		options.Published = head
		if !takeRestore(t, open(t, options)) {
			t.Error("a store that is opened with the published head takes it for no restore")
		}
	})
}

func TestADamagedRecordHoldsUpNoOther(t *testing.T) {
	onBoth(t, func(t *testing.T, options Options) {
		s := open(t, options)
		in := intrude(t, options)
		write(t, s, func(tx *Tx) {
			for i := range 3 {
				transfer := addTransfer(tx, "u")
				transfer.Due = Due{TimerLane, tx.Now.AddDate(0, 0, i/2)}
				tx.SaveTransfer(transfer)
			}
		})
		rows := in.rows(transferRows)
		in.exec(`UPDATE transfers SET amount = 6 WHERE id = ?`, rows[0][0])
		in.exec(`UPDATE transfers SET due = 1 WHERE id = ?`, rows[2][0])
		write(t, s, func(tx *Tx) {
			listed, _ := tx.Transfers(bus.ListTransfers{})
			due := tx.DueTransfers(TimerLane, 10)
			if len(listed) != 2 || len(due) != 1 || rowOf(due[0].ID) != rows[1][0] {
				t.Errorf("%d are listed and %d due; want all but the altered one, and only the one whose time has come", len(listed), len(due))
			}
		})
	})
}

func TestAHiddenBreakIsMissed(t *testing.T) {
	onBoth(t, func(t *testing.T, options Options) {
		s := open(t, options)
		in := intrude(t, options)
		write(t, s, func(tx *Tx) { tx.SaveBreak(&Break{Break: bus.Break{Status: bus.BreakOpen, BankReference: "W1"}}) })
		sound := in.rows(breakRows)
		for _, statement := range []string{`DELETE FROM breaks`, `UPDATE breaks SET status = 'closed'`, `UPDATE breaks SET may_be_ours = 0`} {
			in.exec(statement)
			if err := s.Write(t.Context(), func(tx *Tx) error { tx.BreaksThatMayConcern("u"); return nil }); err == nil {
				t.Errorf("after %s, no break concerns the client", statement)
			}
			in.set(breakRows, sound)
		}
	})
}

// Anybody can seal a row with no key, so a sealing that takes such rows is the one way to get a forgery a true seal.
func TestNoForgedRowIsSealed(t *testing.T) {
	onBoth(t, func(t *testing.T, options Options) {
		s := open(t, options)
		write(t, s, func(tx *Tx) { credit(tx, "u", 1) })
		must(t, s.Close())
		in := intrude(t, options)
		forged := balanceRows.seal(seal.New(nil), sealed{row: plain(row{"thief", "HKD", 900, 0, 0, "", 0})})
		options.Key = sampleKey
		refused := func(want error) {
			t.Helper()
			if _, err := Seal(t.Context(), options, nil); !errors.Is(err, want) {
				t.Errorf("sealing: %v, want %v", err, want)
			}
			if _, err := Open(t.Context(), options); err == nil {
				t.Error("the store opens")
			}
		}

		ctx, interrupt := context.WithCancel(t.Context())
		options.Progress = func(Progress) { interrupt() }
		if begun, err := Seal(ctx, options, nil); !begun || err == nil {
			t.Fatalf("a sealing that is interrupted: %t, %v", begun, err)
		}
		options.Progress = nil
		sound := in.rows(balanceRows)
		in.set(balanceRows, append(cloneRows(sound), forged))
		in.exec(`UPDATE meta SET old_key_id = ''`)
		refused(errChangedMeanwhile)

		in.set(balanceRows, sound)
		_, err := Seal(t.Context(), options, nil)
		must(t, err)
		in.set(balanceRows, append(in.rows(balanceRows), forged))
		in.exec(`UPDATE meta SET old_key_id = 'none'`)
		refused(errFalseMeta)
	})
}

func TestOnlyTheRightKeyOpensAStore(t *testing.T) {
	onBoth(t, func(t *testing.T, options Options) {
		ids, other := map[string][]bus.ID{}, seal.New([]byte("another key"))
		s := open(t, options)
		write(t, s, func(tx *Tx) { fill(tx, 0, ids) })
		must(t, s.Close())
		refused := func(key *seal.Key, want string) {
			t.Helper()
			options.Key = key
			if _, err := Open(t.Context(), options); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %q", err, want)
			}
		}
		refused(sampleKey, "is not sealed")
		for _, change := range [][2]*seal.Key{{nil, sampleKey}, {sampleKey, other}} {
			options.Key = change[1]
			if _, err := Seal(t.Context(), options, nil); (err == nil) != (change[0] == nil) {
				t.Errorf("with no old key: %v", err)
			}
			_, err := Seal(t.Context(), options, change[0])
			must(t, err)
		}
		refused(nil, "has no store.key")
		refused(sampleKey, "Put the right key back")

		options.Key = other
		s = open(t, options)
		write(t, s, func(tx *Tx) { fill(tx, 1, ids) })
		byNumber := get(t, s, func(r *Reader) []*Card { return r.CardsByNumber("778800000001") })
		if found := get(t, s, (*Reader).CheckSeals); len(found) > 0 || len(byNumber) != 1 || takeRestore(t, s) {
			t.Errorf("under the new key, the check finds %v, and a number %d cards", found, len(byNumber))
		}
		intrude(t, options).exec(`UPDATE balances SET available = available + 1`)
		must(t, s.Close())
		options.Key = sampleKey
		if _, err := Seal(t.Context(), options, other); err == nil || !strings.Contains(err.Error(), "nothing was sealed") {
			t.Errorf("sealing a store that has been tampered with: %v", err)
		}
	})
}
