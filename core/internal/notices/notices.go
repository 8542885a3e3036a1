// Package notices commits what banks say by themselves, and answers them only then.
package notices

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"unicode"

	"github.com/go-json-experiment/json"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/deposits"
	"github.com/bankgate/bankgate/core/internal/mandates"
	"github.com/bankgate/bankgate/core/internal/once"
	"github.com/bankgate/bankgate/core/internal/orders"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/withdrawals"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// Inbox takes one channel's notices.
type Inbox struct {
	Env         *work.Env
	Channel     *work.Channel
	Orders      *orders.Runner
	Deposits    *deposits.Desk
	Withdrawals *withdrawals.Desk
}

// Notify commits a notice. An error means that the bank must try later.
func (in *Inbox) Notify(ctx context.Context, notice link.Notice) (link.Answer, error) {
	var err error
	write := func(apply func(work.Tx) error) error { return in.Env.Write(ctx, store.Bank, apply) }
	switch {
	case notice.Agreement != nil:
		err = in.agreement(ctx, notice.Agreement)
	case notice.Started != nil:
		err = in.started(ctx, notice.Started)
	case notice.Result != nil:
		err = write(func(tx work.Tx) error { return in.Orders.Notice(tx, in.Channel, *notice.Result) })
	case notice.Mandate != nil:
		err = write(func(tx work.Tx) error { return mandates.Notice(tx, in.Channel, *notice.Mandate) })
	case notice.Trouble != nil:
		err = write(func(tx work.Tx) error {
			failing := notice.Trouble.Kind == link.PullFailed && notice.Trouble.Detail != ""
			if failing && tx.View().AnswersAt(in.Channel).After(tx.Now) {
				return bus.ErrUnavailable.At("", "the bank is in a pause; say so again if it outlasts that")
			}
			alerts.Trouble(tx, in.Channel.Channel, "", notice.Trouble)
			return nil
		})
	default:
		err = errors.New("the notice is empty")
	}
	refusal, refused := errors.AsType[*bus.Error](err)
	if refused && refusal.Code != bus.ErrOverloaded && refusal.Code != bus.ErrUnavailable {
		return link.Answer{Refusal: refusal}, nil
	}
	return link.Answer{}, err
}

func checkNames(ref link.Ref, uid bus.UID, number string) error {
	if ref == "" || uid == "" || number == "" || strings.ContainsFunc(string(ref)+string(uid)+number, unicode.IsControl) {
		return bus.ErrInvalidRequest.At("", "a notice needs a reference, a client and an account, in plain text")
	}
	return nil
}

func (in *Inbox) agreement(ctx context.Context, notice *link.Agreement) error {
	if err := checkNames(notice.Ref, notice.UID, notice.Number); err != nil {
		return err
	}
	if in.Channel.Mandate != link.KindAgreement {
		return bus.ErrChannelUnavailable.At("", "%s has no agreements", in.Channel.Channel)
	}
	return once.Request{
		Digest:  store.DigestOf("bank."+string(in.Channel.Channel)+".agreements", string(notice.Ref)),
		Content: content(notice.UID, notice.Number, fmt.Sprint(notice.Markets, notice.Cancelled)),
		Actor:   store.Bank,
		First: func(tx work.Tx) (string, error) {
			m, err := mandates.Agree(tx, in.Channel, notice)
			if err != nil {
				return "", err
			}
			return string(m.ID), nil
		},
		Again: func(work.Tx, string) error { return nil },
	}.Do(ctx, in.Env)
}

// started takes a transfer that a customer started at the bank.
func (in *Inbox) started(ctx context.Context, notice *link.Started) error {
	err := checkNames(notice.Ref, notice.UID, notice.Number)
	if err == nil && (notice.Amount <= 0 || notice.Currency == "" || notice.Direction == "") {
		err = bus.ErrInvalidRequest.At("", "a transfer needs a direction, a currency and an amount above zero")
	}
	if err != nil {
		// The bank may have moved money all the same.
		return cmp.Or(in.Env.Write(ctx, store.Bank, func(tx work.Tx) error {
			alerts.Cause{Kind: bus.AlertContradiction, Channel: in.Channel.Channel, Subject: fmt.Sprintf("%.40q", notice.Ref)}.Raise(tx,
				"%s sent a %s of %s %s that cannot be booked: %v", in.Channel.Channel, notice.Direction, notice.Currency, notice.Amount.Grouped(), err)
			return nil
		}), err)
	}
	booking := in.book(ctx, notice)
	if !notice.Refunded || booking != nil && !errors.Is(booking, bus.ErrConflict) {
		return booking
	}
	// The refund counts even where the deposit is refused as one that a correction has booked.
	return cmp.Or(in.Env.Write(ctx, store.Bank, func(tx work.Tx) error {
		return in.Orders.Notice(tx, in.Channel, link.Result{
			Ref: notice.Ref, Outcome: bus.Succeeded, Refunded: true, Number: notice.Number, Currency: notice.Currency, Amount: notice.Amount,
		})
	}), booking)
}

func (in *Inbox) book(ctx context.Context, notice *link.Started) error {
	channel := in.Channel.Channel
	origin, begin := work.Origin{Digest: store.BankDigest(channel, notice.Ref)}, in.Withdrawals.FromBank
	if notice.Direction == bus.Deposit {
		begin = in.Deposits.FromBank
	}
	return once.Request{
		Digest:  origin.Digest,
		Content: content(notice.UID, notice.Number, store.BankTerms(notice.Direction, notice.Currency, notice.Amount)),
		Actor:   store.Bank,
		First: func(tx work.Tx) (string, error) {
			t, err := begin(tx, in.Channel, notice, origin)
			if t == nil {
				return "", err
			}
			return string(t.ID), err
		},
		Again: func(work.Tx, string) error { return nil },
		Done: func(tx work.Tx, _ string, refusal *bus.Error) {
			if refusal != nil && refusal.Code == bus.ErrConflict {
				alerts.Cause{Kind: bus.AlertDuplicate, Channel: channel, Subject: string(notice.Ref)}.
					Raise(tx, "%s sent a %s of %s %s under %q, a reference that is already booked otherwise", channel, notice.Direction, notice.Currency, notice.Amount.Grouped(), notice.Ref)
			} else if refusal == nil || refusal.Code != bus.ErrOverloaded {
				alerts.Cause{Kind: bus.AlertBankStartedVolume, Channel: channel}.Count(tx, tx.Config.Alerts.BankStarted, "transfers started by customers")
			}
		},
	}.Do(ctx, in.Env)
}

// content is what a repeat of a notice must agree with.
func content(uid bus.UID, number, terms string) string {
	data, _ := json.Marshal(struct { // It holds only strings that came as JSON.
		UID    bus.UID `json:"uid"`
		Number string  `json:"number"`
		Terms  string  `json:"terms"`
	}{uid, protocol.Compact(number), terms})
	return string(data)
}
