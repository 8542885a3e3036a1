package conf

import (
	"strings"
	"testing"
)

func TestSSO(t *testing.T) {
	t.Parallel()
	const sound = `[sso]
issuer = "https://login.example.com/realms/staff"
client_id = "bankgate"
console_url = "http://127.0.0.1:8080/"
roles = { "/Ops/Pay.Makers" = ["create"], support = [] }
`
	roles := mustLoadText(t, t.TempDir(), sound).SSO.Roles
	if _, mapped := roles["support"]; !mapped || len(roles["/Ops/Pay.Makers"]) != 1 {
		t.Errorf("the groups are %q", roles)
	}
	for _, c := range []struct{ old, with, blamed string }{
		{"https://login", "http://login", "sso.issuer"},
		{"issuer =", "# issuer =", "sso.issuer"},
		{"client_id =", "# client_id =", "sso.client_id"},
		{"127.0.0.1:8080/", "bankgate.example.com", "sso.console_url"},
		{"8080/", "8080/console", "sso.console_url"},
		{"roles =", "# roles =", "sso.roles"},
		{"[sso]", "[sso]\ntrust_for = 0", "sso.trust_for"},
	} {
		if _, err := loadText(t, t.TempDir(), strings.Replace(sound, c.old, c.with, 1)); err == nil || !strings.Contains(err.Error(), c.blamed) {
			t.Errorf("with %q: %v", c.with, err)
		}
	}
}
