// Package overdue sees that nothing waits unseen. It raises an alert for a transfer, a card or a
// proposal that has waited too long for a person, and ends a deposit that has missed its send_by.
package overdue

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/dispatch"
	"github.com/bankgate/bankgate/core/internal/orders"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

const slots = 128

// Keeper sets a deadline as an item begins to wait, and clears its alert as it stops. It is the store's [store.Timekeeper].
type Keeper struct {
	env    *work.Env
	orders *orders.Runner
}

// NewKeeper adds the lane in which deadlines come due.
func NewKeeper(env *work.Env, dispatcher *dispatch.Dispatcher, runner *orders.Runner) *Keeper {
	k := &Keeper{env: env, orders: runner}
	dispatcher.Add(dispatch.Spec{Name: store.DeadlineLane, Slots: slots, Claim: func(tx *store.Tx, _ *dispatch.Lane, limit int) {
		for _, id := range tx.TakeDeadlines(limit) {
			k.look(work.Tx{Env: env, Tx: tx}, id)
		}
	}})
	return k
}

// look takes a deadline that has come. Deadlines are never taken back, so the item may have moved on.
func (k *Keeper) look(tx work.Tx, id bus.ID) {
	if t := tx.Transfer(id); t != nil {
		k.lookAtTransfer(tx, t)
	} else if card := tx.Card(id); card != nil {
		cardWait(tx.Env, card).look(tx)
	} else if p := tx.Proposal(id); p != nil {
		proposalWait(tx.Env, p).look(tx)
	}
}

// Card implements [store.Timekeeper].
func (k *Keeper) Card(tx *store.Tx, card *store.Card) {
	cardWait(k.env, card).keep(work.Tx{Env: k.env, Tx: tx})
}

// Proposal implements [store.Timekeeper].
func (k *Keeper) Proposal(tx *store.Tx, p *store.Proposal) {
	proposalWait(k.env, p).keep(work.Tx{Env: k.env, Tx: tx})
}

// wait is that of a card or a proposal, whose own record says when it began. It has no end if the item does not wait.
type wait struct {
	cause   alerts.Cause
	ends    time.Time
	message string
}

func (w wait) keep(tx work.Tx) {
	if !w.ends.IsZero() && !w.ends.After(tx.Now) {
		return
	}
	w.cause.Clear(tx)
	if !w.ends.IsZero() {
		tx.SetDeadline(bus.ID(w.cause.Subject), w.ends)
	}
}

func (w wait) look(tx work.Tx) {
	if !w.ends.IsZero() && !w.ends.After(tx.Now) {
		w.cause.Raise(tx, "%s", w.message)
	}
	w.keep(tx)
}

func cardWait(env *work.Env, card *store.Card) wait {
	w, patience := wait{cause: alerts.Cause{Kind: bus.AlertCardOverdue, Subject: string(card.ID)}}, env.Config.Alerts.CardAfter
	switch {
	case card.Status == bus.CardPending:
		w.ends = cmp.Or(card.PendingSince, card.CreatedAt).Add(patience.Std())
		w.message = fmt.Sprintf("card %s of client %q has been pending for over %s", card.ID, card.UID, patience)
	case card.Status == bus.CardActive && card.Verify == bus.Verifying:
		oldest := slices.IndexFunc(card.Proofs, func(proof bus.Proof) bool { return proof.Status == bus.ProofPending })
		w.ends = card.Proofs[oldest].UploadedAt.Add(patience.Std())
		w.message = fmt.Sprintf("the proof for card %s of client %q has awaited review for over %s", card.ID, card.UID, patience)
	}
	return w
}

func proposalWait(env *work.Env, p *store.Proposal) wait {
	w, patience := wait{cause: alerts.Cause{Kind: bus.AlertApprovalOverdue, Subject: string(p.ID)}}, env.Config.Alerts.ApprovalAfter
	if p.Status == bus.ProposalOpen {
		w.ends = p.CreatedAt.Add(patience.Std())
		w.message = fmt.Sprintf("proposal %s, a %s for client %q, has awaited its second operator for over %s", p.ID, p.Kind, p.UID, patience)
	}
	return w
}
