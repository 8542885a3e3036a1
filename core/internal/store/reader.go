package store

import (
	"cmp"
	"context"
	"fmt"
	"reflect"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/bankgate/bankgate/core/internal/store/seal"
)

// Reader reads one consistent state of the store.
type Reader struct {
	// Now is the business time at which the operation runs.
	Now time.Time

	store   *Store
	key     *seal.Key
	session session
	cache   *cache
	// ended says when a snapshot's reader has gone away, so that a long one does not hold up a stop.
	ended func() error
	// batch is nil outside a write transaction.
	batch *batch
	err   error
	// onWallTime is true if business time is wall time, so that an id says when its record was made.
	onWallTime bool
}

// Read runs an operation on a snapshot, and returns once all that it saw is durable.
func (s *Store) Read(ctx context.Context, read func(*Reader) error) error {
	version, err := s.snapshot(ctx, read)
	if version > s.confirmed.Load() && !s.readOnly {
		return cmp.Or(s.confirm(ctx), err)
	}
	return err
}

func (s *Store) snapshot(ctx context.Context, read func(*Reader) error) (unconfirmed int64, err error) {
	session, err := s.db.read(ctx)
	if err != nil {
		return 0, unavailable(err)
	}
	defer session.rollback()
	r := &Reader{Now: s.now(), store: s, key: s.key, session: session, cache: &cache{}, ended: ctx.Err, onWallTime: s.clock == nil}
	if err = read(r); r.err != nil {
		return 0, r.err
	}
	return session.unconfirmed(), err
}

// Get returns what one read finds.
func Get[T any](ctx context.Context, s *Store, get func(*Reader) T) (T, error) {
	var found T
	err := s.Read(ctx, func(r *Reader) error {
		found = get(r)
		return nil
	})
	return found, err
}

// Failf fails the operation because an invariant does not hold.
func (r *Reader) Failf(format string, args ...any) { r.fail(fmt.Errorf(format, args...)) }

func (r *Reader) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

func unavailable(err error) error { return fmt.Errorf("%w: %w", ErrUnavailable, err) }

// query calls each for every row. It may not query in turn.
func (r *Reader) query(each func(row), statement string, args ...any) {
	if r.batch != nil {
		r.flush(statement)
	}
	if r.err != nil {
		return
	}
	err := r.session.query(statement, plain(args), func(values row) error {
		if r.ended != nil && r.ended() != nil {
			return r.ended()
		}
		each(values)
		return r.err
	})
	r.failIfDown(err)
}

func (r *Reader) failIfDown(err error) {
	if err != nil {
		r.fail(unavailable(err))
	}
}

// execute runs a statement on what is not sealed.
func (r *Reader) execute(statement string, args ...any) {
	if r.flush(statement); r.err == nil {
		r.batch.executed = true
		r.failIfDown(r.session.exec(statement, plain(args)))
	}
}

// blind returns what to look for in a blind column.
func blind[S ~string](r *Reader, value S) int64 { return r.key.Blind(string(value)) }

// number returns the integer that a query selects, or zero.
func (r *Reader) number(statement string, args ...any) (n int64) {
	r.query(func(values row) { n = values.int(0) }, statement, args...)
	return n
}

func (r *Reader) decode(text string, into any) {
	if err := json.Unmarshal([]byte(text), into); err != nil {
		r.Failf("reading a stored %T: %w", into, err)
	}
}

func (r *Reader) encode(value any) string {
	data, err := json.Marshal(value)
	if err != nil {
		r.Failf("storing a %T: %w", value, err)
	}
	return string(data)
}

// row holds an int64, a string, a []byte or nil for each column.
type row []any

func (r row) int(i int) int64 {
	n, _ := r[i].(int64)
	return n
}

func (r row) text(i int) string {
	s, _ := r[i].(string)
	return s
}

func (r row) time(i int) time.Time { return fromMicros(r.int(i)) }

// body returns the last value of a stored row.
func (r row) body() []byte {
	body, _ := r[len(r)-1].([]byte)
	return body
}

// plain turns arguments into the types that both drivers take.
func plain(args []any) []any {
	for i, arg := range args {
		switch value := arg.(type) {
		case nil, string, int64, []byte:
		case bool:
			if args[i] = int64(0); value {
				args[i] = int64(1)
			}
		case time.Time:
			args[i] = value.UnixMicro()
		default:
			if v := reflect.ValueOf(arg); v.Kind() == reflect.String {
				args[i] = v.String()
			} else {
				args[i] = v.Int()
			}
		}
	}
	return args
}

// orNull keeps a zero value out of a partial index.
func orNull[T comparable](value T) any {
	var zero T
	if value == zero {
		return nil
	}
	return value
}

func timeOrNull(t time.Time) any {
	if t.IsZero() {
		return nil
	}
	return t
}
