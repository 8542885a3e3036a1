package store

import "sync/atomic"

const (
	// checkpointPages is about how far the write-ahead log grows between checkpoints.
	checkpointPages = 8192
	// pagesPerCommit and statementsPerPage estimate that growth, which the driver does not report.
	pagesPerCommit    = 12
	statementsPerPage = 2
)

// checkpointer copies SQLite's write-ahead log into the database beside the
// writer, which would otherwise stall every request for tens of milliseconds to
// do it. The log starts again only once all of it is copied, so the writer does
// the last few pages itself. If any of this fails, SQLite's own checkpoint follows.
type checkpointer struct {
	conn *sqliteConn
	// pages belongs to the writer.
	pages    int
	due      chan struct{}
	done     chan struct{}
	caughtUp atomic.Bool
}

func startCheckpointer(conn *sqliteConn) *checkpointer {
	c := &checkpointer{conn: conn, due: make(chan struct{}, 1), done: make(chan struct{})}
	go func() {
		defer close(c.done)
		for range c.due {
			checkpoint(conn)
			checkpoint(conn) // What was written during the first.
			c.caughtUp.Store(true)
		}
	}()
	return c
}

// before is called by the writer ahead of each transaction.
func (c *checkpointer) before(writer *sqliteConn) {
	if writer.written > 0 {
		c.pages, writer.written = c.pages+pagesPerCommit+writer.written/statementsPerPage, 0
	}
	if c.caughtUp.Swap(false) {
		checkpoint(writer)
	}
	if c.pages >= checkpointPages {
		c.pages = 0
		select {
		case c.due <- struct{}{}:
		default:
		}
	}
}

func checkpoint(conn *sqliteConn) {
	_ = conn.query(`PRAGMA wal_checkpoint(PASSIVE)`, nil, func(row) error { return nil })
}

func (c *checkpointer) close() error {
	close(c.due)
	<-c.done
	return c.conn.close()
}
