package reconciliation

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/internal/statement"
	"github.com/bankgate/bankgate/protocol"
)

var errOvertaken = bus.ErrUnavailable.At("", "another statement of the same days was stored meanwhile; send the request again")

// Import is a manual method's statement that has been read whole and found sound. None of it counts before [Import.Store].
type Import struct {
	*reading
	propose bool
	awaited map[bus.Amount]bool
	// copy numbers the staged lines. It is zero for a file of less than a page, all of which is in unstored.
	copy     int64
	staged   []store.Statement
	unstored []store.ImportedLine
	// joined has the earlier copy whose lines each day has taken over.
	joined map[*day]int64
}

// ReadImport reads a statement, and stages its lines a page at a time. Unless it fails, call [Import.Close] in the end.
func ReadImport(ctx context.Context, env *work.Env, asked *bus.ImportStatement) (*Import, error) {
	r, err := openStatement(ctx, env, &bus.PreviewStatement{
		Method: asked.Method, Content: asked.Content, Upload: asked.Upload, Currency: asked.Currency, DateOrder: asked.DateOrder, Encoding: asked.Encoding,
	})
	if err != nil {
		return nil, err
	}
	if asked.Shown != "" && asked.Shown != r.shown {
		return nil, bus.ErrWrongState.At("shown", "the mappings have changed since you saw the statement; look at it again")
	}
	im := &Import{reading: r, propose: asked.ProposeRemittances, joined: map[*day]int64{}}
	if err := im.readAll(ctx, asked.AcceptProblems); err != nil {
		im.Close(ctx, false)
		return nil, err
	}
	return im, nil
}

func (im *Import) readAll(ctx context.Context, accept bool) error {
	rest, err := im.read(func(page []statement.Line) error {
		if err := im.matchPage(ctx, page); err != nil {
			return err
		}
		return im.stage(ctx)
	})
	if err != nil {
		return err
	}
	if im.quote(bus.EffectRefuses) != "" {
		return bus.ErrInvalidRequest.At("content", "%s", im.quote(bus.EffectRefuses, bus.EffectNeedsAcceptance))
	}
	if problems := im.quote(bus.EffectNeedsAcceptance); problems != "" && !accept {
		return bus.ErrInvalidRequest.At("content", "%s. To import it as it is, give accept_problems", problems)
	}
	if err := im.matchPage(ctx, rest); err != nil {
		return err
	}
	for _, d := range im.sortedDays() {
		if d.adds {
			err = cmp.Or(err, im.join(ctx, d))
		}
	}
	return err
}

// matchPage does its look-ups on a snapshot, so that the writer is held only to store.
func (im *Import) matchPage(ctx context.Context, page []statement.Line) error {
	return im.env.Read(ctx, func(v work.View) error {
		if im.awaited == nil {
			im.awaited = map[bus.Amount]bool{}
			for t := range manualQueue(v, im.method) {
				im.awaited[t.Payable()] = true
			}
		}
		im.unstored = slices.Concat(im.match(matcher{View: v, method: im.method, awaited: im.awaited}, page)...)
		return nil
	})
}

func (im *Import) statementOf(line store.ImportedLine, number int64) store.Statement {
	return store.Statement{Source: store.SourceOf("", im.method, line.Currency), Day: protocol.DateOf(line.At), Copy: number}
}

// stage stores the lines in hand, where nobody sees them.
func (im *Import) stage(ctx context.Context) error {
	if err := ctx.Err(); err != nil || len(im.unstored) == 0 {
		return err
	}
	var number int64
	var staged []store.Statement
	err := im.env.Write(ctx, store.System, func(tx work.Tx) error {
		number, staged = cmp.Or(im.copy, tx.NewStatement("", "").Copy), slices.Clone(im.staged)
		for _, line := range im.unstored {
			s := im.statementOf(line, number)
			if !slices.Contains(staged, s) {
				staged = append(staged, s)
				tx.Stage(s)
			}
			tx.AddImported(s, line)
		}
		return nil
	})
	if err == nil {
		im.copy, im.staged, im.unstored = number, staged, nil
	}
	return err
}

// join stages, beside the file's lines of a day, those that were imported before and that the file does not repeat.
func (im *Import) join(ctx context.Context, d *day) error {
	if err := im.stage(ctx); err != nil {
		return err
	}
	ours := store.Statement{Source: im.sourceOf(d), Day: d.Date, Copy: im.copy}
	// A payment that was made twice has two like lines, so the like ones are counted.
	seen := map[link.Line]int{}
	for after, more := int64(0), true; more; {
		err := im.env.Read(ctx, func(v work.View) error {
			earlier := v.CurrentStatement(ours.Source, ours.Day)
			if _, begun := im.joined[d]; !begun {
				im.joined[d] = earlier.Copy
			}
			page := v.Lines(earlier, after, importPage)
			more = len(page) == importPage
			for _, line := range page {
				after = line.Row
				like, repeats := likeness(line.Line), v.CountLike(ours, line.Line)
				if repeats > 0 {
					seen[like]++
				}
				if repeats == 0 || seen[like] > repeats {
					im.unstored = append(im.unstored, store.ImportedLine{Line: line.Line, BankRef: line.BankRef})
				}
			}
			return nil
		})
		if err = cmp.Or(err, im.stage(ctx)); err != nil {
			return err
		}
	}
	return nil
}

func likeness(line link.Line) link.Line {
	return link.Line{Ref: line.Ref, Direction: line.Direction, Amount: line.Amount, Status: line.Status}
}

// Store makes each day and currency of the statement count, and has it reconciled,
// unless the same lines were imported last time. It returns the runs, old or new.
func (im *Import) Store(tx work.Tx) ([]bus.ID, error) {
	days := im.sortedDays()
	if im.overtaken(tx, days) {
		return nil, errOvertaken
	}
	number, warning := cmp.Or(im.copy, tx.NewStatement("", "").Copy), im.quote(bus.EffectNeedsAcceptance, bus.EffectWarns)
	var ids []bus.ID
	fresh := map[store.Statement]bool{}
	started := false
	for _, d := range days {
		s := store.Statement{Source: im.sourceOf(d), Day: d.Date, Copy: number}
		latest := tx.LatestRun(s.Source, s.Day)
		run := &store.Run{
			Reconciliation: bus.Reconciliation{Method: im.method, Currency: d.Currency, Date: d.Date, Warning: warning},
			RunState:       store.RunState{Copy: number, Content: d.content.String()},
		}
		run.Partial = im.summary.Format == statement.Camt054 && (latest == nil || latest.Partial)
		if im.propose && warning == "" { // What is not understood may say that a payment failed.
			run.Proposer = tx.Actor
		}
		same := latest != nil && latest.Content == run.Content && latest.Status != bus.RunFailed && (run.Partial || !latest.Partial)
		switch {
		case same && !im.propose:
			ids = append(ids, latest.ID)
			continue
		case same:
			run.Copy = latest.Copy
		default:
			fresh[s] = true
		}
		if fresh[s] && slices.Contains(im.staged, s) {
			tx.Unstage(s)
		}
		ids, started = append(ids, start(tx, run, tx.Now).ID), true
	}
	for _, line := range im.unstored {
		if s := im.statementOf(line, number); fresh[s] {
			tx.AddImported(s, line)
		}
	}
	if warning != "" && started {
		alerts.Cause{Kind: bus.AlertBreak, Subject: fmt.Sprintf("%s %s", im.method, im.first)}.
			Raise(tx, "the statement of %s from %s was imported with problems: %s", im.method, im.first, warning)
	}
	return ids, nil
}

// overtaken reports whether a later copy of some day has been stored since the staging began, or the staged lines may have been swept away.
func (im *Import) overtaken(tx work.Tx, days []*day) bool {
	if im.copy == 0 {
		return false
	}
	return abandoned(tx.View(), im.copy, staleImport/2) || slices.ContainsFunc(days, func(d *day) bool {
		current := tx.CurrentStatement(im.sourceOf(d), d.Date).Copy
		earlier, joined := im.joined[d]
		return current > im.copy || joined && current != earlier
	})
}

// Close drops the staged lines that have not come to count, and the upload if it has been imported.
// What it fails to drop is left to [Sweep].
func (im *Import) Close(ctx context.Context, imported bool) {
	ctx = context.WithoutCancel(ctx)
	var uploads []store.Upload
	if imported && im.upload != "" {
		uploads = append(uploads, im.upload)
	}
	logLeftover(im.env, drop(ctx, im.env, im.staged, uploads))
}

// digest identifies a day's lines in any order, without holding them.
type digest [sha256.Size / 8]uint64

func (d *digest) add(line link.Line) {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %s %s %s", line.Ref, line.Direction, line.Amount, line.Status))
	for i := range d {
		d[i] += binary.BigEndian.Uint64(sum[8*i:])
	}
}

func (d digest) String() string { return fmt.Sprintf("%016x%016x%016x%016x", d[0], d[1], d[2], d[3]) }
