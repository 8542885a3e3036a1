package submissions

import (
	"bufio"
	"cmp"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/breaks"
	"github.com/bankgate/bankgate/core/internal/dispatch"
	"github.com/bankgate/bankgate/core/internal/orders"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/internal/pain"
)

const (
	// pageSize is how many of a file's words one step holds the writer for.
	pageSize = 250
	// stepLease is how long a reading may go without a step before another takes its place. No file leaves for the link meanwhile.
	stepLease = 10 * time.Second
	// startBytes is how much of a file is looked at to tell what it is.
	startBytes = 4 << 10
	// maxTries bounds the readings of a file that core is at fault with, so that it does not hold up its link for ever.
	maxTries = 8
)

var errTakenOver = errors.New("the reading has been taken over")

// unreadable is the error for a file that no second try could read.
type unreadable struct{ error }

// reading is one try at reading a bank's file. Every word can be applied twice, so a try that breaks off just begins again.
type reading struct {
	env    *work.Env
	orders *orders.Runner
	link   *work.Link
	file   store.BankFile
}

func (r *reading) claim(tx work.Tx, lane *dispatch.Lane, file *store.BankFile) {
	file.Tries++
	file.Due.At = tx.Now.Add(stepLease)
	tx.SaveBankFile(file)
	r.file = *file
	lane.Start(tx.Tx, func(ctx context.Context) {
		if err := r.read(ctx); !errors.Is(err, errTakenOver) {
			// If this fails, the file comes due again.
			_ = r.step(context.WithoutCancel(ctx), func(tx work.Tx, file *store.BankFile) { r.finish(tx, file, err) })
		}
	})
}

// step runs one operation of the reading, and renews its hold on the file.
func (r *reading) step(ctx context.Context, do func(work.Tx, *store.BankFile)) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	return r.env.Write(ctx, store.Bank, func(tx work.Tx) error {
		file := tx.BankFile(r.file.ID)
		if file == nil || file.Tries != r.file.Tries || file.Status != bus.RunRunning {
			return errTakenOver
		}
		file.Due.At = tx.Now.Add(stepLease)
		do(tx, file)
		tx.SaveBankFile(file)
		return nil
	})
}

// open returns the file's content. Its errors that are not the store's are the file's own.
func (r *reading) open(ctx context.Context) (io.Reader, error) {
	content, err := gzip.NewReader(r.env.Store.OpenUpload(ctx, r.file.Upload))
	renewed := r.env.Clock.Wall()
	// A large file takes longer than the lease to go through, before any of it is applied.
	return readerFunc(func(into []byte) (int, error) {
		if now := r.env.Clock.Wall(); now.Sub(renewed) > stepLease/4 {
			// If the hold is lost, the next step that applies anything finds that out.
			renewed, _ = now, r.step(ctx, func(work.Tx, *store.BankFile) {})
		}
		return content.Read(into)
	}), blame(ctx, err)
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(into []byte) (int, error) { return f(into) }

func blame(ctx context.Context, err error) error {
	if err == nil || ctx.Err() != nil || errors.Is(err, store.ErrUnavailable) {
		return err
	}
	return unreadable{err}
}

func (r *reading) read(ctx context.Context) error {
	content, err := r.open(ctx)
	if err != nil {
		return err
	}
	peeking := bufio.NewReaderSize(content, startBytes)
	start, _ := peeking.Peek(startBytes) // A shorter file is all there, and a failure comes again below.
	if !pain.IsReport(start) {
		return r.readStatement(ctx)
	}
	report, err := pain.ReadReport(peeking)
	if err != nil {
		return blame(ctx, err)
	}
	return r.applyReport(ctx, report)
}

func (r *reading) finish(tx work.Tx, file *store.BankFile, err error) {
	_, hopeless := errors.AsType[unreadable](err)
	file.Format, file.Lines, file.Problem = r.file.Format, r.file.Lines, r.file.Problem
	switch {
	case err == nil:
		file.Status = bus.RunDone
	case !hopeless && (file.Tries < maxTries || !store.AtFault(err)):
		file.Due.At = tx.Now.Add(work.Backoff(file.Tries, firstRetry, lastRetry))
		return
	default:
		file.Status, file.Problem = bus.RunFailed, fmt.Sprintf("%.500v", err)
	}
	if file.Due = (store.Due{}); file.Problem != "" {
		alerts.Cause{Kind: bus.AlertBadReport, Subject: string(file.ID)}.Raise(tx, "%s: the file %s: %s", file.Link, file.Name, file.Problem)
	}
}

// hear gives a word to its transfer. It reports false if the reference is not that of an order over a link.
func (r *reading) hear(tx work.Tx, word orders.Word) (t *store.Transfer, filed bool) {
	t = tx.TransferByOrderRef(word.Ref)
	if t == nil || t.Direction != bus.Withdrawal {
		return nil, false
	}
	if !t.BearsWithin(word.Ref, pain.MaxRef) {
		return t, false
	}
	word.Link, word.Method = r.link.Name, r.methodOf(t, word.Method)
	r.orders.HearFiled(tx, t, word)
	return t, true
}

// methodOf returns the method by which the link would have paid a withdrawal.
func (r *reading) methodOf(t *store.Transfer, likely bus.Method) bus.Method {
	methods := r.env.MethodsOver(r.link.Name)
	if slices.Contains(methods, t.Method) || len(methods) == 0 {
		return t.Method
	}
	return cmp.Or(likely, methods[0])
}

// stranger opens a break for an order that a bank has under a reference like ours, and that we have no record of.
// In a restored store, the gate then holds every withdrawal until operators have looked.
func (r *reading) stranger(tx work.Tx, word orders.Word) {
	methods := append(r.env.MethodsOver(r.link.Name), bus.MethodManual)
	subject := breaks.Subject{Method: cmp.Or(word.Method, methods[0]), Date: cmp.Or(word.Date, tx.View().Today()), Line: link.Line{
		Ref: word.Ref, Direction: bus.Withdrawal, Currency: cmp.Or(word.Currency, bus.HKD),
	}}
	detail := fmt.Sprintf("The bank has a payment, %s, of which we have no record.", word.Verdict)
	if word.Verdict != pain.Paid && len(subject.Earlier(tx.View())) > 0 {
		return
	}
	if found := subject.Report(tx, breaks.Difference{Kind: bus.OnlyAtBank, Theirs: word.Amount, Detail: detail}, false); found != nil {
		alerts.Cause{Kind: bus.AlertBreak, Subject: string(r.file.ID)}.Raise(tx,
			"%s: the file %s has payments of which we have no record; see break %s", r.link.Name, r.file.Name, found.ID)
	}
}
