package main

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/sim/judge"
	"github.com/bankgate/bankgate/internal/pain"
)

var errServerDown = errors.New("the bank's server does not answer")

// filer stands for all that lies between one life of core and the paying bank: NATS, the connector, PGP and SFTP.
type filer struct {
	*payer
	core *process
}

// bankFile is a file on the paying bank's server, compressed as core takes it.
type bankFile struct {
	link.BankFile
	content []byte
}

func (f filer) Upload(_ context.Context, upload link.PaymentFile) link.Result {
	w := f.world
	file, err := pain.Read(upload.Content)
	if err != nil {
		w.judge.Find(judge.Faulted, "", "the bank cannot read %s: %v", upload.Name, err)
		return link.Result{Outcome: bus.Unknown}
	}
	all, decided := f.instructionsOf(file), w.judge.Now()
	for _, in := range all {
		w.judge.Leaves(in.request.Key, in.terms, judge.Span{From: decided, To: decided})
	}
	name := fmt.Sprint("upload", f.next())
	d := newDice(w.plan.seed, name)
	fault := f.draw(d, fileFaults)
	if fault == uploadNotSent || w.now.Before(f.downUntil) {
		w.sleep(d.within(50*time.Millisecond, time.Minute))
		return link.Result{Outcome: bus.NotSent, Detail: errServerDown.Error()}
	}
	for _, in := range all {
		w.note(in.request.UID, "%s is uploaded in %s, under %s %s", in.request.Key, file.ID, in.ref, fault)
	}
	w.judge.Uploaded(file.ID)
	f.expect(all)
	w.sleep(d.within(50*time.Millisecond, 30*time.Second))
	if fault == uploadCutShort {
		f.drop(all)
	} else {
		w.spawn(0, name, "", func() { f.pickUp(file.ID, all, fault) })
	}
	if fault == uploadCutShort || fault == uploadUnconfirmed {
		w.sleep(max(upload.Deadline.Sub(w.now), 0))
		return link.Result{Outcome: bus.Unknown, Detail: "the connection was lost"}
	}
	return link.Result{Outcome: bus.Pending}
}

func (filer) Waiting(context.Context) ([]string, error) { return nil, nil }

func (f filer) Pull(context.Context) error {
	f.world.tally.add(totals, pulls)
	f.world.sleep(f.world.diceOfNow("pull").within(5*time.Millisecond, 2*time.Second))
	return f.hand(f.core)
}

// State only reads, since the monitor asks every link at once.
func (f filer) State(context.Context) (link.State, error) {
	return link.State{Up: !f.world.now.Before(f.downUntil)}, nil
}

// publish puts a file on the server, where it stays.
func (b *payer) publish(content []byte) {
	var packed bytes.Buffer
	packer, _ := gzip.NewWriterLevel(&packed, gzip.NoCompression) // The level is a valid one.
	_, err := packer.Write(content)
	if err := errors.Join(err, packer.Close()); err != nil {
		panic(err)
	}
	name := fmt.Sprint("report", b.next())
	b.files = append(b.files, bankFile{link.BankFile{Name: name, Version: name}, packed.Bytes()})
	b.planFetch()
}

// planFetch has the connector visit the server, until core has all that is there. The visits that would find nothing are left out.
func (b *payer) planFetch() {
	if b.fetchDue {
		return
	}
	w := b.world
	b.fetchDue = true
	w.after(w.diceOfNow("fetch").within(time.Second, w.config.H2H[string(linkName)].PullInterval.Std()), func() {
		if b.fetchDue = false; b.hand(w.host.up()) != nil {
			b.planFetch()
		}
	})
}

// hand gives core, in two parts, each file that it says it lacks.
func (b *payer) hand(p *process) error {
	w := b.world
	if p == nil || p.dead || w.now.Before(b.downUntil) {
		return errServerDown
	}
	inbox := p.FileInbox(p.env.Link(linkName))
	for ; b.fetched < len(b.files); b.fetched++ {
		file := b.files[b.fetched]
		answer, err := inbox.Notify(p.ctx, link.Notice{Listing: &link.Listing{Files: []link.BankFile{file.BankFile}}})
		if err != nil {
			return err
		}
		if !slices.Contains(answer.Lacking.Files, file.BankFile) {
			continue
		}
		half := len(file.content) / 2
		for _, part := range []link.FilePart{
			{BankFile: file.BankFile, Content: file.content[:half]},
			{BankFile: file.BankFile, Content: file.content[half:], Offset: int64(half), Last: true},
		} {
			w.moment()
			if _, err := inbox.Notify(p.ctx, link.Notice{Part: &part}); err != nil {
				return err
			}
		}
	}
	return nil
}

// fetchAgain has the connector find that a restored store lacks files which it once had.
func (b *payer) fetchAgain() {
	b.fetched = 0
	b.planFetch()
}
