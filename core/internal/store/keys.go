package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/bankgate/bankgate/core/internal/store/seal"
)

// meta is the one row that is not sealed, so it only says which key to try. The last commit says whether a change of key is under way.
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

var (
	errNotSealed = errors.New("the config has a store.key, and this store is not sealed. If it never was, or is a backup " +
		"from before it was, run `bankgate seal`. If not, do not: something has replaced it")
	errHalfSealed = errors.New("a change of its key was broken off; run `bankgate seal` again, as it was run then")
	errFalseMeta  = errors.New("its table meta says that the key is being changed, and its chain has no such change, " +
		"so it has been tampered with. Once you know by whom, empty old_key_id there and run `bankgate verify`")
)

// checkKey says why the store's key cannot open it.
func (r *Reader) checkKey() error {
	m, key := r.meta(), r.key
	switch {
	case m.keyID == key.ID() && r.lastCommit().oldKeyID != "", m.oldKeyID == key.ID():
		return errHalfSealed
	case m.keyID == key.ID() && m.oldKeyID != "":
		return errFalseMeta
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

// Seal puts every row of a store under the key in options, and reports whether it has begun to rewrite any. It upgrades
// the store first if need be, and goes on from where a kill left it. The old key is needed if the store has one.
func Seal(ctx context.Context, options Options, oldKey *seal.Key) (begun bool, err error) {
	newKey := options.Key
	options.Key, options.Exclusive = seal.New(nil), true
	s, err := openUnready(ctx, options)
	if err != nil {
		return false, fmt.Errorf("opening the store: %w", err)
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	s.sealing = true
	m, err := Get(ctx, s, (*Reader).meta)
	if err != nil {
		return false, err
	}
	from, resuming := m.keyID, m.keyID == newKey.ID()
	if resuming {
		s.key = newKey
		if err := s.Read(ctx, (*Reader).checkKey); !errors.Is(err, errHalfSealed) {
			return false, err
		}
		if from, err = Get(ctx, s, func(r *Reader) string { return r.lastCommit().oldKeyID }); err != nil || from == "" {
			return false, cmp.Or(err, errFalseMeta)
		}
	} else if m.oldKeyID != "" {
		return false, fmt.Errorf("a change to the key whose id is %s was broken off, and store.key is %s; finish that change first", m.keyID, newKey.ID())
	}
	if from == seal.NoKey {
		oldKey = options.Key
	}
	if oldKey == nil || oldKey.ID() != from {
		return false, fmt.Errorf("the store is sealed with the key whose id is %s; give that with --old-key", from)
	}
	if resuming {
		err = s.Read(ctx, func(r *Reader) error { return r.checkUnconverted(oldKey, options.Published) })
	} else {
		s.key = oldKey
		var first commit
		if first, err = s.checkBeforeSealing(ctx, options, newKey); err != nil {
			return false, err
		}
		err = s.beginChain(ctx, first, newKey)
	}
	if err != nil {
		return true, err
	}
	s.key = newKey
	return true, s.finishSealing(ctx, oldKey, options.tell)
}

// sumUnder adds up, with a new key, the digests of the rows that an old one opens. Nobody without the new key can make other rows add up alike.
func (r *Reader) sumUnder(oldKey, newKey *seal.Key) (sum seal.Mark) {
	for _, t := range sealedTables {
		r.query(func(stored row) {
			if _, genuine := t.open(oldKey, stored); genuine {
				sum += newKey.Digest(t.keyOf(stored).appendTo(nil), stored.body())
			}
		}, t.selecting+`1 = 1`)
	}
	return sum
}

var errChangedMeanwhile = errors.New("rows have been added, replaced or deleted since the change of key began; restore the backup from before it")

func (r *Reader) checkPublished(head Head) error {
	if r.Fate(head) == HeadLost {
		return fmt.Errorf("the head %s was published, and the store has lost it, so it has been put back to an earlier time; "+
			"nothing was sealed. If that was meant, run `bankgate restore --in-place` with the key that it has now", head)
	}
	return nil
}

func (r *Reader) checkUnconverted(oldKey *seal.Key, published Head) error {
	if r.sumUnder(oldKey, r.key) != r.lastCommit().unconverted {
		return errChangedMeanwhile
	}
	return r.checkPublished(published)
}

// checkBeforeSealing checks the whole store, since a new seal would make good whatever is there.
// It returns the new chain's first commit, which has the old chain's head until it is written.
func (s *Store) checkBeforeSealing(ctx context.Context, options Options, newKey *seal.Key) (first commit, err error) {
	if err := s.awaitNoCore(ctx); err != nil {
		return first, err
	}
	published := options.Published
	options.Published = Head{}
	if err := s.ready(ctx, options); err != nil {
		return first, err
	}
	err = s.Read(ctx, func(r *Reader) error {
		if found := r.CheckSeals(); len(found) > 0 {
			return fmt.Errorf("%w; nothing was sealed, and `bankgate verify` lists the rest", found[0])
		}
		first.Head, _ = r.Head()
		first.oldKeyID, first.unconverted = r.key.ID(), r.sumUnder(r.key, newKey)
		return r.checkPublished(published)
	})
	return first, err
}

func (s *Store) awaitNoCore(ctx context.Context) error {
	for range leaseTries {
		if free, err := s.Lease(ctx, EventsLease, "sealing", 0); free || err != nil {
			return err
		}
		time.Sleep(time.Second)
	}
	return errors.New("a core is working this store; stop every one first")
}

func (s *Store) beginChain(ctx context.Context, first commit, newKey *seal.Key) error {
	return s.Write(ctx, func(tx *Tx) error {
		if tx.batch.pins.Head != first.Head {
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
	leaseTries = 5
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
		return errChangedMeanwhile
	}
	// Until this is done, the old bodies lie in the database's free space.
	if err := s.db.compact(ctx); err != nil {
		return fmt.Errorf("compacting the store: %w", err)
	}
	return s.Write(ctx, func(tx *Tx) error {
		tx.exec(`UPDATE meta SET old_key_id = ''`)
		tx.batch.commit.oldKeyID = ""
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
			tx.batch.commit.unconverted -= tx.key.Digest(key.appendTo(nil), stored.body())
			tx.stage(t, &change{sealed: s, key: key, before: &version{}})
		} else if _, doneAlready := t.open(tx.key, stored); !doneAlready {
			tx.fail(tx.report(key, altered))
		}
	}, t.selecting+where, args...)
	return last, count
}
