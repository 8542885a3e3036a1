package reconciliation

import (
	"fmt"
	"path/filepath"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/internal/statement"
	"github.com/bankgate/bankgate/protocol"
)

const someDay bus.Date = "2026-03-04"

var someSource = store.SourceOf("", bus.MethodBOC, bus.HKD)

func newEnv(t *testing.T) (env *work.Env, write func(func(work.Tx))) {
	t.Helper()
	s, err := store.Open(t.Context(), store.Options{Path: filepath.Join(t.TempDir(), "store.db")})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { s.Close() })
	env = &work.Env{Store: s, Clock: new(protocol.Clock), Logger: zap.NewNop()}
	return env, func(do func(work.Tx)) {
		t.Helper()
		err := env.Write(t.Context(), store.System, func(tx work.Tx) error {
			do(tx)
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}

func TestADaysStatementMayComeInSeveralFiles(t *testing.T) {
	t.Parallel()
	_, write := newEnv(t)
	unnamed := statement.Line{Date: someDay, Direction: statement.Debit, Currency: bus.HKD, Amount: 5_00, Status: statement.Booked}
	named, again := unnamed, unnamed
	named.DetailRef, again.DetailRef = "ft-1", "ft-2"
	for _, file := range [][]statement.Line{{named, unnamed}, {again}, {named, unnamed, named, unnamed}} {
		feed := NewFeed()
		write(func(tx work.Tx) {
			for _, line := range file {
				feed.Add(tx, []bus.Method{bus.MethodBOC}, line)
			}
			feed.Start(tx)
		})
	}
	var refs []link.Ref
	write(func(tx work.Tx) {
		for _, line := range tx.Lines(store.Statement{Source: someSource, Day: someDay, Copy: tx.LatestRun(someSource, someDay).Copy}, 0, 10) {
			refs = append(refs, line.Ref)
		}
	})
	if got := fmt.Sprint(refs); got != "[FT1 (none 2026-03-04 withdrawal 5.00 #1) FT2 FT1 (none 2026-03-04 withdrawal 5.00 #2)]" {
		t.Errorf("the run has %s", got)
	}
}

func TestWhatAnImportLeftBehindNeverCountsAndIsSweptAway(t *testing.T) {
	t.Parallel()
	env, write := newEnv(t)
	const banks store.Upload = "bank/report"
	stale := store.Statement{Source: someSource, Day: someDay, Copy: time.Now().Add(-2 * staleImport).UnixMicro()}
	var uploads []store.Upload
	var visible int
	write(func(tx work.Tx) {
		tx.Stage(stale)
		tx.AddImported(stale, store.ImportedLine{Line: link.Line{Ref: "FT1"}})
		visible = len(tx.LinesByRef(someSource, "FT1"))
		tx.AddPart(banks, []byte("x"))
		for range maxUploads + 1 {
			uploads = append(uploads, tx.NewUpload(store.StatementUploads))
			tx.AddPart(uploads[len(uploads)-1], []byte("x"))
		}
	})
	Sweep(t.Context(), env)
	var left string
	write(func(tx work.Tx) {
		left = fmt.Sprint(tx.HasLine(stale, "FT1"), len(tx.Staged()), tx.UploadSize(uploads[0]), tx.UploadSize(uploads[1]), tx.UploadSize(banks))
	})
	if visible != 0 || left != "false 0 0 1 1" {
		t.Errorf("%d staged lines were seen, and the sweep left %s", visible, left)
	}
}
