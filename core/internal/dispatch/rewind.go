package dispatch

import (
	"context"
	"time"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
)

// ClockSlack is by how much a clock may have been fast before the work that it made due is brought forward.
const ClockSlack = time.Minute

// watchClock calls Rewound at intervals, for as long as the store holds events from this host's future.
func (d *Dispatcher) watchClock(ctx context.Context) {
	ticker := time.NewTicker(ClockSlack)
	defer ticker.Stop()
	for warned := false; ; {
		rewound, err := d.isRewound(ctx)
		if rewound && !warned {
			d.log.Warn("the store holds records from this host's future: a core's clock is or was fast, or this one's is slow")
		}
		if rewound {
			err = d.Rewound(ctx)
		}
		if err != nil && ctx.Err() == nil {
			d.log.Error("looking for work that a fast clock has put off", zap.Error(err))
		}
		warned = rewound || warned && err != nil
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
	}
}

func (d *Dispatcher) isRewound(ctx context.Context) (rewound bool, err error) {
	err = d.store.Read(ctx, func(r *store.Reader) error {
		events, _ := r.Events(bus.Page{Cursor: store.EventsFrom(d.clock.Wall().Add(ClockSlack)), Limit: 1})
		rewound = len(events) > 0
		return nil
	})
	return rewound, err
}
