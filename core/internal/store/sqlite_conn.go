package store

import (
	"context"
	"database/sql/driver"
	"errors"
	"io"

	"modernc.org/sqlite"
)

// sqliteConn is one connection with its prepared statements. It calls the
// driver directly: database/sql would add a pool and conversions that the
// single writer does not need.
type sqliteConn struct {
	conn       driver.Conn
	statements map[string]sqliteStatement
	args       []driver.NamedValue
	// written counts the statements with arguments, for the checkpointer.
	written int
	// dataVersion is SQLite's count of other connections' commits, as last seen.
	dataVersion int64
	// pool is where a reader goes when its transaction ends.
	pool chan<- *sqliteConn
}

type sqliteStatement interface {
	driver.Stmt
	driver.StmtExecContext
	driver.StmtQueryContext
}

func dialSQLite(dsn string, pool chan<- *sqliteConn) (*sqliteConn, error) {
	conn, err := (&sqlite.Driver{}).Open(dsn)
	if err != nil {
		return nil, err
	}
	return &sqliteConn{conn: conn, statements: map[string]sqliteStatement{}, pool: pool}, nil
}

func (c *sqliteConn) begin(statement string) (session, error) {
	if err := c.exec(statement, nil); err != nil {
		c.rollback()
		return nil, err
	}
	return c, nil
}

func (c *sqliteConn) prepare(text string, args []any) (sqliteStatement, error) {
	c.args = c.args[:0]
	for i, arg := range args {
		c.args = append(c.args, driver.NamedValue{Ordinal: i + 1, Value: arg})
	}
	if statement, ok := c.statements[text]; ok {
		return statement, nil
	}
	prepared, err := c.conn.Prepare(text)
	if err != nil {
		return nil, err
	}
	statement, ok := prepared.(sqliteStatement)
	if !ok {
		return nil, errors.New("the SQLite driver's statements take no context")
	}
	c.statements[text] = statement
	return statement, nil
}

func (c *sqliteConn) exec(text string, args []any) error {
	statement, err := c.prepare(text, args)
	if c.written += min(len(args), 1); err == nil {
		_, err = statement.ExecContext(context.Background(), c.args)
	}
	return err
}

func (c *sqliteConn) query(text string, args []any, each func(row) error) (err error) {
	statement, err := c.prepare(text, args)
	if err != nil {
		return err
	}
	rows, err := statement.QueryContext(context.Background(), c.args)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, rows.Close()) }()
	values := make([]driver.Value, len(rows.Columns()))
	current := make(row, len(values))
	for {
		if err := rows.Next(values); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		for i, value := range values {
			current[i] = value
		}
		if err := each(current); err != nil {
			return err
		}
	}
}

func (c *sqliteConn) insert(t *schema, rows []written) error {
	statement := `INSERT INTO ` + t.name + ` VALUES (` + placeholders(len(t.columns)+1) + `)`
	for _, w := range rows {
		if err := c.exec(statement, w.stored); err != nil {
			return err
		}
	}
	return nil
}

// replace names only the columns that have changed, which spares the indexes of the others.
func (c *sqliteConn) replace(t *schema, rows []written) error {
	var statement []byte
	var args []any
	for _, w := range rows {
		statement, args = append(append(append(statement[:0], "UPDATE "...), t.name...), " SET "...), args[:0]
		for i := t.keys; i < len(t.columns); i++ {
			if name := t.columns[i].name; w.before == nil || w.before[i] != w.stored[i] || name == dueColumn {
				statement, args = append(append(statement, name...), " = ?, "...), append(args, w.stored[i])
			}
		}
		statement = append(append(statement, "body = ? WHERE "...), t.keyIs...)
		args = append(append(args, w.stored.body()), w.stored[:t.keys]...)
		if err := c.exec(string(statement), args); err != nil {
			return err
		}
	}
	return nil
}

func (c *sqliteConn) disturbed() bool {
	before := c.dataVersion
	err := c.query(`PRAGMA data_version`, nil, func(values row) error {
		c.dataVersion = values.int(0)
		return nil
	})
	return err != nil || c.dataVersion != before
}

func (*sqliteConn) unconfirmed() int64 { return 0 }

func (*sqliteConn) triggers() (query string, suffixes []string) {
	return `SELECT name FROM sqlite_master WHERE type = 'trigger' AND name LIKE tbl_name || '%'
		AND sql LIKE '% BEFORE ' || substr(name, -6) || ' ON ' || tbl_name || 
		' WHEN (SELECT old_key_id FROM meta) = '''' BEGIN SELECT RAISE(ABORT, ''' || tbl_name || ' is append-only''); END'`, []string{"_no_update", "_no_delete"}
}

func (c *sqliteConn) commit() error {
	err := c.exec(`COMMIT`, nil)
	if err != nil {
		c.rollback()
	}
	return err
}

func (c *sqliteConn) rollback() {
	_ = c.exec(`ROLLBACK`, nil) // It fails only when SQLite has rolled back already.
	if c.pool != nil {
		c.pool <- c
	}
}

func (c *sqliteConn) close() error {
	var errs []error
	for _, statement := range c.statements {
		errs = append(errs, statement.Close())
	}
	return errors.Join(append(errs, c.conn.Close())...)
}
