package link

import (
	"context"
	"fmt"
	"time"

	"go.uber.org/zap"
)

// keepPulling pulls at the interval and after each reconnect, and tells core
// when pulls begin to fail and when they work again. The first result of a
// term is always told, since an earlier holder may have left a trouble open.
func (h *Host) keepPulling(ctx context.Context, puller Puller) {
	ticker := time.NewTicker(h.options.PullInterval)
	defer ticker.Stop()
	var told, toldFailing bool
	for {
		select {
		case <-ticker.C:
		case <-h.pullDue:
		case <-ctx.Done():
			return
		}
		if h.tenure.left() == 0 {
			continue
		}
		bounded, cancel := context.WithTimeout(ctx, maxWork)
		err := puller.Pull(bounded)
		cancel()
		failing := err != nil
		if ctx.Err() != nil || told && failing == toldFailing {
			continue
		}
		trouble := Trouble{Kind: PullFailed}
		if failing {
			trouble.Detail = fmt.Sprintf("cannot fetch what was missed: %.300v", err)
			h.options.Log.Warn("cannot fetch what was missed", zap.Error(err))
		}
		_, err = h.Notify(ctx, Notice{Trouble: &trouble})
		told, toldFailing = err == nil, failing
	}
}
