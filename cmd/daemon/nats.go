package daemon

import (
	"crypto/tls"
	"errors"
	"fmt"
	"os"

	"github.com/nats-io/nats.go"

	"github.com/bankgate/bankgate/bus/server"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/protocol/keys"
)

// Connect logs in to the config's NATS by the services' shared login or, if that is off, as the service "cli".
func Connect(cfg *conf.Config) (*nats.Conn, error) {
	if !cfg.NATS.HasSharedLogin() {
		nc, err := ConnectAs(cfg, commandLine)
		if err != nil {
			return nil, fmt.Errorf("with nats.shared_login off: %w", err)
		}
		return nc, nil
	}
	var files keys.Loader
	dial := dialSettings(cfg, &files)
	logins, err := readLogins(cfg, []server.Part{server.Service})
	if err := errors.Join(files.Err(), err); err != nil {
		return nil, err
	}
	dial.Login = logins[server.Service]
	return server.Connect(server.Service, dial)
}

// ClusterConfig returns what each server of an outside NATS cluster must include.
func ClusterConfig(cfg *conf.Config) (string, error) {
	logins, err := readLogins(cfg, everyLogin(cfg))
	services, servicesErr := readServices(cfg)
	if err := errors.Join(err, servicesErr); err != nil {
		return "", err
	}
	return server.ClusterConfigWith(logins, services)
}

// AccountsConfig is [ClusterConfig] for a cluster that has accounts already. It returns only ours, whose names begin with prefix.
func AccountsConfig(cfg *conf.Config, prefix string) (string, error) {
	logins, err := readLogins(cfg, everyLogin(cfg))
	services, servicesErr := readServices(cfg)
	if err := errors.Join(err, servicesErr); err != nil {
		return "", err
	}
	return server.AccountsConfig(logins, services, prefix)
}

// ImportsConfig returns what the account of a [services.NAME] must import from the accounts of [AccountsConfig].
func ImportsConfig(cfg *conf.Config, name, prefix string) (string, error) {
	if cfg.Services[name].Account == "" {
		return "", fmt.Errorf("services.%.40s.account: is not set; only a service in an account of the cluster's own needs imports", name)
	}
	service, err := readService(cfg, name)
	return server.ImportsConfig(service, prefix), err
}

// everyLogin lists the parts that a server must let in.
func everyLogin(cfg *conf.Config) []server.Part {
	parts := plan{core: true, banks: enabledBanks(cfg), links: enabledLinks(cfg)}.connections()
	if cfg.NATS.HasSharedLogin() {
		parts = append(parts, server.Service)
	}
	return parts
}

// connections lists the parts that a process connects as.
func (p plan) connections() []server.Part {
	var parts []server.Part
	if p.core {
		parts = append(parts, server.Core, server.Link)
	}
	for _, b := range p.banks {
		parts = append(parts, server.Part(b.channel))
	}
	if len(p.links) > 0 {
		parts = append(parts, server.H2H)
	}
	return parts
}

// logins reads the secrets that a process needs, and no others.
func (p plan) logins(cfg *conf.Config) (map[server.Part]server.Login, error) {
	if p.embeds {
		return readLogins(cfg, everyLogin(cfg))
	}
	return readLogins(cfg, p.connections())
}

func readLogins(cfg *conf.Config, parts []server.Part) (map[server.Part]server.Login, error) {
	logins := map[server.Part]server.Login{}
	var problems []error
	for _, part := range parts {
		login, err := readLogin("nats.logins."+string(part), cfg.NATS.Logins[string(part)])
		logins[part], problems = login, append(problems, err)
	}
	return logins, errors.Join(problems...)
}

func readLogin(section string, given conf.Login) (server.Login, error) {
	login, key := server.Login{User: given.User, Credentials: string(given.Credentials)}, "credentials"
	var err error
	if login.Credentials != "" {
		_, err = os.Stat(login.Credentials)
	} else {
		key = "password"
		login.Password, err = given.Password.Read()
	}
	if err != nil {
		return login, fmt.Errorf("%s.%s: %w", section, key, err)
	}
	return login, nil
}

// dialSettings has everything but the login. Its problems go to files.
func dialSettings(cfg *conf.Config, files *keys.Loader) server.Dial {
	if len(cfg.NATS.URLs) == 0 {
		return server.Dial{URLs: []string{"nats://" + cfg.NATS.Listen}}
	}
	dial := server.Dial{URLs: cfg.NATS.URLs}
	if cfg.NATS.CA != "" || cfg.NATS.Cert != "" {
		dial.TLS = &tls.Config{
			MinVersion:   tls.VersionTLS12,
			RootCAs:      files.CA("nats.ca", string(cfg.NATS.CA)),
			Certificates: files.TLS("nats.cert", string(cfg.NATS.Cert), "nats.key", string(cfg.NATS.Key)),
		}
	}
	return dial
}
