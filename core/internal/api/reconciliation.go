package api

import (
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/reconciliation"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

var runKind = kind[store.Run, bus.Reconciliation]{
	noun: "reconciliation", load: (*store.Reader).Run, item: (*store.Run).Item, madeBy: []string{bus.OpsReconciliationsRun.Name()},
	id: func(run *store.Run) bus.ID { return run.ID }, atRest: func(run *store.Run) bool { return run.Status != bus.RunRunning },
}

var breakKind = kind[store.Break, bus.Break]{
	noun: "break", load: (*store.Reader).Break, item: (*store.Break).Item, id: func(b *store.Break) bus.ID { return b.ID },
}

func (a *API) addReconciliation() {
	change(a, bus.OpsReconciliationsRun, runKind, reconciliation.Start)
	get(a, bus.OpsReconciliationsGet, runKind, func(_ work.View, run *store.Run, _ *caller) bus.Reconciliation { return run.Reconciliation })
	read(a, bus.OpsReconciliationsList, func(v work.View, page *bus.Page) (bus.Reconciliations, error) {
		found, more := v.Runs(*page)
		return bus.Reconciliations{Reconciliations: store.Items(found), More: more}, nil
	})
	a.addStatements()
	read(a, bus.OpsBreaksList, func(v work.View, list *bus.ListBreaks) (bus.Breaks, error) {
		found, more := v.Breaks(*list)
		return bus.Breaks{Breaks: store.Items(found), More: more}, nil
	})
	change(a, bus.OpsBreaksClose, breakKind, reconciliation.CloseBreak)
}
