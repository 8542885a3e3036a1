package store

import (
	"context"
	"errors"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
	"github.com/pressly/goose/v3/lock"
)

const (
	postgresReaders = 6
	// postgresTimeout bounds each round trip of the writer, its wait for the write lock included.
	postgresTimeout = 10 * time.Second
	// postgresStall is how long a paused core can hold the write lock before the server ends its session.
	postgresStall = "2s"
	// writeLock is the advisory lock that makes one core at a time the writer.
	writeLock = 0x62616e6b67617465
	// maxPipelined keeps what is sent at once within a socket's buffer, so that
	// a core which is paused is never halfway through sending it.
	maxPipelined = 64
)

type postgres struct {
	// Leases have their own connections, so that a renewal never waits behind a report.
	readers, writers, leases *pgxpool.Pool
	statements               sync.Map
	// warning is the last that the server has given the writer.
	warning atomic.Pointer[pgconn.Notice]
}

func openPostgres(ctx context.Context, options Options) (_ database, err error) {
	config, err := pgxpool.ParseConfig(options.URL)
	if err != nil {
		return nil, errors.New("the store's URL is not a PostgreSQL address such as postgres://user:password@host/bankgate")
	}
	if config.ConnConfig.ConnectTimeout == 0 {
		config.ConnConfig.ConnectTimeout = 3 * time.Second
	}
	if err := migratePostgres(ctx, config.ConnConfig, options.ReadOnly); err != nil {
		return nil, err
	}
	db := &postgres{}
	for pool, size := range map[**pgxpool.Pool]int32{&db.readers: postgresReaders, &db.writers: 1, &db.leases: 2} {
		own := config.Copy()
		own.MaxConns, own.MinConns = size, 0
		if pool == &db.writers {
			own.AfterConnect = prepareWriter
			own.ConnConfig.OnNotice = func(_ *pgconn.PgConn, notice *pgconn.Notice) {
				if notice.SeverityUnlocalized == "WARNING" {
					db.warning.Store(notice)
				}
			}
		}
		if *pool, err = pgxpool.NewWithConfig(context.WithoutCancel(ctx), own); err != nil {
			return nil, errors.Join(err, db.close())
		}
	}
	return db, nil
}

// prepareWriter insists on durable commits, and on index plans: one made
// while a table was still empty would be kept as the table grows.
func prepareWriter(ctx context.Context, conn *pgx.Conn) error {
	_, err := conn.Exec(ctx, `SET idle_in_transaction_session_timeout = '`+postgresStall+`'; SET enable_seqscan = off; SET jit = off;
		SET client_min_messages = warning;
		SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'`)
	return err
}

func migratePostgres(ctx context.Context, config *pgx.ConnConfig, readOnly bool) (err error) {
	db := stdlib.OpenDB(*config)
	defer func() { err = errors.Join(err, db.Close()) }()
	current, err := checkVersion(ctx, db, `SELECT count(to_regclass('goose_db_version'))`, readOnly)
	if err != nil || current {
		return err
	}
	// Cores that start together take turns, and all but the first find nothing
	// to do. The lock is taken here because goose creates its own table outside its own lock.
	conn, err := db.Conn(ctx)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, conn.Close()) }()
	if _, err := conn.ExecContext(ctx, `SELECT pg_advisory_lock($1)`, lock.DefaultLockID); err != nil {
		return err
	}
	return migrateUp(ctx, db, goose.DialectPostgres, "postgres")
}

func (db *postgres) read(ctx context.Context) (session, error) {
	s, err := db.begin(ctx, db.readers, 0, `BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY`)
	if err != nil {
		return nil, err
	}
	// With no synchronous standby, whatever can be seen is as durable as it will be.
	s.pending.Queue(`SELECT CASE current_setting('synchronous_standby_names') WHEN '' THEN 0 ELSE last_id END FROM meta`).
		QueryRow(func(row pgx.Row) error { return row.Scan(&s.version) })
	return s, nil
}

func (db *postgres) write() (session, error) {
	return db.begin(context.Background(), db.writers, postgresTimeout,
		`BEGIN ISOLATION LEVEL READ COMMITTED`, `SELECT pg_advisory_xact_lock(`+strconv.Itoa(writeLock)+`)`)
}

func (db *postgres) begin(ctx context.Context, pool *pgxpool.Pool, timeout time.Duration, statements ...string) (*postgresSession, error) {
	s := &postgresSession{db: db, ctx: ctx, timeout: timeout}
	ctx, cancel := s.bounded()
	defer cancel()
	var err error
	if s.conn, err = pool.Acquire(ctx); err != nil {
		return nil, err
	}
	for _, statement := range statements {
		s.pending.Queue(statement)
	}
	return s, nil
}

// identity is the id of a table, which a dump and restore changes.
func (db *postgres) identity(ctx context.Context) (id int64, err error) {
	err = db.readers.QueryRow(ctx, `SELECT 'meta'::regclass::oid::bigint`).Scan(&id)
	return id, err
}

// lease goes by the server's clock, so the hosts' clocks need not agree.
func (db *postgres) lease(ctx context.Context, name, holder string, ttl time.Duration) (bool, error) {
	tag, err := db.leases.Exec(ctx, `INSERT INTO leases VALUES ($1, $2, now() + $3::interval)
		ON CONFLICT (name) DO UPDATE SET holder = excluded.holder, until = excluded.until
		WHERE leases.holder = excluded.holder OR leases.until <= now()`, name, holder, ttl)
	return tag.RowsAffected() == 1, err
}

func (db *postgres) close() error {
	for _, pool := range []*pgxpool.Pool{db.readers, db.writers, db.leases} {
		if pool != nil {
			pool.Close()
		}
	}
	return nil
}

// numbered turns each "?" into $1, $2 and so on.
func (db *postgres) numbered(statement string) string {
	if known, ok := db.statements.Load(statement); ok {
		if text, ok := known.(string); ok {
			return text
		}
	}
	text := statement
	for n := 1; strings.Contains(text, "?"); n++ {
		text = strings.Replace(text, "?", "$"+strconv.Itoa(n), 1)
	}
	db.statements.Store(statement, text)
	return text
}

// postgresSession sends writes along with the next query, so only reads cost a round trip.
type postgresSession struct {
	db      *postgres
	conn    *pgxpool.Conn
	ctx     context.Context //nolint:containedctx // A session lasts for one call.
	timeout time.Duration
	pending pgx.Batch
	version int64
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
	s.pending = pgx.Batch{}
	return s.conn.SendBatch(ctx, &batch).Close()
}

func (s *postgresSession) exec(statement string, args []any) error {
	if s.pending.Queue(s.db.numbered(statement), args...); s.pending.Len() < maxPipelined {
		return nil
	}
	return s.flush()
}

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

func postgresBadData(err error) bool {
	failure, ok := errors.AsType[*pgconn.PgError](err)
	return ok && (strings.HasPrefix(failure.Code, "22") || strings.HasPrefix(failure.Code, "23") || strings.HasPrefix(failure.Code, "54"))
}
