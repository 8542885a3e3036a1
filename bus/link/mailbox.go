package link

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/nats-io/nats.go"

	"github.com/bankgate/bankgate/protocol"
)

// mailbox matches replies with requests on one subscription. Unlike the NATS
// client's own, it lies under a channel's prefix and keeps a reply that comes late.
type mailbox struct {
	nc *nats.Conn
	// peer names the other side in errors.
	peer         string
	prefix       string
	late         func(op string, data []byte)
	subscription *nats.Subscription
	sequence     atomic.Uint64

	mu      sync.Mutex
	waiting map[string]chan *nats.Msg
}

func openMailbox(nc *nats.Conn, under, peer string, late func(op string, data []byte)) (*mailbox, error) {
	m := &mailbox{nc: nc, peer: peer, prefix: under + rand.Text()[:16] + ".", late: late, waiting: map[string]chan *nats.Msg{}}
	var err error
	m.subscription, err = nc.Subscribe(m.prefix+">", m.deliver)
	return m, err
}

func (m *mailbox) close() { _ = m.subscription.Unsubscribe() }

func (m *mailbox) deliver(msg *nats.Msg) {
	if waiter := m.claim(msg.Subject); waiter != nil {
		waiter <- msg
	} else if m.late != nil {
		op, _, _ := strings.Cut(msg.Subject[len(m.prefix):], ".")
		m.late(op, msg.Data)
	}
}

// claim removes a waiter. The reply and the time-out race for it, and only one gets it.
func (m *mailbox) claim(inbox string) chan *nats.Msg {
	m.mu.Lock()
	defer m.mu.Unlock()
	waiter := m.waiting[inbox]
	delete(m.waiting, inbox)
	return waiter
}

func (m *mailbox) exchange(ctx context.Context, subject, op string, data []byte) ([]byte, error) {
	if err := ctx.Err(); err != nil {
		return nil, fmt.Errorf("%w: %w", protocol.ErrNotSent, err)
	}
	if !m.nc.IsConnected() {
		return nil, fmt.Errorf("%w: not connected to NATS", protocol.ErrNotSent)
	}
	inbox, waiter := m.prefix+op+"."+strconv.FormatUint(m.sequence.Add(1), 36), make(chan *nats.Msg, 1)
	m.mu.Lock()
	m.waiting[inbox] = waiter
	m.mu.Unlock()
	if err := m.nc.PublishRequest(subject, inbox, data); err != nil {
		m.claim(inbox)
		if unpublished(err) {
			return nil, fmt.Errorf("%w: %w", protocol.ErrNotSent, err)
		}
		return nil, err
	}
	var msg *nats.Msg
	select {
	case msg = <-waiter:
	case <-ctx.Done():
		if m.claim(inbox) != nil {
			return nil, fmt.Errorf("no reply from %s: %w", m.peer, ctx.Err())
		}
		msg = <-waiter
	}
	if len(msg.Data) == 0 && msg.Header.Get("Status") == "503" {
		return nil, fmt.Errorf("%w: %s is not active", protocol.ErrNotSent, m.peer)
	}
	return msg.Data, nil
}

// unpublished tells the errors raised before a message is buffered from those of a write that may have gone part way.
func unpublished(err error) bool {
	return errors.Is(err, nats.ErrConnectionClosed) || errors.Is(err, nats.ErrConnectionDraining) ||
		errors.Is(err, nats.ErrMaxPayload) || errors.Is(err, nats.ErrReconnectBufExceeded)
}
