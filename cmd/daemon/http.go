package daemon

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/internal/statement"
	"github.com/bankgate/bankgate/protocol/keys"
	"github.com/bankgate/bankgate/protocol/web"
)

// The bounds of the HTTP server. The console has tighter ones for each form.
const (
	// maxBodyBytes has room for the largest statement, which only an operator who has logged in can send.
	maxBodyBytes   = statement.MaxBytes + 1<<20
	maxConnections = 512
	maxScrapes     = 4
	readTimeout    = time.Minute
	writeTimeout   = 5 * time.Minute
)

// URL returns the address of a config's console, health checks and metrics.
func URL(cfg *conf.Config) string {
	if cfg.HTTP.Cert != "" {
		return "https://" + cfg.HTTP.Listen
	}
	return "http://" + cfg.HTTP.Listen
}

func httpCertificates(cfg *conf.Config, files *keys.Loader) []tls.Certificate {
	return files.TLS("http.cert", string(cfg.HTTP.Cert), "http.key", string(cfg.HTTP.Key))
}

// listenHTTP answers the health checks from the first moment of a start, which may be long.
func (d *Daemon) listenHTTP() (*web.Server, error) {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, r *http.Request) {
		if err := d.Ready(r.Context()); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
			return
		}
		fmt.Fprintln(w, "ready")
	})
	mux.Handle("GET /metrics", promhttp.HandlerFor(d.metrics, promhttp.HandlerOpts{MaxRequestsInFlight: maxScrapes, ErrorHandling: promhttp.ContinueOnError}))
	mux.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		switch console := d.console.Load(); {
		case console != nil:
			(*console).ServeHTTP(w, r)
		case d.plan.core:
			http.Error(w, "bankgate is starting or stopping", http.StatusServiceUnavailable)
		default:
			http.Error(w, "the console is served by the processes that run core", http.StatusNotFound)
		}
	})
	listener, err := web.Listen(d.cfg.HTTP.Listen, mux, web.ServerOptions{
		Certificates: d.tls.Load().http, Renewed: func() ([]tls.Certificate, *x509.CertPool) { return d.tls.Load().http, nil },
		MaxBodyBytes: maxBodyBytes, MaxConns: maxConnections,
		ReadTimeout: readTimeout, WriteTimeout: writeTimeout, Log: d.log.Named("http"),
	})
	if err != nil {
		return nil, fmt.Errorf("http.listen: %w", err)
	}
	return listener, nil
}

func newMetrics(version string) *prometheus.Registry {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	registry.MustRegister(flagGauge(prometheus.GaugeOpts{
		Name: "bankgate_build_info", Help: "1, with the version as a label.", ConstLabels: prometheus.Labels{"version": version},
	}, func() bool { return true }))
	return registry
}

func flagGauge(options prometheus.GaugeOpts, isSet func() bool) prometheus.Collector {
	return prometheus.NewGaugeFunc(options, func() float64 {
		if isSet() {
			return 1
		}
		return 0
	})
}
