package api

import (
	"context"
	"sync"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/cards"
	"github.com/bankgate/bankgate/core/internal/deposits"
	"github.com/bankgate/bankgate/core/internal/inquiry"
	"github.com/bankgate/bankgate/core/internal/mandates"
	"github.com/bankgate/bankgate/core/internal/once"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

var mandateKind = kind[store.Mandate, bus.Mandate]{
	noun: "mandate", load: (*store.Reader).Mandate, item: (*store.Mandate).Item,
	id: func(m *store.Mandate) bus.ID { return m.ID }, atRest: mandates.AtRest, madeBy: []string{bus.MandatesCreate.Name()},
}

func (a *API) addMandates() {
	create(a, bus.MandatesCreate, mandateKind, mandates.Create)
	cancelling := mandateKind
	cancelling.usualWait = cancelWait
	change(a, bus.MandatesCancel, cancelling, deposits.CancelMandate)
	change(a, bus.OpsMandatesCancel, cancelling, deposits.EndMandate)
	change(a, bus.OpsMandatesSetMarket, mandateKind, mandates.SetMarket)
	readBy(a, bus.OpsMandatesList, func(v work.View, list *bus.FindMandates, operator *store.Operator) (_ bus.Mandates, err error) {
		if list.ClearingCode, err = cards.ClearingCode(list.ClearingCode); err != nil {
			return bus.Mandates{}, err
		}
		found, more := v.FindMandates(*list)
		return bus.Mandates{Mandates: inquiry.Mandates(v, operator, found...), More: more}, nil
	})
	// A get outlasts the customer's visit to the confirmation page, which is what its caller waits for.
	deciding := mandateKind
	deciding.atRest = func(m *store.Mandate) bool { return !m.Cancelling && (!mandates.Undecided(m) || m.NeedsOTP) }
	get(a, bus.MandatesGet, deciding, func(v work.View, m *store.Mandate, c *caller) bus.Mandate {
		m.History = v.History(m.ID)
		return inquiry.Mandates(v, c.operator, m)[0]
	})
	read(a, bus.MandatesList, func(v work.View, list *bus.ListMandates) (bus.Mandates, error) {
		_, err := v.Client(list.UID)
		found, more := v.Mandates(list.UID, list.Page)
		return bus.Mandates{Mandates: store.Items(found), More: more}, err
	})
	add(a, bus.MandatesConfirmOTP, func(ctx context.Context, c *caller, confirm *bus.ConfirmOTP) (bus.Mandate, error) {
		return a.otp(ctx, c, idempotent(c, bus.MandatesConfirmOTP.Name(), confirm), confirm.ID, confirm.OTP)
	})
	add(a, bus.MandatesResendOTP, func(ctx context.Context, c *caller, resend *bus.Act) (bus.Mandate, error) {
		return a.otp(ctx, c, idempotent(c, bus.MandatesResendOTP.Name(), resend), resend.ID, "")
	})
	change(a, bus.OpsMandatesRecheck, mandateKind, func(tx work.Tx, act *bus.Act) (*store.Mandate, error) {
		return mandates.Recheck(tx, act.ID, act.Note)
	})
}

// otp calls the bank and then records its answer, since a code is never stored for a lane to send later.
func (a *API) otp(ctx context.Context, c *caller, r once.Request, id bus.ID, code string) (bus.Mandate, error) {
	// A repeat waits for the first to end, so that it spends none of the customer's tries.
	defer a.otpTurns.take(id)()
	var repeat bool
	err := a.view(ctx, func(v work.View) error {
		repeat = v.Request(r.Digest) != nil
		return nil
	})
	var otp *mandates.OTP
	if err == nil && !repeat {
		otp, err = mandates.SendOTP(ctx, a.env, id, code)
	}
	if err != nil {
		return bus.Mandate{}, err
	}
	return mandateKind.commit(ctx, c, nil, r, func(tx work.Tx) (*store.Mandate, error) {
		m, err := otp.Record(tx)
		if m != nil && err != nil {
			err = once.Keeping(err)
		}
		return m, err
	})
}

// turns lets one request at a time work on each item.
type turns struct {
	mu   sync.Mutex
	busy map[bus.ID]chan struct{}
}

func (t *turns) take(id bus.ID) (release func()) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for t.busy[id] != nil {
		ended := t.busy[id]
		t.mu.Unlock()
		<-ended
		t.mu.Lock()
	}
	if t.busy == nil {
		t.busy = map[bus.ID]chan struct{}{}
	}
	t.busy[id] = make(chan struct{})
	return func() {
		t.mu.Lock()
		defer t.mu.Unlock()
		close(t.busy[id])
		delete(t.busy, id)
	}
}
