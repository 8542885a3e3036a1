package daemon

import (
	"fmt"
	"maps"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/protocol/keys"
)

func checkRoles(key string, roles []string, files *keys.Loader) {
	known := append(bus.Role("").Values(), "all")
	for _, role := range roles {
		if !slices.Contains(known, bus.Role(role)) {
			files.Check(key, fmt.Errorf("%.30q is not one of %v", role, known))
		}
	}
}

func checkSSO(sso conf.SSO, files *keys.Loader) {
	_, err := sso.ClientSecret.Read()
	files.Check("sso.client_secret", err)
	for _, group := range slices.Sorted(maps.Keys(sso.Roles)) {
		checkRoles("sso.roles."+group, sso.Roles[group], files)
	}
}

func totpWarning(cfg *conf.Config) []string {
	if sandbox := cfg.Fakes.Listen != ""; sandbox || cfg.Login.RequireTOTP {
		return nil
	}
	return []string{"login.require_totp: is off, so a password alone lets an operator into the console: set it to true"}
}
