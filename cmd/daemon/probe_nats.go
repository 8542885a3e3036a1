package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/bankgate/bankgate/bus/server"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/internal/servicesubject"
	"github.com/bankgate/bankgate/protocol/keys"
)

const (
	// fullPayload is the largest message that a service may send.
	fullPayload = 1 << 20
	printAgain  = "give the servers what nats-config prints now, and restart them one at a time"
)

// ProbeNATS logs in as some parts, or with none given as all, and looks at what core's account allows. It changes
// nothing. It returns what it found, and warnings; the error joins every problem, each starting with its config key.
func ProbeNATS(ctx context.Context, cfg *conf.Config, only []Part) (found string, warnings []string, err error) {
	p, planErr := makePlan(cfg, only)
	logins, loginErr := readLogins(cfg, p.connections())
	var files keys.Loader
	dial := dialSettings(cfg, &files)
	if err := errors.Join(planErr, loginErr, files.Err()); err != nil {
		return "", nil, err
	}
	var problems []error
	var accepted []string
	for _, part := range p.connections() {
		dial.Login = logins[part]
		nc, err := server.Connect(part, dial)
		switch {
		case errors.Is(err, nats.ErrNoServers) && len(cfg.NATS.URLs) == 0:
			return "the embedded server is not running; serve will start it with core", nil, nil
		case err != nil && !isAboutLogin(err):
			return "", nil, fmt.Errorf("%s: %w", addressKey(cfg), err)
		case err != nil:
			problems = append(problems, fmt.Errorf("nats.logins.%s: the server at %s refuses it; %s", part, addressKey(cfg), loginCure(cfg)))
			continue
		}
		accepted = append(accepted, string(part))
		found = fmt.Sprintf("%s, version %s, accepts the logins of %s",
			nc.ConnectedUrlRedacted(), nc.ConnectedServerVersion(), strings.Join(accepted, ", "))
		if part == server.Core && len(cfg.NATS.URLs) > 0 {
			warnings, err = probeAccount(ctx, nc, cfg.NATS)
			problems = append(problems, cmp.Or(err, probeImports(ctx, cfg)))
		}
		nc.Close()
	}
	return found, warnings, errors.Join(problems...)
}

func isAboutLogin(err error) bool {
	return errors.Is(err, nats.ErrAuthorization) || errors.Is(err, nats.ErrAuthExpired) || errors.Is(err, nats.ErrAuthRevoked)
}

func addressKey(cfg *conf.Config) string {
	if len(cfg.NATS.URLs) == 0 {
		return "nats.listen"
	}
	return "nats.urls"
}

func loginCure(cfg *conf.Config) string {
	if len(cfg.NATS.URLs) == 0 {
		return "it is another program's, or the daemon was started with another config"
	}
	return printAgain
}

// probeAccount checks core's permissions, and that JetStream has room for the events.
func probeAccount(ctx context.Context, nc *nats.Conn, cfg conf.NATS) (warnings []string, err error) {
	if nc.MaxPayload() < fullPayload {
		warnings = append(warnings, fmt.Sprintf("nats.urls: max_payload is %s, under %s, so large batches, files and proofs will be refused",
			conf.Size(nc.MaxPayload()), conf.Size(fullPayload)))
	}
	// A server answers a forbidden subscription only by an error on the connection.
	if _, err := nc.SubscribeSync(servicesubject.AllCalls + "check"); err != nil {
		return warnings, fmt.Errorf("nats.urls: %w", err)
	}
	if err := nc.FlushWithContext(ctx); err != nil {
		return warnings, fmt.Errorf("nats.urls: %w", err)
	}
	if errors.Is(nc.LastError(), nats.ErrPermissionViolation) {
		warnings = append(warnings, "nats.urls: the servers have the accounts of an earlier release, in which services are not kept apart; "+printAgain)
	}
	if cfg.Replicas > 1 && nc.ConnectedClusterName() == "" {
		return warnings, errors.New("nats.replicas: must be 1, since the server is in no cluster")
	}
	js, err := jetstream.New(nc)
	if err != nil {
		return warnings, err
	}
	account, err := js.AccountInfo(ctx)
	if err != nil {
		return warnings, fmt.Errorf("nats.logins.core: its account has no working JetStream, which carries the events: %w", err)
	}
	limits, copies := account.Limits, int64(cfg.Replicas)
	if tier, tiered := account.Tiers[fmt.Sprintf("R%d", cfg.Replicas)]; tiered {
		limits, copies = tier.Limits, 1 // A tier's quota counts a stream once.
	}
	return append(warnings, quotaWarning(limits, cfg)...), checkRoom(limits, int64(cfg.EventsMaxBytes), copies)
}

// probeImports asks JetStream something through the imports of each service that may, and whose secret is on this host.
// A server that is only reloaded lets the users of a new account in, and leaves that account's imports dead.
func probeImports(ctx context.Context, cfg *conf.Config) error {
	ask := func(key string, nc *nats.Conn, err error) error {
		if isAboutLogin(err) {
			return fmt.Errorf("%s: the server at nats.urls refuses it; %s", key, loginCure(cfg))
		}
		if err != nil {
			return nil //nolint:nilerr // A core's host need not have the services' secrets.
		}
		defer nc.Close()
		js, err := jetstream.New(nc)
		if err == nil {
			_, err = js.AccountInfo(ctx)
		}
		if err != nil {
			return fmt.Errorf("%s: its account does not reach core's; %s", key, loginCure(cfg))
		}
		return nil
	}
	var problems []error
	if cfg.NATS.HasSharedLogin() {
		nc, err := Connect(cfg)
		problems = append(problems, ask("nats.logins.service", nc, err))
	}
	for _, name := range serviceNames(cfg) {
		if cfg.Services[name].ReadsEvents() {
			nc, err := ConnectAs(cfg, name)
			problems = append(problems, ask("services."+name, nc, err))
		}
	}
	return errors.Join(problems...)
}

func quotaWarning(limits jetstream.AccountLimits, cfg conf.NATS) []string {
	if limits.MaxStore <= 0 || limits.MaxBytesRequired || cfg.EventsMaxBytes != 0 {
		return nil
	}
	return []string{fmt.Sprintf("nats.events_max_bytes: is not set, so events will stop once they fill the account's quota of %s",
		conf.Size(limits.MaxStore))}
}

func checkRoom(limits jetstream.AccountLimits, size, copies int64) error {
	switch {
	case limits.MaxBytesRequired && size == 0:
		return errors.New("nats.events_max_bytes: must be set, since the account requires max_bytes of every stream")
	case limits.StoreMaxStreamBytes > 0 && size > limits.StoreMaxStreamBytes:
		return fmt.Errorf("nats.events_max_bytes: is more than the %s that the account allows one stream", conf.Size(limits.StoreMaxStreamBytes))
	case limits.MaxStore >= 0 && size*copies > limits.MaxStore:
		return fmt.Errorf("nats.events_max_bytes: with nats.replicas, it comes to %s, and the account's quota is %s",
			conf.Size(size*copies), conf.Size(limits.MaxStore))
	}
	return nil
}
