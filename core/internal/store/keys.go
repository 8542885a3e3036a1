package store

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/bankgate/bankgate/core/internal/store/seal"
)

// meta is the one row that is not sealed. To falsify it can only keep the store from opening.
type meta struct {
	keyID, oldKeyID string
	// upgrading is true until format 1's tables are gone, and format1ID is the last id that they had.
	upgrading bool
	format1ID int64
}

func (r *Reader) meta() (m meta) {
	r.query(func(v row) { m = meta{v.text(0), v.text(1), v.int(2) != 0, v.int(3)} }, `SELECT key_id, old_key_id, upgrading, format1_id FROM meta`)
	return m
}

var errNotSealed = errors.New("the config has a store.key, and this store is not sealed. Run `bankgate seal` to seal it. " +
	"If it was sealed before, do not: something has replaced it")

// checkKey says why a key cannot open the store.
func (m meta) checkKey(key *seal.Key) error {
	switch {
	case m.oldKeyID != "":
		return errors.New("a change of its key was broken off; run `bankgate seal` again, as it was run then")
	case m.keyID == key.ID():
		return nil
	case m.keyID == seal.NoKey:
		return errNotSealed
	case key.ID() == seal.NoKey:
		return fmt.Errorf("it is sealed with the key whose id is %s, and the config has no store.key", m.keyID)
	}
	return fmt.Errorf("it is sealed with the key whose id is %s, and store.key is %s. Put the right key back or, "+
		"to change to this one, run `bankgate seal --old-key FILE`", m.keyID, key.ID())
}

// Seal puts every row of a store under the key in options, and reports whether any was not. It upgrades the store
// first if need be, and goes on from where a kill left it. The old key is needed if the store has one.
func Seal(ctx context.Context, options Options, oldKey *seal.Key) (changed bool, err error) {
	newKey := options.Key
	options.Key, options.Exclusive = seal.New(nil), true
	s, err := openUnready(ctx, options)
	if err != nil {
		return false, fmt.Errorf("opening the store: %w", err)
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	m, err := Get(ctx, s, (*Reader).meta)
	if err != nil || m.keyID == newKey.ID() && m.oldKeyID == "" {
		return false, err
	}
	if m.oldKeyID != "" && m.keyID != newKey.ID() {
		return false, fmt.Errorf("a change to the key whose id is %s was broken off, and store.key is %s; finish that change first", m.keyID, newKey.ID())
	}
	from := m.keyID
	if m.oldKeyID != "" {
		from = m.oldKeyID
	}
	if from == seal.NoKey {
		oldKey = options.Key
	}
	if oldKey == nil || oldKey.ID() != from {
		return false, fmt.Errorf("the store is sealed with the key whose id is %s; give that with --old-key", from)
	}
	if m.oldKeyID == "" {
		s.key = oldKey
		if err := s.beginSealing(ctx, options, newKey); err != nil {
			return false, err
		}
	}
	s.key = newKey
	return true, s.finishSealing(ctx, oldKey, options.tell)
}

// beginSealing checks the whole store, since a new seal would make good whatever is there, and starts a new chain.
func (s *Store) beginSealing(ctx context.Context, options Options, newKey *seal.Key) error {
	// A core holds this lease for as long as it runs.
	for tries := 0; ; tries++ {
		free, err := s.Lease(ctx, EventsLease, "sealing", 0)
		if err != nil {
			return err
		}
		if free {
			break
		}
		if tries == leaseTries {
			return errors.New("a core is working this store; stop every one first")
		}
		time.Sleep(time.Second)
	}
	if err := s.ready(ctx, options); err != nil {
		return err
	}
	var head Head
	var first commit
	err := s.Read(ctx, func(r *Reader) error {
		var found []*Damage
		head, _ = r.Head()
		if found, first.unconverted = r.checkSeals(); len(found) > 0 {
			return fmt.Errorf("%w; nothing was sealed, and `bankgate verify` lists the rest", found[0])
		}
		return nil
	})
	if err != nil {
		return err
	}
	return s.Write(ctx, func(tx *Tx) error {
		if tx.batch.pins.Head != head {
			return errors.New("something else is writing to this store; stop it first")
		}
		tx.exec(`UPDATE meta SET old_key_id = key_id, key_id = ?`, newKey.ID())
		tx.exec(`DELETE FROM commits`)
		tx.key, tx.batch.unchained = newKey, true
		tx.appendCommit(tx.nextID(), &first)
		return nil
	})
}

const (
	// EventsLease is held by the core that publishes events.
	EventsLease = "events"
	// leaseTries is the seconds to wait for that of a core which was killed.
	leaseTries = 4
)

func (s *Store) finishSealing(ctx context.Context, oldKey *seal.Key, tell func(Progress)) error {
	progress := Progress{Doing: "sealing"}
	err := s.Read(ctx, func(r *Reader) error {
		for _, t := range sealedTables {
			progress.Total += r.number(`SELECT count(*) FROM ` + t.name)
		}
		return nil
	})
	for _, t := range sealedTables {
		var last row
		for count := 1; count > 0 && err == nil; {
			err = s.Write(ctx, func(tx *Tx) error {
				last, count = tx.sealPage(t, oldKey, last)
				return ctx.Err()
			})
			progress.Rows += int64(count)
			tell(progress)
		}
	}
	if err != nil {
		return err
	}
	left, err := Get(ctx, s, func(r *Reader) seal.Mark { return r.lastCommit().unconverted })
	if err != nil {
		return err
	}
	if left != 0 {
		return errors.New("rows were replaced or deleted while the key was being changed; restore the backup from before it")
	}
	// Until this is done, the old bodies lie in the database's free space.
	if err := s.db.compact(ctx); err != nil {
		return fmt.Errorf("compacting the store: %w", err)
	}
	return s.Write(ctx, func(tx *Tx) error {
		tx.exec(`UPDATE meta SET old_key_id = ''`)
		return nil
	})
}

// sealPage rewrites the rows that follow a key, and returns the last one's and how many there were.
func (tx *Tx) sealPage(t *schema, oldKey *seal.Key, after row) (last row, count int) {
	where, args := t.after(after)
	tx.query(func(stored row) {
		key := t.keyOf(stored)
		last = slices.Clone(stored[:t.keys])
		count++
		if s, genuine := t.open(oldKey, stored); genuine {
			tx.batch.commit.unconverted -= key.mark(oldKey, stored.body())
			tx.stage(t, &change{sealed: s, key: key, before: &version{}})
		} else if _, doneAlready := t.open(tx.key, stored); !doneAlready {
			tx.fail(tx.report(key, altered))
		}
	}, t.selecting+where, args...)
	return last, count
}
