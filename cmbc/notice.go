package cmbc

import (
	"context"
	"errors"
	"fmt"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/bus/link/relay"
	"github.com/bankgate/bankgate/cmbc/wire"
)

// answer hands core a notice, pushed or pulled. After an error the answer is
// "try later", for an unusable notice too: it may be of money already moved,
// which a refusal would lose.
func (c *connector) answer(ctx context.Context, notice wire.Notice) (wire.Answer, error) {
	var verdict link.Answer
	news, err := c.noticeOf(notice)
	if err == nil {
		verdict, err = c.notify(ctx, news)
	}
	answer := wire.Answer{ID: notice.ID, Code: wire.Success}
	switch {
	case err != nil:
		answer.Code, err = wire.TimedOut, fmt.Errorf("notice %.32q: %w", notice.ID, err)
	case verdict.Refusal != nil:
		answer.Code, answer.Refusal = wire.Rejected, verdict.Refusal.Code
		// Why a transfer was refused may tell of the client's balance, which is not the bank's to know.
		if notice.Instruction == wire.SignAgreement {
			answer.Remark = wire.Remark(verdict.Refusal.Message)
		}
	}
	return answer, err
}

func (c *connector) notify(ctx context.Context, notice link.Notice) (link.Answer, error) {
	ctx, cancel := context.WithTimeout(ctx, c.config.ReplyTimeout.Std())
	defer cancel()
	return c.gateway.Notify(ctx, notice)
}

func (c *connector) noticeOf(n wire.Notice) (link.Notice, error) {
	switch {
	case n.Err != nil:
		return link.Notice{}, n.Err
	case n.Instruction == wire.Finished:
		result := relay.Complete(c.stated(&n.Result))
		if result.Outcome == bus.Unknown {
			return link.Notice{}, errors.New(result.Detail)
		}
		return link.Notice{Result: &result}, nil
	case n.Instruction.Direction() != "":
		return link.Notice{Started: &link.Started{
			Ref: n.Ref, Direction: n.Instruction.Direction(), UID: n.UID, Number: n.Number, Currency: n.Currency, Amount: n.Amount,
		}}, nil
	}
	return link.Notice{Agreement: &link.Agreement{
		Ref: n.Ref, UID: n.UID, Number: n.Number, Name: n.Name, Markets: n.Markets, Cancelled: n.Instruction == wire.CloseAgreement, At: n.At,
	}}, nil
}
