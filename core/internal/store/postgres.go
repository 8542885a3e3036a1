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
	postgresLeases  = 2
	// coreConnections has the writer's, and the one that watches the server, too.
	coreConnections = postgresReaders + postgresLeases + 2
	// postgresTimeout bounds each round trip of the writer, its wait for the write lock included.
	postgresTimeout = 10 * time.Second
	// postgresStall is how long a paused core can hold the write lock before the server ends its session.
	postgresStall = "2s"
	// writeLock is the advisory lock that makes one core at a time the writer.
	writeLock = 0x62616e6b67617465
)

type postgres struct {
	// Leases have their own connections, so that a renewal never waits behind a report.
	readers, writers, leases *pgxpool.Pool
	server                   *primary
	following                sync.WaitGroup
	stopFollowing            context.CancelFunc
	statements               sync.Map
	version                  int
	readOnly                 bool
	// warning is the last that the server has given the writer.
	warning atomic.Pointer[pgconn.Notice]
}

// visit is a server that has been found fit for a store, and not yet changed.
type visit struct {
	config  *pgxpool.Config
	server  *primary
	format  int
	migrate bool
}

// visitPostgres writes nothing. Its server must be closed.
func visitPostgres(ctx context.Context, options Options) (v visit, err error) {
	if v.config, err = pgxpool.ParseConfig(options.URL); err != nil {
		return v, errors.New("the store's URL is not a PostgreSQL address such as postgres://user:password@host/bankgate")
	}
	if v.server, err = findPrimary(ctx, v.config.ConnConfig, options.ReadOnly); err != nil {
		return v, err
	}
	if err = v.inspect(ctx, options); err != nil {
		v.server.close()
	}
	return v, err
}

func (v *visit) inspect(ctx context.Context, options Options) error {
	ctx, cancel := context.WithTimeout(ctx, postgresTimeout)
	defer cancel()
	if err := checkNames(ctx, v.server.watch.conn); err != nil {
		return err
	}
	role, err := readRights(ctx, v.server.watch.conn)
	if err != nil {
		return err
	}
	if err := role.allowWork(options.ReadOnly); err != nil {
		return err
	}
	db := stdlib.OpenDB(*v.server.current)
	v.format, v.migrate, err = checkFormat(ctx, db, `SELECT count(to_regclass('goose_db_version'))`, options)
	if err = errors.Join(err, db.Close()); err != nil || !v.migrate {
		return err
	}
	return role.allowMigration()
}

func openPostgres(ctx context.Context, options Options) (database, error) {
	v, err := visitPostgres(ctx, options)
	if err != nil {
		return nil, err
	}
	following, stopFollowing := context.WithCancel(context.WithoutCancel(ctx))
	db := &postgres{readOnly: options.ReadOnly, version: v.format, server: v.server, stopFollowing: stopFollowing}
	if v.migrate {
		err = migratePostgres(ctx, v.server.current)
	}
	if err == nil {
		err = db.makePools(ctx, v.config)
	}
	if err != nil {
		return nil, errors.Join(err, db.close())
	}
	if !options.ReadOnly {
		db.following.Go(func() { db.server.follow(following, db.dropIdle) })
	}
	return db, nil
}

func (db *postgres) dropIdle() {
	db.readers.Reset()
	db.writers.Reset()
	db.leases.Reset()
}

func (db *postgres) makePools(ctx context.Context, config *pgxpool.Config) (err error) {
	for pool, size := range map[**pgxpool.Pool]int32{&db.readers: postgresReaders, &db.writers: 1, &db.leases: postgresLeases} {
		own := config.Copy()
		own.MaxConns, own.MinConns, own.BeforeConnect = size, 0, db.server.aim
		if pool == &db.writers {
			own.AfterConnect = prepareWriter
			own.ConnConfig.OnNotice = func(_ *pgconn.PgConn, notice *pgconn.Notice) {
				if notice.SeverityUnlocalized == "WARNING" {
					db.warning.Store(notice)
				}
			}
		}
		if *pool, err = pgxpool.NewWithConfig(context.WithoutCancel(ctx), own); err != nil {
			return err
		}
	}
	return nil
}

// prepareWriter insists on durable commits, and on index plans: one made
// while a table was still empty would be kept as the table grows.
func prepareWriter(ctx context.Context, conn *pgx.Conn) error {
	_, err := conn.Exec(ctx, `SET idle_in_transaction_session_timeout = '`+postgresStall+`'; SET enable_seqscan = off; SET jit = off;
		SET client_min_messages = warning;
		SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'`)
	return err
}

func migratePostgres(ctx context.Context, config *pgx.ConnConfig) (err error) {
	db := stdlib.OpenDB(*config)
	defer func() { err = errors.Join(err, db.Close()) }()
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

func (db *postgres) format() int { return db.version }

func (db *postgres) compact(ctx context.Context) error {
	for _, table := range copied() {
		if _, err := db.readers.Exec(ctx, `VACUUM FULL `+table[0]); err != nil {
			return err
		}
	}
	return nil
}

func (db *postgres) read(ctx context.Context) (session, error) {
	s, err := db.begin(ctx, db.readers, 0, `BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY`)
	if err != nil {
		return nil, err
	}
	if !db.readOnly {
		// With no synchronous standby, whatever can be seen is as durable as it will be.
		s.pending.Queue(`SELECT CASE current_setting('synchronous_standby_names') WHEN '' THEN 0 ELSE (SELECT coalesce(max(id), 0) FROM commits) END`).
			QueryRow(func(row pgx.Row) error { return row.Scan(&s.version) })
	}
	return s, nil
}

func (db *postgres) write() (session, error) {
	return db.begin(context.Background(), db.writers, postgresTimeout,
		`BEGIN ISOLATION LEVEL READ COMMITTED`, `SELECT pg_advisory_xact_lock(`+strconv.Itoa(writeLock)+`)`)
}

func (db *postgres) begin(ctx context.Context, pool *pgxpool.Pool, timeout time.Duration, statements ...string) (*postgresSession, error) {
	if err := db.server.answering(); err != nil {
		return nil, err
	}
	s := &postgresSession{db: db, ctx: ctx, timeout: timeout}
	ctx, cancel := s.bounded()
	defer cancel()
	var err error
	if s.conn, err = pool.Acquire(ctx); err != nil {
		return nil, plainly(err)
	}
	for _, statement := range statements {
		s.pending.Queue(statement)
	}
	return s, nil
}

// A dump and restore may give the tables their old ids again, as it does in each new cluster, but it writes every
// row in a new transaction. So the row of origin holds the id of the transaction that wrote it. A standby, pg_upgrade
// and VACUUM keep all three ids, and CREATE DATABASE from a template changes the database's.
const (
	metaID        = `'meta'::regclass::oid::bigint`
	databaseID    = `(SELECT oid::bigint FROM pg_database WHERE datname = current_database())`
	transactionID = `txid_current() % 4294967296`
)

func (db *postgres) origin() (original string, claim []string) {
	original = `SELECT count(*) FROM meta WHERE identity = ` + metaID
	if db.version > 1 {
		original += ` AND EXISTS (SELECT FROM origin WHERE database = ` + databaseID + ` AND written_by = xmin::text::bigint)`
	}
	return original, []string{
		`UPDATE meta SET identity = ` + metaID, `DELETE FROM origin`, `INSERT INTO origin VALUES (` + databaseID + `, ` + transactionID + `)`,
	}
}

// lease goes by the server's clock, so the hosts' clocks need not agree.
func (db *postgres) lease(ctx context.Context, name, holder string, ttl time.Duration) (bool, error) {
	if err := db.server.answering(); err != nil {
		return false, err
	}
	tag, err := db.leases.Exec(ctx, `INSERT INTO leases VALUES ($1, $2, now() + $3::interval)
		ON CONFLICT (name) DO UPDATE SET holder = excluded.holder, until = excluded.until
		WHERE leases.holder = excluded.holder OR leases.until <= now()`, name, holder, ttl)
	return tag.RowsAffected() == 1, plainly(err)
}

func (db *postgres) close() error {
	db.stopFollowing()
	db.following.Wait()
	defer db.server.close()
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

func postgresBadData(err error) bool { return hasCode(err, "22", "23", "54") }
