package monitor

import (
	"context"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/outbox"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

const (
	scrapeTimeout = 5 * time.Second
	probeTimeout  = 2 * time.Second
)

func gauge(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc("bankgate_"+name, help, labels, nil)
}

var (
	linkUp         = gauge("link_up", "1 while a connector can reach the bank.", "channel")
	failovers      = gauge("link_failovers_total", "Moves between the bank's servers since the active connector started.", "channel")
	certificateEnd = gauge("certificate_expiry_timestamp_seconds", "When a link's certificate or key expires.", "channel", "name")
	clockSkew      = gauge("bank_clock_skew_seconds", "How far the bank's clock is ahead of ours at least, or behind if negative.", "channel")
	queueDepth     = gauge("queue_depth", "Orders that wait to be sent, or for the bank's answer.", "channel", "queue")
	workQueue      = gauge("work_queue_depth", "Transfers that wait for an operator.")
	oldestUnknown  = gauge("oldest_unknown_seconds", "Age of the oldest unknown outcome, or 0.")
	frozen         = gauge("frozen_cents", "All clients' frozen money.", "currency")
	liveAlerts     = gauge("alerts", "Alerts that are not cleared.", "kind")
	storeUp        = gauge("store_up", "1 if the store could be read and written at this scrape.")
	eventsLag      = gauge("events_lag_seconds", "How long the oldest event has waited for JetStream, or 0.")
)

// Gauges reads the state of the links and the store at each scrape, so an idle daemon spends nothing on it.
type Gauges struct {
	Env    *work.Env
	Events func() outbox.Lag
}

// Describe implements [prometheus.Collector].
func (Gauges) Describe(out chan<- *prometheus.Desc) {
	for _, desc := range []*prometheus.Desc{
		linkUp, failovers, certificateEnd, clockSkew, queueDepth, workQueue, oldestUnknown, frozen, liveAlerts, storeUp, eventsLag,
	} {
		out <- desc
	}
}

// Collect implements [prometheus.Collector].
func (g Gauges) Collect(out chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), scrapeTimeout)
	defer cancel()
	var stored []prometheus.Metric
	set := func(desc *prometheus.Desc, value int64, labels ...string) {
		stored = append(stored, prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, float64(value), labels...))
	}
	expiries := func(channel string, state link.State) {
		soonest := map[string]int64{}
		for _, certificate := range state.Certificates {
			if end, seen := soonest[certificate.Name]; !seen || certificate.NotAfter.Unix() < end {
				soonest[certificate.Name] = certificate.NotAfter.Unix()
			}
		}
		for key, end := range soonest {
			set(certificateEnd, end, channel, key)
		}
	}
	states := States(ctx, g.Env)
	var channels []bus.Channel
	for i, channel := range g.Env.Channels {
		name := string(channel.Channel)
		channels = append(channels, channel.Channel)
		set(linkUp, one(states[i].Up), name)
		out <- prometheus.MustNewConstMetric(failovers, prometheus.CounterValue, float64(states[i].Failovers), name)
		if ahead := states[i].ClockAheadMillis; ahead != nil {
			out <- prometheus.MustNewConstMetric(clockSkew, prometheus.GaugeValue, (time.Duration(*ahead) * time.Millisecond).Seconds(), name)
		}
		expiries(name, states[i])
	}
	for i, state := range LinkStates(ctx, g.Env) {
		name := string(link.FilesChannel(g.Env.Links[i].Name))
		set(linkUp, one(state.Up), name)
		expiries(name, state)
	}
	out <- prometheus.MustNewConstMetric(eventsLag, prometheus.GaugeValue, g.Events().Wait.Seconds())
	withoutStore := len(stored)
	err := g.Env.Read(ctx, func(v work.View) error {
		for i, channel := range g.Env.Channels {
			status := Status(v, channel, states[i])
			set(queueDepth, int64(status.Queued), string(channel.Channel), "to_send")
			set(queueDepth, int64(status.AtBank), string(channel.Channel), "at_bank")
		}
		backlog, totals, counts := v.Backlog(channels), v.FrozenTotals(), v.LiveAlertCounts()
		set(workQueue, int64(backlog.NeedPerson))
		set(oldestUnknown, one(!backlog.OldestUnknown.IsZero())*int64(v.Now.Sub(backlog.OldestUnknown)/time.Second))
		for _, currency := range protocol.Currencies() {
			set(frozen, int64(totals[currency]), string(currency))
		}
		for _, kind := range bus.AlertKind("").Values() {
			set(liveAlerts, int64(counts[kind]), string(kind))
		}
		return nil
	})
	if err != nil {
		stored = stored[:withoutStore]
	} else {
		probing, cancel := context.WithTimeout(ctx, probeTimeout)
		defer cancel()
		err = g.Env.Store.Writable(probing)
	}
	set(storeUp, one(err == nil))
	for _, metric := range stored {
		out <- metric
	}
}

// NoStore stands in for [Gauges] while the store cannot be opened.
type NoStore struct{}

// Describe implements [prometheus.Collector].
func (NoStore) Describe(out chan<- *prometheus.Desc) { out <- storeUp }

// Collect implements [prometheus.Collector].
func (NoStore) Collect(out chan<- prometheus.Metric) {
	out <- prometheus.MustNewConstMetric(storeUp, prometheus.GaugeValue, 0)
}

func one(yes bool) int64 {
	if yes {
		return 1
	}
	return 0
}
