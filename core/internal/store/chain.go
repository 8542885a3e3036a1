package store

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"iter"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store/seal"
)

// Each transaction ends with a sealed row of the table commits. It lists every row that the transaction wrote or
// deleted, by their marks, and holds the hash of the commit before. So the last commit vouches for the whole store.

const hashBytes = 16

// Head names one commit, and so all that had been written by then. The zero Head is that of an empty store.
type Head struct {
	id   int64
	hash [hashBytes]byte
}

func headOf(id int64, body []byte) Head {
	sum := sha256.Sum256(body)
	return Head{id, [hashBytes]byte(sum[:hashBytes])}
}

func (h Head) String() string {
	return string(makeID(kindCommit, h.id)) + "-" + hex.EncodeToString(h.hash[:])
}

// Before reports whether a head is the earlier of two.
func (h Head) Before(other Head) bool { return h.id < other.id }

// ParseHead reads what [Head.String] wrote.
func ParseHead(text string) (Head, error) {
	id, digits, _ := strings.Cut(strings.ToLower(strings.TrimSpace(text)), "-")
	hash, err := hex.DecodeString(digits)
	if err != nil || len(hash) != hashBytes || !strings.HasPrefix(id, kindCommit) || !IsID(bus.ID(id)) {
		return Head{}, errors.New("a head is hd_, 11 letters or digits, a dash and 32 hexadecimal digits")
	}
	return Head{rowOf(bus.ID(id)), [hashBytes]byte(hash)}, nil
}

// sums are what each commit says of the store as a whole.
type sums struct {
	rows int64
	// pinned adds up the marks of the pinned rows, so that a start can check them without reading the chain.
	pinned seal.Mark
	// oldKeyID is set while the key is being changed, and unconverted then adds up the digests of the rows that are still under that.
	oldKeyID    string
	unconverted seal.Mark
}

type commit struct {
	Head
	sums
	follows [hashBytes]byte
	entries []byte
}

// entry is one row's part in a commit. A mark is zero where there was, or is, no row.
type entry struct {
	key      rowKey
	was, now seal.Mark
	pinned   bool
	// stem is what a request is looked up by.
	stem int64
}

// The bits that say what an encoded entry holds.
const (
	hasWas = 1 << iota
	hasNow
	isPinned
	hasName
	hasStem
)

// appendTo writes an id as its distance from that of the entry before, which is seldom far.
func (e entry) appendTo(out []byte, lastID *int64) []byte {
	out = append(out, e.key.table, 0)
	bits := len(out) - 1
	if e.key.name != "" {
		out[bits] |= hasName
		out = append(binary.AppendUvarint(out, uint64(len(e.key.name))), e.key.name...)
	} else {
		out, *lastID = binary.AppendVarint(out, e.key.id-*lastID), e.key.id
	}
	for _, field := range [...]struct {
		bit   byte
		value uint64
	}{{hasWas, uint64(e.was)}, {hasNow, uint64(e.now)}, {hasStem, uint64(e.stem)}} {
		if field.value != 0 {
			out[bits] |= field.bit
			out = binary.BigEndian.AppendUint64(out, field.value)
		}
	}
	if e.pinned {
		out[bits] |= isPinned
	}
	return out
}

func (c *commit) all() iter.Seq[entry] {
	return func(yield func(entry) bool) {
		var lastID int64
		for in := (wire{rest: c.entries}); len(in.rest) > 0; {
			table, bits := in.number(), in.number()
			wordIf := func(bit uint64) uint64 {
				if bits&bit == 0 {
					return 0
				}
				return in.word()
			}
			e := entry{key: rowKey{table: byte(table)}, pinned: bits&isPinned != 0}
			if bits&hasName != 0 {
				e.key.name = in.text()
			} else {
				lastID += in.signed()
				e.key.id = lastID
			}
			e.was, e.now, e.stem = seal.Mark(wordIf(hasWas)), seal.Mark(wordIf(hasNow)), int64(wordIf(hasStem))
			if !yield(e) {
				return
			}
		}
	}
}

// appendCommit seals a commit under an id, writes it, and gives it its head.
func (tx *Tx) appendCommit(id int64, c *commit) {
	header := binary.AppendUvarint(append([]byte(nil), c.follows[:]...), uint64(c.rows))
	header = binary.AppendUvarint(binary.BigEndian.AppendUint64(header, uint64(c.pinned)), uint64(c.unconverted))
	header = append(header, c.oldKeyID...)
	stored := commitRows.seal(tx.key, sealed{row{id}, []string{string(header), string(c.entries)}})
	c.Head = headOf(id, stored.body())
	tx.exec(`INSERT INTO commits VALUES (?, ?)`, stored...)
}

func (r *Reader) openCommit(stored row) (c *commit, ok bool) {
	s, genuine := commitRows.open(r.key, stored)
	if !genuine {
		return nil, false
	}
	header := wire{rest: []byte(s.part(0))}
	c = &commit{Head: headOf(stored.int(0), stored.body()), entries: []byte(s.part(1))}
	copy(c.follows[:], header.take(hashBytes))
	c.rows, c.pinned, c.unconverted = int64(header.number()), seal.Mark(header.word()), seal.Mark(header.number())
	c.oldKeyID = string(header.rest)
	return c, true
}

// lastCommit returns an empty commit for a store that has none.
func (r *Reader) lastCommit() *commit {
	last := &commit{}
	r.query(func(stored row) {
		if c, genuine := r.openCommit(stored); genuine {
			last = c
		} else {
			r.fail(r.report(commitRows.keyOf(stored), altered))
		}
	}, commitRows.selecting+`id > 0 ORDER BY id DESC LIMIT 1`)
	return last
}

// Head returns the store's latest, and how many rows it vouches for.
func (r *Reader) Head() (head Head, rows int64) {
	last := r.lastCommit()
	return last.Head, last.rows
}

// walkChain calls each for every genuine commit, oldest first, and broken for every place where the chain does not hold.
func (r *Reader) walkChain(each func(*commit), broken func(rowKey, fault)) {
	var before Head
	linked := true
	r.query(func(stored row) {
		c, genuine := r.openCommit(stored)
		switch {
		case !genuine:
			broken(commitRows.keyOf(stored), altered)
		case linked && c.follows != before.hash:
			broken(commitRows.keyOf(stored), unlinked)
		}
		if linked = genuine; genuine {
			before = c.Head
			each(c)
		}
	}, commitRows.selecting+`id > 0 ORDER BY id`)
}

// HeadFate is what has become of a head that was once published.
type HeadFate int

// The fates.
const (
	// HeadKept is in the chain.
	HeadKept HeadFate = iota
	// HeadBeforeChain is from before the store was made or its key was changed, either of which begins a new chain.
	HeadBeforeChain
	// HeadRestoredOver was lost in a restore that is on record.
	HeadRestoredOver
	// HeadLost means that the store has been cut short or put back, and nothing accounts for it.
	HeadLost
)

// Fate says what has become of a head.
func (r *Reader) Fate(head Head) HeadFate {
	kept := head == Head{}
	r.query(func(stored row) { kept = headOf(stored.int(0), stored.body()) == head }, commitRows.selecting+`id = ?`, head.id)
	if kept {
		return HeadKept
	}
	begunSince := true
	r.query(func(stored row) {
		c, genuine := r.openCommit(stored)
		begunSince = genuine && c.follows == [hashBytes]byte{} && c.id > head.id
	}, commitRows.selecting+`id > 0 ORDER BY id LIMIT 1`)
	switch {
	case begunSince:
		return HeadBeforeChain
	case r.AwaitsRestore() || int64(r.LastRestore()) > head.id:
		return HeadRestoredOver
	}
	return HeadLost
}
