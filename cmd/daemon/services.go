package daemon

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/nats-io/nats.go"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/server"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/protocol/keys"
)

// commandLine is the service that [Connect] logs in as once the shared login is off.
const commandLine = "cli"

// ConnectAs logs in to the config's NATS as the service of a [services.NAME] section.
func ConnectAs(cfg *conf.Config, name string) (*nats.Conn, error) {
	if _, known := cfg.Services[name]; !known {
		return nil, fmt.Errorf("services.%.40s: the config has no such service; it has %v", name, serviceNames(cfg))
	}
	if account := cfg.Services[name].Account; account != "" {
		return nil, fmt.Errorf("services.%s: has no login here: its users are those of the account %s", name, account)
	}
	var files keys.Loader
	dial := dialSettings(cfg, &files)
	service, err := readService(cfg, name)
	if err := errors.Join(files.Err(), err); err != nil {
		return nil, err
	}
	dial.Login = service.Login
	return server.ConnectService(name, dial)
}

func serviceNames(cfg *conf.Config) []string { return slices.Sorted(maps.Keys(cfg.Services)) }

// callers lists the logins whose calls a process answers. The shared one's connection answers discovery too, so it is always there.
func (p plan) callers(cfg *conf.Config) []string {
	if !p.core {
		return nil
	}
	return append(serviceNames(cfg), string(server.Service))
}

// services reads the services' secrets if the process embeds the server. No other needs them.
func (p plan) services(cfg *conf.Config) ([]server.NamedService, error) {
	if !p.embeds {
		return nil, nil
	}
	return readServices(cfg)
}

func readServices(cfg *conf.Config) ([]server.NamedService, error) {
	var services []server.NamedService
	var problems []error
	for _, name := range serviceNames(cfg) {
		service, err := readService(cfg, name)
		services, problems = append(services, service), append(problems, err)
	}
	return services, errors.Join(problems...)
}

func readService(cfg *conf.Config, name string) (server.NamedService, error) {
	given := cfg.Services[name]
	service := server.NamedService{Name: name, Account: given.Account, Screens: given.Screens()}
	var err error
	if given.Account == "" {
		service.Login, err = readLogin("services."+name, conf.Login{User: name, Password: given.Password, Credentials: given.Credentials})
	}
	if given.ReadsEvents() {
		service.Consumers = append([]string{name}, given.Consumers...)
	}
	return service, err
}

// checkMay finds the entries of may that allow nothing, which are slips.
func checkMay(cfg *conf.Config, files *keys.Loader) {
	for _, name := range serviceNames(cfg) {
		for _, pattern := range cfg.Services[name].May {
			alone := conf.Service{May: []string{pattern}}
			isCall := slices.ContainsFunc(bus.Calls(), func(call bus.CallInfo) bool { return alone.MayCall(call.Name) })
			if !isCall && !alone.Screens() {
				files.Check("services."+name+".may", fmt.Errorf(`%.60q matches no call, and is not "events" or "screening"`, pattern))
			}
		}
	}
}

func serviceWarnings(cfg *conf.Config) (warnings []string) {
	if sandbox := cfg.Fakes.Listen != ""; sandbox {
		return nil
	}
	if cfg.NATS.HasSharedLogin() {
		warnings = append(warnings, "nats.shared_login: is on, so any program with that password can make any call and credit any amount: "+
			"give each a [services.NAME], then set it to false")
	}
	for _, name := range serviceNames(cfg) {
		if service := cfg.Services[name]; service.MayCall(bus.AccountsAdjust.Name()) && len(service.AdjustDaily) == 0 {
			warnings = append(warnings, fmt.Sprintf("services.%s.adjust_daily: is not set, so that service can credit any total", name))
		}
	}
	return warnings
}
