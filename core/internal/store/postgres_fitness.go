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

// checkSessions finds a pooler that passes the server's sessions from one client to another.
func checkSessions(ctx context.Context, p *primary) error {
	backendOf := func(conn *pgx.Conn) (pid uint32, err error) {
		err = conn.QueryRow(ctx, `SELECT pg_backend_pid()`, pgx.QueryExecModeSimpleProtocol).Scan(&pid)
		return pid, err
	}
	first, err := backendOf(p.watch)
	if err != nil || first == p.watch.PgConn().PID() {
		return err // Only a pooler greets a client with another id than the server's.
	}
	other, err := pgx.ConnectConfig(ctx, p.current)
	if err != nil {
		return err
	}
	defer hangUp(other)
	others, otherErr := backendOf(other)
	again, againErr := backendOf(p.watch)
	if err := errors.Join(otherErr, againErr); err != nil {
		return err
	}
	if others == first || again != first {
		return errPooled
	}
	return nil
}

// rights are what a role may do where the store is, or would be made.
type rights struct {
	role, database, schema string
	mayCreate              bool
	// owner is that of the store, or empty if there is none.
	owner                 string
	owns, mayRead, mayUse bool
}

func readRights(ctx context.Context, conn *pgx.Conn) (r rights, err error) {
	err = conn.QueryRow(ctx, `SELECT current_user, current_database(), coalesce(current_schema(), 'public'),
		coalesce(has_schema_privilege(current_schema(), 'CREATE'), false),
		coalesce(pg_get_userbyid(relowner), ''), coalesce(pg_has_role(relowner, 'USAGE'), false),
		coalesce(has_table_privilege(oid, 'SELECT'), false), coalesce(has_table_privilege(oid, 'UPDATE'), false)
		FROM (SELECT) AS one LEFT JOIN pg_class ON oid = to_regclass('meta')`).
		Scan(&r.role, &r.database, &r.schema, &r.mayCreate, &r.owner, &r.owns, &r.mayRead, &r.mayUse)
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
	return untrusted || hasCode(err, "28", "3D000", "42501")
}

// IsAway reports whether a store failed to open because PostgreSQL is down, starting or failing over, so that waiting may mend it.
func IsAway(err error) bool {
	if errors.Is(err, errNoServer) || errors.Is(err, errSilent) {
		return true
	}
	if refusesUs(err) {
		return false
	}
	_, network := errors.AsType[*net.OpError](err)
	return network || isConnecting(err) || errors.Is(err, io.ErrUnexpectedEOF) || hasCode(err, "08", "57P", "25006")
}
