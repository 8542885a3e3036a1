package daemon

import (
	"context"
	"fmt"
	"os"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/bus/server"
	"github.com/bankgate/bankgate/conf"
)

// credentialsReminder is how often the log warns of credentials that are running out.
const credentialsReminder = 6 * time.Hour

// expiryOf returns when a part's .creds file runs out. It reads the file each time, as each reconnect does, so a renewal shows at once.
func expiryOf(cfg *conf.Config, part server.Part) (end time.Time, expires bool) {
	contents, err := os.ReadFile(string(cfg.NATS.Logins[string(part)].Credentials))
	if err != nil {
		return end, false // There is none, or whatever needs it says why it cannot be read.
	}
	token, err := jwt.ParseDecoratedJWT(contents)
	if err != nil {
		return end, false
	}
	claims, err := jwt.DecodeUserClaims(token)
	if err != nil || claims.Expires == 0 {
		return end, false // An NKey seed holds no claims.
	}
	return time.Unix(claims.Expires, 0), true
}

// credentials lists those of a process that expire, under their config keys.
func (p plan) credentials(cfg *conf.Config) (expiring []link.Certificate) {
	for _, part := range p.connections() {
		if end, expires := expiryOf(cfg, part); expires {
			expiring = append(expiring, link.Certificate{Name: "nats.logins." + string(part) + ".credentials", NotAfter: end})
		}
	}
	return expiring
}

// remindOfCredentials warns in the log until ctx ends.
func (d *Daemon) remindOfCredentials(ctx context.Context) error {
	for {
		for _, file := range d.plan.credentials(d.cfg) {
			if time.Until(file.NotAfter) < certificateNotice {
				d.log.Warn("NATS credentials are running out: replace the file, which needs no restart",
					zap.String("key", file.Name), zap.Time("expiry", file.NotAfter))
			}
		}
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(credentialsReminder):
		}
	}
}

// notConnected says why a part has no connection, as far as that is known.
func (d *Daemon) notConnected(part server.Part) error {
	if end, expires := expiryOf(d.cfg, part); expires && end.Before(time.Now()) {
		return fmt.Errorf("not connected to NATS: nats.logins.%s.credentials expired at %s", part, end.UTC().Format(time.RFC3339))
	}
	return fmt.Errorf("not connected to NATS as %s", part)
}

var (
	natsConnected = prometheus.NewDesc("bankgate_nats_connected", "1 while a part of this process is connected to NATS.", []string{"part"}, nil)
	natsExpiry    = prometheus.NewDesc("bankgate_nats_credentials_expiry_timestamp_seconds",
		"When a part's .creds file expires.", []string{"part"}, nil)
)

// natsGauges reads the state of a daemon's connections at each scrape. It is registered once they have all been made.
type natsGauges struct{ daemon *Daemon }

func (natsGauges) Describe(out chan<- *prometheus.Desc) {
	out <- natsConnected
	out <- natsExpiry
}

func (g natsGauges) Collect(out chan<- prometheus.Metric) {
	for part, nc := range g.daemon.conns {
		connected := 0.0
		if nc.IsConnected() {
			connected = 1
		}
		out <- prometheus.MustNewConstMetric(natsConnected, prometheus.GaugeValue, connected, string(part))
		if end, expires := expiryOf(g.daemon.cfg, part); expires {
			out <- prometheus.MustNewConstMetric(natsExpiry, prometheus.GaugeValue, float64(end.Unix()), string(part))
		}
	}
}
