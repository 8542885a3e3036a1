package cmb

import (
	"context"
	"fmt"

	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/bus/link/relay"
	"github.com/bankgate/bankgate/cmb/wire"
)

// answer hands core a notice, pushed or pulled. After an error the answer is
// "try later", for an unusable notice too: it may be of money already moved,
// which a refusal would lose.
func (c *connector) answer(ctx context.Context, notice wire.Notice) (wire.Answer, error) {
	var verdict link.Answer
	err := notice.Err
	if err == nil {
		verdict, err = c.notify(ctx, c.noticeOf(&notice))
	}
	switch {
	case err != nil:
		return wire.Answer{ID: notice.ID, Code: wire.TimedOut, Remark: "try later"}, fmt.Errorf("notice %q: %w", notice.ID, err)
	case verdict.Refusal == nil:
		return wire.Answer{ID: notice.ID, Code: wire.Success}, nil
	}
	answer := wire.Answer{ID: notice.ID, Code: wire.Rejected, Refusal: verdict.Refusal.Code}
	// Why a transfer was refused may tell of the client's balance, which is not the bank's to know.
	if notice.Kind == wire.AgreementSigned {
		answer.Remark = verdict.Refusal.Message
	}
	return answer, nil
}

func (c *connector) notify(ctx context.Context, notice link.Notice) (link.Answer, error) {
	ctx, cancel := context.WithTimeout(ctx, c.config.ReplyTimeout.Std())
	defer cancel()
	return c.gateway.Notify(ctx, notice)
}

func (c *connector) noticeOf(n *wire.Notice) link.Notice {
	switch n.Kind {
	case wire.AgreementSigned, wire.AgreementCancelled:
		return link.Notice{Agreement: &link.Agreement{
			Ref: n.Ref, UID: n.UID, Number: n.Number, Name: n.Name, Markets: n.Markets, Cancelled: n.Kind == wire.AgreementCancelled, At: n.At,
		}}
	case wire.TransferStarted:
		return link.Notice{Started: &link.Started{
			Ref: n.Ref, Direction: n.Direction, UID: n.UID, Number: n.Number, Currency: n.Currency, Amount: n.Amount,
		}}
	default:
		return link.Notice{Result: new(relay.Complete(c.stated(&n.Result)))}
	}
}
