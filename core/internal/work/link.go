package work

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/store"
)

// Link is one host-to-host link.
type Link struct {
	Name   bus.Link
	Config conf.H2H
	Remote FileRemote

	mu sync.Mutex
	// pulledAt is the wall time at which the last pull that core asked for ended, and pullErr how.
	pulledAt time.Time
	pullErr  error
}

// FileRemote is the way to a link's connector, as [link.Remote] describes it.
type FileRemote interface {
	Upload(context.Context, link.PaymentFile) link.Result
	Waiting(context.Context) ([]string, error)
	Pull(context.Context) error
	State(context.Context) (link.State, error)
}

// Patience is the longest that one visit to the bank's server can take.
func (l *Link) Patience() time.Duration { return l.Config.SendWithin.Std() + busMargin }

// Link returns an enabled link, or nil.
func (e *Env) Link(name bus.Link) *Link {
	for _, l := range e.Links {
		if l.Name == name {
			return l
		}
	}
	return nil
}

// LinkFor returns the enabled link over which a method pays a currency, or nil.
func (e *Env) LinkFor(method bus.Method, currency bus.Currency) *Link {
	config := e.Config.Withdrawals.Methods[string(method)]
	if _, pays := config.Accounts[currency]; !pays {
		return nil
	}
	return e.Link(bus.Link(config.Link))
}

// MethodsOver returns the methods that go over a link.
func (e *Env) MethodsOver(name bus.Link) []bus.Method {
	return slices.DeleteFunc(bus.Method("").Values(), func(method bus.Method) bool {
		return e.Config.Withdrawals.Methods[string(method)].Link != string(name)
	})
}

const (
	// freshFor is how long one pull serves, so that the items of a batch share it.
	freshFor = 2 * time.Second
	// maxPullWait keeps an operator from waiting as long as an upload may take.
	maxPullWait = 10 * time.Second
)

// ErrUnread says that files of the bank's have come, and are still being read.
var ErrUnread = errors.New("its latest files are still being read")

// CatchUp has a link's bank asked for its files, and returns nil if all that it has said so far has been applied.
func (e *Env) CatchUp(ctx context.Context, l *Link) error {
	l.mu.Lock()
	fresh, err := e.Clock.Wall().Sub(l.pulledAt) < freshFor, l.pullErr
	l.mu.Unlock()
	if !fresh {
		pulling, cancel := context.WithTimeout(ctx, min(l.Patience(), maxPullWait))
		defer cancel()
		err = l.Remote.Pull(pulling)
		l.mu.Lock()
		l.pulledAt, l.pullErr = e.Clock.Wall(), err
		l.mu.Unlock()
	}
	if err != nil {
		return err
	}
	return e.Read(ctx, func(v View) error {
		if v.Depth(store.BankFileLane(l.Name)) > 0 {
			return ErrUnread
		}
		return nil
	})
}
