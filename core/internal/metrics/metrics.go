// Package metrics holds core's Prometheus counters and histograms. No label holds a client's data.
package metrics

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// Metrics are core's metrics.
type Metrics struct {
	Requests      *prometheus.CounterVec
	LoginRequests *prometheus.CounterVec
	BankCalls     *prometheus.CounterVec
	BankSeconds   *prometheus.HistogramVec
	CommitSeconds prometheus.Histogram
	CommitSize    prometheus.Histogram
	EventsSent    prometheus.Counter
}

// New registers the metrics, unless registry is nil.
func New(registry prometheus.Registerer) *Metrics {
	with := promauto.With(registry)
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return with.NewCounterVec(prometheus.CounterOpts{Namespace: "bankgate", Name: name, Help: help}, labels)
	}
	histogram := func(name, help string, buckets []float64, labels ...string) *prometheus.HistogramVec {
		return with.NewHistogramVec(prometheus.HistogramOpts{Namespace: "bankgate", Name: name, Help: help, Buckets: buckets}, labels)
	}
	commit := func(name, help string, buckets []float64) prometheus.Histogram {
		return with.NewHistogram(prometheus.HistogramOpts{Namespace: "bankgate", Name: name, Help: help, Buckets: buckets})
	}
	seconds := prometheus.ExponentialBuckets(0.0005, 2, 16)
	return &Metrics{
		Requests:      counter("requests_total", "API requests, by call and by refusal code or ok.", "call", "result"),
		LoginRequests: counter("login_requests_total", "API requests, by who made them and by refusal code or ok.", "login", "result"),
		BankCalls:     counter("bank_calls_total", "Calls to banks, by outcome.", "channel", "call", "outcome"),
		BankSeconds:   histogram("bank_call_seconds", "Time from asking a connector to its answer.", seconds, "channel", "call"),
		CommitSeconds: commit("commit_seconds", "Time from the start of a write transaction to its fsync.", seconds),
		CommitSize:    commit("commit_operations", "Operations that shared one commit.", prometheus.ExponentialBuckets(1, 2, 11)),
		EventsSent:    counter("events_published_total", "Events that JetStream has acknowledged.").WithLabelValues(),
	}
}
