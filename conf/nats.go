package conf

import (
	"maps"
	"net/url"
	"slices"
	"strings"
	"time"
)

// NATS configures the embedded server, or the way to an outside one.
type NATS struct {
	// Listen is the embedded server's loopback address.
	Listen string `toml:"listen"`
	// Dir holds the embedded server's copy of the event stream.
	Dir Path `toml:"dir"`
	// URLs are the servers of an outside cluster. With any, no server is embedded.
	URLs []string `toml:"urls"`
	// CA signs the outside servers' certificates; without it the host's roots are used.
	CA Path `toml:"ca" reload:"if-set"`
	// Cert and Key are ours, for servers that ask for one.
	Cert Path `toml:"cert" reload:"if-set"`
	Key  Path `toml:"key" reload:"if-set"`
	// Logins are by part: service, core, link (core's connection to the
	// connectors), each channel and h2h. The file's entries are laid over the shipped ones.
	Logins map[string]Login `toml:"logins"`
	// SharedLogin lets programs in by the login of the part "service". It is on unless set.
	SharedLogin *bool `toml:"shared_login"`
	// Replicas is how many servers keep the event stream.
	Replicas int `toml:"replicas"`
	// EventsMaxAge is how long the stream keeps an event. The store keeps it for ever.
	EventsMaxAge Duration `toml:"events_max_age"`
	// EventsMaxBytes, unless zero, bounds the stream on each server. The oldest events make way.
	EventsMaxBytes Size `toml:"events_max_bytes"`
}

// HasSharedLogin reports whether the login of the part "service" is on.
func (c NATS) HasSharedLogin() bool { return c.SharedLogin == nil || *c.SharedLogin }

// Login is how one part proves itself to NATS.
type Login struct {
	User     string `toml:"user"`
	Password Secret `toml:"password"`
	// Credentials is a .creds file or an NKey seed, used instead of the user and password.
	Credentials Path `toml:"credentials"`
}

const (
	maxReplicas = 5
	// leastStream holds the largest event that NATS carries.
	leastStream Size = 1 << 20
)

func natsParts() []string {
	return append([]string{"service", "core", "link", "h2h"}, channelNames()...)
}

func defaultNATS() NATS {
	logins := map[string]Login{}
	for _, part := range natsParts() {
		logins[part] = Login{User: part, Password: Secret("file:keys/nats/" + part + ".password")}
	}
	return NATS{Listen: "127.0.0.1:4222", Dir: "data/nats", Logins: logins, Replicas: 1, EventsMaxAge: Duration(7 * 24 * time.Hour)}
}

func (c *NATS) check(p *problems) {
	if len(c.URLs) == 0 {
		if p.listenAddress("nats.listen", c.Listen) && !isLoopback(c.Listen) {
			p.add("nats.listen", "the embedded server listens on loopback only: to serve other hosts, run a cluster and set nats.urls")
		}
		p.mustBeSet("nats.dir", string(c.Dir))
		if c.Replicas > 1 {
			p.add("nats.replicas", "must be 1 with the embedded server")
		}
	}
	for _, address := range c.URLs {
		switch parsed, err := url.Parse(address); {
		case err != nil || parsed.Host == "" || parsed.Scheme != "nats" && parsed.Scheme != "tls":
			p.add("nats.urls", `each must be an address such as "tls://nats-1.example.com:4222"`)
		case parsed.User != nil:
			p.add("nats.urls", "must hold no user or password: each part has its own, in nats.logins")
		}
	}
	if (c.Cert == "") != (c.Key == "") {
		p.add("nats.cert", "nats.cert and nats.key go together")
	}
	if c.Replicas < 1 || c.Replicas > maxReplicas {
		p.add("nats.replicas", "must be from 1 to %d", maxReplicas)
	}
	if c.EventsMaxAge != 0 && c.EventsMaxAge.Std() < time.Hour {
		p.add("nats.events_max_age", "must be at least 1 hour, or 0 for no limit")
	}
	if c.EventsMaxBytes != 0 && c.EventsMaxBytes < leastStream {
		p.add("nats.events_max_bytes", `must be at least %s, or 0 for no limit: give a unit, as in "10GB"`, leastStream)
	}
	parts := map[string]string{}
	for _, part := range slices.Sorted(maps.Keys(c.Logins)) {
		key, login := "nats.logins."+part, c.Logins[part]
		switch {
		case !slices.Contains(natsParts(), part):
			p.add(key, "is not one of %s", strings.Join(natsParts(), ", "))
		case login.Credentials != "":
		case login.User == "" || login.Password == "":
			p.add(key, "needs a user and a password, or credentials")
		case parts[login.User] != "":
			p.add(key+".user", "is also the user of %s: each part has its own permissions", parts[login.User])
		default:
			parts[login.User] = part
		}
	}
}
