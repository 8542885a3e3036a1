package conf

import (
	"strings"
	"testing"
)

func TestMayTakesNATSWildcards(t *testing.T) {
	t.Parallel()
	for _, row := range []struct {
		may, call string
		want      bool
	}{
		{"accounts.balance", "accounts.balance", true}, {"accounts.balance", "accounts.adjust", false},
		{"accounts", "accounts.adjust", false}, {"accounts.*", "accounts.adjust", true},
		{"*.get", "cards.get", true}, {"*.*", "ops.transfers.get", false},
		{"ops.>", "ops.transfers.get", true}, {"ops.>", "accounts.adjust", false}, {"cards.get.>", "cards.get", false},
		{">", "accounts.adjust", true}, {"events", "events.list", true},
	} {
		if got := (Service{May: []string{row.may}}).MayCall(row.call); got != row.want {
			t.Errorf("%s allows %s: got %t", row.may, row.call, got)
		}
	}
	if all := (Service{May: []string{">"}}); !all.ReadsEvents() || all.Screens() {
		t.Error("> must allow events, and not screening")
	}
}

func TestServicesCannotShareANameOrAConsumer(t *testing.T) {
	t.Parallel()
	const sound = "password = 'p'\nmay = ['events']\n"
	for text, want := range map[string]string{
		"[nats]\nshared_login = false":                                            "nats.shared_login: is off",
		"[services.service]\n" + sound:                                            "services.service: has the name of nats.logins.service",
		"[nats.logins.core]\nuser = 'a'\n[services.a]\n" + sound:                  "services.a: has the name of nats.logins.core",
		"[services.'a.b']\n" + sound:                                              "services.a.b: a name is",
		"[services.a]\n" + sound + "consumers = ['b']\n[services.b]\n" + sound:    `services.a.consumers: "b" is a consumer of b`,
		"[services.a]\n" + sound + "consumers = ['*']":                            `services.a.consumers: "*" is not`,
		"[services.a]\nmay = ['events']":                                          "services.a.password: must be set",
		"[services.a]\npassword = 'p'":                                            "services.a.may: must list",
		"[services.a]\npassword = 'p'\nmay = ['>.get']":                           `services.a.may: ">.get" is not`,
		"[services.a]\npassword = 'p'\nmay = ['cards.get']\nconsumers = ['mail']": `services.a.consumers: needs "events"`,
	} {
		if _, err := parseConfig(text, "bankgate.toml", t.TempDir()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
