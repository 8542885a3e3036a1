package store

import (
	"hash/maphash"

	"github.com/bankgate/bankgate/core/internal/store/seal"
)

const (
	// recentRequests is the least number of the latest requests whose deletion the writer would notice by itself.
	recentRequests = 50_000
	// recentCommits bounds how far back a start looks for them.
	recentCommits = 100_000
)

// pins is what the writer knows that the store must hold. It is kept in memory, out of reach of whoever can edit the database.
type pins struct {
	// Head is the last commit that has been taken in.
	Head
	sums
	// marks holds that of each pinned row, under a hash of its key, which takes less room.
	marks map[uint64]seal.Mark
	// requests and older hold the stems of recent requests. To lose one's record would be to make its transfer again.
	requests, older map[int64]struct{}
}

var pinSeed = maphash.MakeSeed()

func (k rowKey) slot() uint64 { return maphash.Comparable(pinSeed, k) }

func (p *pins) takeIn(c *commit) {
	p.Head, p.sums = c.Head, c.sums
	for e := range c.all() {
		switch {
		case e.pinned:
			p.marks[e.key.slot()] = e.now
		case e.was != 0:
			delete(p.marks, e.key.slot())
		case e.stem != 0:
			p.expectRequest(e.stem)
		}
	}
}

func (p *pins) expectRequest(stem int64) {
	if len(p.requests) >= recentRequests {
		p.requests, p.older = map[int64]struct{}{}, p.requests
	}
	p.requests[stem] = struct{}{}
}

func (p *pins) expectsRequest(stem int64) bool {
	_, recent := p.requests[stem]
	_, older := p.older[stem]
	return recent || older
}

// loadPins reads the marks off the pinned rows. If they do not add up to what the last commit
// says, some row is not what it should be, and it takes the true marks from the whole chain.
func (r *Reader) loadPins() *pins {
	last := r.lastCommit()
	p := &pins{Head: last.Head, sums: last.sums, marks: map[uint64]seal.Mark{}, requests: map[int64]struct{}{}}
	var sum seal.Mark
	for _, t := range sealedTables {
		where := map[pinning]string{alwaysPinned: `1 = 1`, pinnedByColumn: `pinned = 1`}[t.pinning]
		if where == "" {
			continue
		}
		r.query(func(values row) {
			key := t.keyOf(values)
			mark := key.mark(r.key, values.body())
			p.marks[key.slot()] = mark
			sum += mark
		}, t.selectingMarks()+where)
	}
	if sum == last.pinned {
		r.loadRecentRequests(p)
		return p
	}
	r.store.askForPatrol()
	clear(p.marks)
	r.walkChain(p.takeIn, func(key rowKey, wrong fault) { r.fail(r.report(key, wrong)) })
	return p
}

func (r *Reader) loadRecentRequests(p *pins) {
	const page = 2000
	before, wanted := p.id+1, p.hash
	for read := 0; read < recentCommits && len(p.older) == 0 && wanted != [hashBytes]byte{} && r.err == nil; read += page {
		var linked int
		r.query(func(stored row) {
			c, genuine := r.openCommit(stored)
			if !genuine || c.hash != wanted {
				return
			}
			before, wanted = c.id, c.follows
			linked++
			for e := range c.all() {
				if e.stem != 0 && len(p.older) == 0 {
					p.expectRequest(e.stem)
				}
			}
		}, commitRows.selecting+`id < ? ORDER BY id DESC LIMIT ?`, before, page)
		if linked == 0 {
			r.store.askForPatrol() // The chain is broken there.
			return
		}
	}
}

// catchUp takes in the commits that other processes have made. It reports false if the chain no longer goes on from its head.
func (p *pins) catchUp(r *Reader) bool {
	from := p.Head
	follows := from == Head{}
	r.query(func(stored row) {
		if stored.int(0) == from.id {
			follows = true
			return
		}
		c, genuine := r.openCommit(stored)
		if follows = follows && genuine && c.follows == p.hash; follows {
			p.takeIn(c)
		}
	}, `SELECT id, CASE WHEN id > ? THEN body END FROM commits WHERE id >= ? ORDER BY id`, from.id, from.id)
	return follows
}

// pin returns the mark that a row must have, or zero if it is not pinned.
func (b *batch) pin(key rowKey) seal.Mark {
	if mark, changed := b.repinned[key.slot()]; changed {
		return mark
	}
	return b.pins.marks[key.slot()]
}

// enter adds a row's change to the transaction's commit.
func (b *batch) enter(e entry) {
	c := &b.commit
	c.entries = e.appendTo(c.entries, &b.lastEntered)
	if e.was == 0 {
		c.rows++
	}
	if e.now == 0 {
		c.rows--
	}
	if sealedTables[e.key.table-1].pinning == neverPinned {
		return
	}
	var pin seal.Mark
	if e.pinned {
		pin = e.now
	}
	c.pinned += pin - b.pin(e.key)
	b.repinned[e.key.slot()] = pin
}
