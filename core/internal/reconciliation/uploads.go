package reconciliation

import (
	"context"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/internal/statement"
)

const (
	// maxUploads bounds the statements that wait to be imported. A further one pushes the oldest out.
	maxUploads  = 16
	staleImport = time.Hour
)

// AddPart stores a part of a statement, and returns the name of the parts so far.
func AddPart(tx work.Tx, part *bus.UploadStatement) (string, error) {
	return tx.AddToUpload(store.StatementUploads, part.Upload, part.Content, statement.MaxBytes)
}

// abandoned reports whether a copy, whose number is the wall time at which it was begun, is older than an age.
func abandoned(v work.View, number int64, age time.Duration) bool {
	return v.Clock.Wall().Sub(time.UnixMicro(number)) > age
}

// Sweep drops the uploads that nobody has imported, and the lines of imports that were broken off.
func Sweep(ctx context.Context, env *work.Env) {
	var staged []store.Statement
	var uploads []store.Upload
	err := env.Read(ctx, func(v work.View) error {
		staged = slices.DeleteFunc(slices.Clone(v.Staged()), func(s store.Statement) bool { return !abandoned(v, s.Copy, staleImport) })
		uploads = v.UploadsBefore(store.StatementUploads, v.Clock.Wall().Add(work.StaleUpload))
		stale := len(v.UploadsBefore(store.StatementUploads, v.Clock.Wall().Add(-work.StaleUpload)))
		uploads = uploads[:max(stale, len(uploads)-maxUploads)]
		return nil
	})
	if err == nil {
		err = drop(ctx, env, staged, uploads)
	}
	logLeftover(env, err)
}

func logLeftover(env *work.Env, err error) {
	if err != nil {
		env.Logger.Warn("dropping what is left of a statement's import; the next import or reconciliation tries again", zap.Error(err))
	}
}

func drop(ctx context.Context, env *work.Env, staged []store.Statement, uploads []store.Upload) error {
	for len(staged)+len(uploads) > 0 {
		var more bool
		err := env.Write(ctx, store.System, func(tx work.Tx) error {
			if len(staged) > 0 {
				more = tx.DropStaged(staged[0])
			} else {
				more = tx.DropLastParts(uploads[0])
			}
			return nil
		})
		switch {
		case err != nil:
			return err
		case more:
		case len(staged) > 0:
			staged = staged[1:]
		default:
			uploads = uploads[1:]
		}
	}
	return nil
}
