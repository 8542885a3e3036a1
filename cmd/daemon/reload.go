package daemon

import (
	"crypto/sha256"
	"crypto/tls"
	"errors"
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/bus/server"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/protocol/keys"
)

// ownTLS is the daemon's own certificates, as opposed to those of the bank links.
type ownTLS struct {
	http []tls.Certificate
	nats server.Dial
}

func loadOwnTLS(cfg *conf.Config) (*ownTLS, error) {
	var files keys.Loader
	own := &ownTLS{http: httpCertificates(cfg, &files), nats: dialSettings(cfg, &files)}
	return own, files.Err()
}

// reloads is how the daemon stands to its config file.
type reloads struct {
	mu sync.Mutex
	// current is the config of the start, with all that reloads have taken.
	current *conf.Config
	// secrets are the digests of those that only a start reads.
	secrets map[string][sha256.Size]byte

	failed, restartNeeded atomic.Bool
}

func (d *Daemon) readyReloads() {
	d.reloads.current, d.reloads.secrets = d.cfg, startSecrets(d.cfg)
	d.metrics.MustRegister(
		flagGauge(prometheus.GaugeOpts{Name: "bankgate_reload_failed", Help: "1 if the last reload was refused."}, d.reloads.failed.Load),
		flagGauge(prometheus.GaugeOpts{
			Name: "bankgate_restart_needed", Help: "1 if the last reload found a change that it cannot take.",
		}, d.reloads.restartNeeded.Load),
	)
}

func startSecrets(cfg *conf.Config) map[string][sha256.Size]byte {
	secrets := map[string]conf.Secret{
		"store.url": cfg.Store.URL, "store.key": cfg.Store.Key,
		"alerts.webhook": cfg.Alerts.Webhook, "alerts.webhook_secret": cfg.Alerts.WebhookSecret,
	}
	for part, login := range cfg.NATS.Logins {
		secrets["nats.logins."+part] = login.Password
	}
	digests := map[string][sha256.Size]byte{}
	for key, secret := range secrets {
		value, _ := secret.Read() // A process need not have the secrets of parts that it does not run.
		digests[key] = sha256.Sum256([]byte(value))
	}
	return digests
}

// Config returns the config that the daemon runs with, after any reloads.
func (d *Daemon) Config() *conf.Config {
	d.reloads.mu.Lock()
	defer d.reloads.mu.Unlock()
	return d.reloads.current
}

// Reload checks the config that load returns, and takes its keys, certificates
// and log level: all of them or, after any problem, none. It disturbs no call in
// flight. It names each other setting that has changed, and logs how it went.
func (d *Daemon) Reload(load func() (*conf.Config, error)) (needRestart []string, err error) {
	d.reloads.mu.Lock()
	defer d.reloads.mu.Unlock()
	next, err := load()
	if err == nil {
		needRestart, err = d.reload(next)
	}
	if d.reloads.failed.Store(err != nil); err != nil {
		d.log.Error("not reloaded: the old keys and settings stay in use", zap.Strings("problems", strings.Split(err.Error(), "\n")))
		return nil, err
	}
	d.reloads.restartNeeded.Store(len(needRestart) > 0)
	return needRestart, nil
}

func (d *Daemon) reload(next *conf.Config) (needRestart []string, err error) {
	// The file must be fit for the next start too.
	warnings, err := Check(next, d.options.Only, time.Now())
	if err := errors.Join(next.Check(), err); err != nil {
		return nil, err
	}
	merged, needRestart := d.reloads.current.Reloaded(next)
	own, err := loadOwnTLS(merged)
	fresh := make([]link.Connector, len(d.connectors))
	for i, running := range d.plan.banks {
		b, findErr := findBank(merged, running.channel)
		if findErr == nil {
			fresh[i], findErr = b.connector(connectorEnv(merged, b.channel, noCore{}, d.log))
		}
		err = errors.Join(err, findErr)
	}
	freshLinks := make([]link.Filer, len(d.links))
	for i, running := range d.links {
		var loadErr error
		freshLinks[i], loadErr = newFiler(merged, running.name, noCore{}, d.log)
		err = errors.Join(err, loadErr)
	}
	if err != nil {
		return nil, err
	}

	d.reloads.current = merged
	d.tls.Store(own)
	for i, running := range d.connectors {
		if rekeyer, ok := running.connector.(link.Rekeyer); ok {
			rekeyer.TakeKeys(fresh[i])
		}
	}
	for i, running := range d.links {
		running.filer.TakeKeys(freshLinks[i])
	}
	if log, ok := d.log.Core().(adjustable); ok {
		// What a reload did is to show at any level.
		log.level.SetLevel(min(log.level.Level(), zap.InfoLevel))
		defer log.level.SetLevel(levelOf(merged.Log))
	}
	d.log.Info("reloaded keys, certificates and the log level", zap.String("log_level", merged.Log.Level))
	for _, warning := range warnings {
		d.log.Warn("the config needs attention", zap.String("warning", warning))
	}

	now := startSecrets(next)
	for _, key := range slices.Sorted(maps.Keys(now)) {
		if now[key] != d.reloads.secrets[key] && !slices.Contains(needRestart, key) {
			needRestart = append(needRestart, key)
		}
	}
	if len(needRestart) > 0 {
		d.log.Warn("these changes need a restart", zap.Strings("settings", needRestart))
	}
	return needRestart, nil
}
