package store

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// What a server that somebody else has set up can lack, in words that name the cure.

var errPooled = errors.New("store.url leads to a pooler, such as PgBouncer, in transaction or statement mode. " +
	"Core keeps settings, locks and prepared statements on its sessions: set pool_mode = session for this database, or name PostgreSQL's own port")

// sessionLooks is how often two clients of a pooler compare their sessions. On a busy one, a client may get its last session again by chance.
const sessionLooks = 25

func backendOf(ctx context.Context, conn *pgx.Conn) (pid uint32, err error) {
	err = conn.QueryRow(ctx, `SELECT pg_backend_pid()`, unprepared).Scan(&pid)
	return pid, err
}

// pooled relies on a pooler greeting its client with an id of its own, and not that of the server's process.
func (r *reached) pooled() bool { return r.backend != r.conn.PgConn().PID() }

// checkSessions finds a pooler that passes the server's sessions from one client to another.
func (r *reached) checkSessions(ctx context.Context) error {
	if !r.pooled() {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, postgresTimeout)
	defer cancel()
	other, err := pgx.ConnectConfig(ctx, r.host)
	if err != nil {
		return fmt.Errorf("%w: the pooler gave one session and not a second, and each core needs %d", errNoServer, coreConnections)
	}
	defer hangUp(other)
	for range sessionLooks {
		others, otherErr := backendOf(ctx, other)
		own, ownErr := backendOf(ctx, r.conn)
		if err := errors.Join(otherErr, ownErr); err != nil {
			return fmt.Errorf("%w: the pooler has no session free: %w", errNoServer, err)
		}
		if others == r.backend || own != r.backend {
			return errPooled
		}
	}
	return nil
}

// checkNames finds another program's tables where a store is to be made, or where an existing one is looked for.
func checkNames(ctx context.Context, conn *pgx.Conn) error {
	const noStore = `NOT EXISTS (SELECT FROM pg_attribute WHERE attrelid = to_regclass('meta') AND attname = 'identity')`
	names := []string{"meta", "leases", "origin"}
	for _, table := range copied() {
		names = append(names, table[0])
	}
	var taken string
	var versioned bool
	err := conn.QueryRow(ctx, `SELECT coalesce(min(name), ''), to_regclass('goose_db_version') IS NOT NULL AND `+noStore+`
		FROM unnest($1::text[]) AS name JOIN pg_class ON pg_class.oid = to_regclass(name) JOIN pg_namespace ON pg_namespace.oid = relnamespace
		WHERE (nspname = current_schema() OR name = 'meta') AND `+noStore, names).Scan(&taken, &versioned)
	if err == nil && versioned && taken == "" {
		// A core that is making the store just now has only version 0 there.
		err = conn.QueryRow(ctx, `SELECT coalesce(min('goose_db_version'::text), '') FROM goose_db_version WHERE version_id > 0 AND `+noStore).Scan(&taken)
	}
	if err != nil || taken == "" {
		return err
	}
	return fmt.Errorf("store.url: the database has a table %s that is not bankgate's. Give bankgate a database, or a schema, of its own", taken)
}

// rights are what a role may do where the store is, or would be made.
type rights struct {
	role, database, schema string
	mayCreate              bool
	// searchPath is where the server looked, if it found no schema.
	searchPath string
	// owner is that of the store, or empty if there is none.
	owner                 string
	owns, mayRead, mayUse bool
}

func readRights(ctx context.Context, conn *pgx.Conn) (r rights, err error) {
	err = conn.QueryRow(ctx, `SELECT current_user, current_database(), coalesce(current_schema(), ''), current_setting('search_path'),
		coalesce(has_schema_privilege(current_schema(), 'CREATE'), false),
		coalesce(pg_get_userbyid(relowner), ''), coalesce(pg_has_role(relowner, 'USAGE'), false),
		coalesce(has_table_privilege(oid, 'SELECT'), false), coalesce(has_table_privilege(oid, 'UPDATE'), false)
		FROM (SELECT) AS one LEFT JOIN pg_class ON oid = to_regclass('meta')`).
		Scan(&r.role, &r.database, &r.schema, &r.searchPath, &r.mayCreate, &r.owner, &r.owns, &r.mayRead, &r.mayUse)
	return r, err
}

// allowWork says why the role cannot work on a store that is there.
func (r rights) allowWork(readOnly bool) error {
	if r.owner == "" || r.mayRead && (r.mayUse || readOnly) {
		return nil
	}
	return r.notOwner("read and write")
}

// allowMigration says why the role cannot make or upgrade the store.
func (r rights) allowMigration() error {
	if r.owner != "" && !r.owns {
		return r.notOwner("upgrade")
	}
	if r.schema == "" {
		return fmt.Errorf("store.url: the role %s can use no schema of its search_path, %s. Have an administrator run, in the database %s, "+
			"CREATE SCHEMA NAME AUTHORIZATION %[1]s, or GRANT USAGE, CREATE ON SCHEMA NAME TO %[1]s", quoted(r.role), r.searchPath, quoted(r.database))
	}
	if !r.mayCreate {
		role := quoted(r.role)
		return fmt.Errorf("store.url: the role %s may not create tables in the database %s. Have an administrator run, in it, "+
			"ALTER DATABASE %[2]s OWNER TO %[1]s, or GRANT USAGE, CREATE ON SCHEMA %[3]s TO %[1]s", role, quoted(r.database), quoted(r.schema))
	}
	return nil
}

func (r rights) notOwner(verb string) error {
	return fmt.Errorf("store.url: the role %s may not %s the store's tables, which belong to %s. "+
		"Log in as that role, or have an administrator run GRANT %[3]s TO %[1]s", quoted(r.role), verb, quoted(r.owner))
}

func quoted(name string) string { return pgx.Identifier{name}.Sanitize() }

// explainDenial adds the cure to a refusal that [rights] did not foresee, such as that of one table.
func explainDenial(err error) error {
	if hasCode(err, "42501") && !isConnecting(err) {
		return fmt.Errorf("%w. The role in store.url should own the store's tables, or be a member of the role that does", err)
	}
	return err
}

func isConnecting(err error) bool {
	_, connecting := errors.AsType[*pgconn.ConnectError](err)
	return connecting
}

// hasCode reports whether an error is PostgreSQL's, with a code that begins in one of some ways.
func hasCode(err error, prefixes ...string) bool {
	failure, ok := errors.AsType[*pgconn.PgError](err)
	return ok && slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(failure.Code, prefix) })
}

// refusesUs reports whether a server is up and has turned down the password, the database or its own certificate's check.
func refusesUs(err error) bool {
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	return untrusted || refusesSetting(err) || hasCode(err, "28", "3D000", "42501")
}

// refusesSetting knows PgBouncer's words, since it has one code for all its refusals.
func refusesSetting(err error) bool {
	refusal, ok := errors.AsType[*pgconn.PgError](err)
	return ok && strings.HasPrefix(refusal.Message, "unsupported startup parameter")
}

// checkRoom finds what would let a core start and then hold it up.
func checkRoom(ctx context.Context, conn *pgx.Conn) error {
	var connections int
	var lacksStandby bool
	err := conn.QueryRow(ctx, `SELECT coalesce(least(nullif(rolconnlimit, -1), nullif(datconnlimit, -1)), $1),
		current_setting('synchronous_standby_names') <> '' AND NOT EXISTS (SELECT FROM pg_stat_replication)
		FROM pg_roles, pg_database WHERE rolname = session_user AND datname = current_database()`, coreConnections).Scan(&connections, &lacksStandby)
	switch {
	case err != nil:
		return err
	case connections < coreConnections:
		return fmt.Errorf("the role or the database has a CONNECTION LIMIT of %d, and each core needs %d", connections, coreConnections)
	case lacksStandby:
		return errors.New("PostgreSQL waits for a synchronous standby, and none is connected, so no write can finish")
	}
	return nil
}

// IsAway reports whether a store failed to open because PostgreSQL is down, starting or failing over, so that waiting may mend it.
func IsAway(err error) bool {
	if errors.Is(err, errNoServer) || errors.Is(err, errSilent) || errors.Is(err, errTwoPrimaries) {
		return true
	}
	if refusesUs(err) {
		return false
	}
	_, network := errors.AsType[*net.OpError](err)
	return network || isConnecting(err) || errors.Is(err, io.ErrUnexpectedEOF) || hasCode(err, "08", "57P", "25006")
}
