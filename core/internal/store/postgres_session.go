package store

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/jackc/pgx/v5/pgxpool"
)

const (
	// maxPipelinedBytes keeps what is sent at once within a socket's buffer, so that
	// a core which is paused is never halfway through sending it.
	maxPipelinedBytes = 64 << 10
	// statementBytes and valueBytes are allowed for each, besides a row's body.
	statementBytes = 512
	valueBytes     = 16
)

// postgresSession sends writes along with the next query, so only reads cost a round trip.
type postgresSession struct {
	db      *postgres
	conn    *pgxpool.Conn
	ctx     context.Context //nolint:containedctx // A session lasts for one call.
	timeout time.Duration
	pending pgx.Batch
	// pendingBytes is about the size of pending.
	pendingBytes int
	version      int64
}

func (s *postgresSession) unconfirmed() int64 { return s.version }

func (s *postgresSession) bounded() (context.Context, context.CancelFunc) {
	if s.timeout == 0 {
		return s.ctx, func() {}
	}
	return context.WithTimeout(s.ctx, s.timeout)
}

func (s *postgresSession) flush() error {
	ctx, cancel := s.bounded()
	defer cancel()
	batch := s.pending
	s.pending, s.pendingBytes = pgx.Batch{}, 0
	return s.conn.SendBatch(ctx, &batch).Close()
}

func (s *postgresSession) exec(statement string, args []any) error {
	return s.queue(statement, args, statementBytes)
}

func (s *postgresSession) queue(statement string, args []any, size int) error {
	s.pending.Queue(s.db.numbered(statement), args...)
	if s.pendingBytes += size; s.pendingBytes < maxPipelinedBytes {
		return nil
	}
	return s.flush()
}

func (s *postgresSession) insert(t *schema, rows []written) error { return s.writeAll(t, rows, "") }

// replace is an insert that meets a conflict, whose plan cannot go stale as that of a join would.
func (s *postgresSession) replace(t *schema, rows []written) error {
	onConflict := ` ON CONFLICT (` + t.keyList + `) DO UPDATE SET `
	for _, column := range t.columns[t.keys:] {
		onConflict += column.name + ` = excluded.` + column.name + `, `
	}
	return s.writeAll(t, rows, onConflict+`body = excluded.body`)
}

// writeAll sends many rows in one statement, as an array for each column.
func (s *postgresSession) writeAll(t *schema, rows []written, suffix string) error {
	statement := `INSERT INTO ` + t.name + ` SELECT * FROM unnest(`
	for _, column := range t.columns {
		if column.kind == textColumn {
			statement += `?::text[], `
		} else {
			statement += `?::bigint[], `
		}
	}
	statement += `?::bytea[])` + suffix
	for len(rows) > 0 {
		count, size := 0, statementBytes
		for ; count < len(rows) && (count == 0 || s.pendingBytes+size < maxPipelinedBytes); count++ {
			size += len(rows[count].stored.body()) + valueBytes*len(t.columns)
		}
		if err := s.queue(statement, arraysOf(t, rows[:count]), size); err != nil {
			return err
		}
		rows = rows[count:]
	}
	return nil
}

func arraysOf(t *schema, rows []written) (arrays []any) {
	for i, column := range t.columns {
		if column.kind == textColumn {
			arrays = append(arrays, arrayOf(rows, func(stored row) pgtype.Text { return pgtype.Text{String: stored.text(i), Valid: stored[i] != nil} }))
		} else {
			arrays = append(arrays, arrayOf(rows, func(stored row) pgtype.Int8 { return pgtype.Int8{Int64: stored.int(i), Valid: stored[i] != nil} }))
		}
	}
	return append(arrays, arrayOf(rows, row.body))
}

func arrayOf[T any](rows []written, value func(row) T) pgtype.FlatArray[T] {
	array := make(pgtype.FlatArray[T], len(rows))
	for i, w := range rows {
		array[i] = value(w.stored)
	}
	return array
}

// disturbed is false, since PostgreSQL does not tell. What the writer has cached is the truth all the same.
func (*postgresSession) disturbed() bool { return false }

func (s *postgresSession) query(statement string, args []any, each func(row) error) error {
	s.pending.Queue(s.db.numbered(statement), args...).Query(func(rows pgx.Rows) error {
		for rows.Next() {
			values, err := rows.Values()
			if err == nil {
				err = each(values)
			}
			if err != nil {
				return err
			}
		}
		return rows.Err()
	})
	return s.flush()
}

func (*postgresSession) triggers() (query string, suffixes []string) {
	// 58 is before an update, a delete or a truncation, for each statement.
	return `SELECT CAST(tgname AS TEXT) FROM pg_trigger JOIN pg_class ON pg_class.oid = tgrelid JOIN pg_proc ON pg_proc.oid = tgfoid
		WHERE pg_table_is_visible(tgrelid) AND tgname = relname || '_append_only' AND tgenabled IN ('O', 'A')
		AND tgtype = 58 AND tgqual IS NULL AND prosrc LIKE '%RAISE EXCEPTION%'`, []string{"_append_only"}
}

func (s *postgresSession) commit() error {
	defer s.conn.Release() // The pool closes a connection that is still in a transaction.
	s.pending.Queue(`COMMIT`)
	s.db.warning.Store(nil)
	if err := s.flush(); err != nil {
		return err
	}
	// A commit whose wait for the standby is cancelled succeeds, with only a warning, in the server's language.
	if warning := s.db.warning.Load(); warning != nil && warning.Routine == "SyncRepWaitForLSN" {
		return errors.New("the commit has not reached the synchronous standby: " + warning.Message)
	}
	return nil
}

func (s *postgresSession) rollback() {
	defer s.conn.Release()
	if s.conn.Conn().PgConn().TxStatus() != 'I' {
		ctx, cancel := context.WithTimeout(context.Background(), postgresTimeout)
		defer cancel()
		_, _ = s.conn.Exec(ctx, `ROLLBACK`) // If it fails, closing the connection does the same.
	}
}
