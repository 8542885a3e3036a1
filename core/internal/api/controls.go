package api

import (
	"context"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/limits"
	"github.com/bankgate/bankgate/core/internal/monitor"
	"github.com/bankgate/bankgate/core/internal/risk"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

var alertKind = kind[store.Alert, bus.Alert]{
	noun: "alert", load: (*store.Reader).Alert, item: (*store.Alert).Item, id: func(a *store.Alert) bus.ID { return a.ID },
}

func (a *API) addControls() {
	showLimit := func(v work.View, act *bus.ActOnLimit) bus.Limit { return limits.Show(v, act.LimitKey) }
	read(a, bus.OpsLimitsList, func(v work.View, _ *bus.Empty) (bus.Limits, error) { return bus.Limits{Limits: limits.List(v)}, nil })
	changeThen(a, bus.OpsLimitsSet, limits.Set, func(v work.View, set *bus.SetLimit) bus.Limit { return showLimit(v, &set.ActOnLimit) })
	changeThen(a, bus.OpsLimitsReset, limits.Reset, showLimit)
	changeThen(a, bus.OpsLimitsRestore, limits.Restore, showLimit)

	read(a, bus.OpsRiskGet, func(v work.View, _ *bus.Empty) (bus.RiskRules, error) { return v.RiskRules(), nil })
	changeThen(a, bus.OpsRiskEdit, risk.Edit, func(v work.View, _ *bus.EditRisk) bus.RiskRules { return v.RiskRules() })

	add(a, bus.ChannelsList, func(ctx context.Context, _ *caller, _ *bus.Empty) (bus.ChannelStatuses, error) {
		return a.channels(ctx)
	})
	add(a, bus.OpsChannelsPause, a.pause)

	read(a, bus.OpsAlertsList, func(v work.View, list *bus.ListAlerts) (bus.Alerts, error) {
		found, more := v.Alerts(*list)
		return bus.Alerts{Alerts: store.Items(found), More: more}, nil
	})
	change(a, bus.OpsAlertsAcknowledge, alertKind, alerts.Acknowledge)
	change(a, bus.OpsAlertsClear, alertKind, alerts.Clear)

	read(a, bus.EventsFind, func(v work.View, list *bus.ListEvents) (reply bus.Events, _ error) {
		reply.Events, reply.More = v.EventsOf(list.UID, list.Page)
		return reply, nil
	})
	read(a, bus.OpsAuditList, func(v work.View, list *bus.ListAudit) (reply bus.AuditLog, _ error) {
		reply.Entries, reply.More = v.AuditLog(*list)
		return reply, nil
	})
}

func (a *API) channels(ctx context.Context) (reply bus.ChannelStatuses, err error) {
	states := monitor.States(ctx, a.env)
	err = a.view(ctx, func(v work.View) error {
		for i, channel := range v.Channels {
			reply.Channels = append(reply.Channels, monitor.Status(v, channel, states[i]))
		}
		return nil
	})
	return reply, err
}

func (a *API) pause(ctx context.Context, c *caller, pause *bus.PauseChannel) (bus.ChannelStatus, error) {
	channel, err := a.env.Enabled(pause.Channel)
	if err != nil {
		return bus.ChannelStatus{}, err
	}
	r := idempotent(c, bus.OpsChannelsPause.Name(), pause)
	r.Again = func(work.Tx, string) error { return nil }
	r.First = func(tx work.Tx) (string, error) {
		switches := tx.Switches(pause.Channel)
		switches.Paused = *pause.Paused
		tx.PutSwitches(pause.Channel, switches)
		a.desks.Orders.Reopen(tx, pause.Channel)
		return "", nil
	}
	if err := r.Do(ctx, a.env); err != nil {
		return bus.ChannelStatus{}, err
	}
	all, err := a.channels(ctx)
	if err != nil {
		return bus.ChannelStatus{}, err
	}
	return all.Channels[slices.Index(a.env.Channels, channel)], nil
}
