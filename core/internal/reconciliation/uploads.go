package reconciliation

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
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
	staleUpload = 24 * time.Hour
	staleImport = time.Hour
)

// AddPart stores a part of a statement, and returns the name of the parts so far.
// The name holds their size, so no part can be skipped or stored twice, and what is imported is what was previewed.
func AddPart(tx work.Tx, part *bus.UploadStatement) (string, error) {
	var upload store.Upload
	var size int64
	var err error
	if part.Upload == "" {
		upload = tx.NewStatementUpload()
	} else if upload, size, err = findUpload(tx.View(), part.Upload); err != nil {
		return "", err
	}
	if size != tx.UploadSize(upload) {
		return "", bus.ErrInvalidRequest.At("upload", "a part has been added to it already; go on from the reply to that one")
	}
	if size += int64(len(part.Content)); size > statement.MaxBytes {
		return "", bus.ErrInvalidRequest.At("content", "the file may be at most %d MiB; split it by days", statement.MaxBytes>>20)
	}
	tx.AddPart(upload, part.Content)
	return fmt.Sprintf("%s-%d", strings.TrimPrefix(string(upload), store.StatementUploads), size), nil
}

// UploadOf describes the upload that [AddPart] named.
func UploadOf(name string) bus.Upload {
	_, digits, _ := strings.Cut(name, "-")
	size, _ := strconv.Atoi(digits)
	return bus.Upload{Upload: name, Size: size}
}

func findUpload(v work.View, name string) (store.Upload, int64, error) {
	id, _, _ := strings.Cut(name, "-")
	upload, size := store.StatementUploads+store.Upload(id), int64(UploadOf(name).Size)
	if size <= 0 || size > v.UploadSize(upload) {
		return "", 0, bus.ErrInvalidRequest.At("upload", "there is no such upload; it may have been imported or have expired, so upload the file again")
	}
	return upload, size, nil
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
		uploads = v.StatementUploadsBefore(v.Clock.Wall().Add(staleUpload))
		stale := len(v.StatementUploadsBefore(v.Clock.Wall().Add(-staleUpload)))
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
