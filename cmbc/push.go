package cmbc

import (
	"context"
	"errors"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/cmbc/wire"
)

// push answers a request from the bank. Forged, altered and stale ones all get the same: no answer.
func (c *connector) push(ctx context.Context, frame []byte, s session) []byte {
	answer, err := c.serve(ctx, frame, s)
	if err != nil {
		c.seldom.Do(func() { c.log.Warn("a push was not taken", zap.Error(err)) })
	}
	return answer
}

func (c *connector) serve(ctx context.Context, frame []byte, s session) ([]byte, error) {
	message, err := s.codec.Open(frame, s.Session)
	if err != nil {
		return nil, err
	}
	var reply wire.Body = &wire.Receipt{Code: wire.Success}
	if message.Instruction != wire.Heartbeat {
		var notice wire.Notice
		if readErr := message.Read(&notice); readErr != nil || notice.Err == nil && notice.Instruction != message.Instruction {
			notice.Err = errors.Join(readErr, errors.New("its instruction differs from its header's"))
		}
		var answer wire.Answer
		answer, err = c.answer(ctx, notice)
		reply = &answer
	}
	frame, sealErr := s.codec.Append(nil, s.Session, message.ReplyEnvelope(), reply)
	if sealErr != nil {
		return nil, errors.Join(err, sealErr)
	}
	return frame, err
}
