package conf

import (
	"maps"
	"regexp"
	"slices"
	"strings"
)

// Service is one of the broker's programs, with a login of its own under the name of its section.
type Service struct {
	Password Secret `toml:"password"`
	// Credentials is a .creds file or an NKey seed, used instead of the password.
	Credentials Path `toml:"credentials"`
	// Account, instead of a login, is an account of an outside cluster whose users act as this service, through imports.
	Account string `toml:"account"`
	// May lists its calls, after "bankgate.v1." and with NATS wildcards, and the words "events" and "screening".
	May []string `toml:"may"`
	// Consumers names its durable consumers, beside the one that has its own name.
	Consumers []string `toml:"consumers"`
	// AdjustMax bounds one adjustment. AdjustDaily bounds a Hong Kong day's credits, and apart from them its debits.
	// Each, if set, refuses a currency that it leaves out.
	AdjustMax   Amounts `toml:"adjust_max"`
	AdjustDaily Amounts `toml:"adjust_daily"`
	// Requests and Waiters replace its equal share of [Capacity].
	Requests int `toml:"requests"`
	Waiters  int `toml:"waiters"`
}

const (
	mayReadEvents = "events"
	mayScreen     = "screening"
)

var (
	serviceNameForm = regexp.MustCompile(`^[a-z][a-z0-9_-]{0,31}$`)
	// A consumer's name begins with a letter, since the shared login's unnamed consumers are given numbers.
	consumerNameForm = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_-]{0,63}$`)
	natsAccountForm  = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_-]{0,63}$`)
	mayForm          = regexp.MustCompile(`^(([a-z_]+|\*)\.)*([a-z_]+|\*|>)$`)
)

// MayCall reports whether the service may make a call, such as accounts.balance.
func (s Service) MayCall(call string) bool {
	return call == "events.list" && s.ReadsEvents() || s.allows(call)
}

// ReadsEvents reports whether the service may read the event stream.
func (s Service) ReadsEvents() bool { return s.allows(mayReadEvents) }

// Screens reports whether the service answers name screening. No wildcard grants that, since it lets a payment go.
func (s Service) Screens() bool { return slices.Contains(s.May, mayScreen) }

func (s Service) allows(subject string) bool {
	return slices.ContainsFunc(s.May, func(pattern string) bool { return matchesSubject(pattern, subject) })
}

func matchesSubject(pattern, subject string) bool {
	for {
		wanted, patternRest, patternGoesOn := strings.Cut(pattern, ".")
		token, subjectRest, subjectGoesOn := strings.Cut(subject, ".")
		switch {
		case wanted == ">":
			return true
		case wanted != "*" && wanted != token:
			return false
		case !patternGoesOn || !subjectGoesOn:
			return patternGoesOn == subjectGoesOn
		}
		pattern, subject = patternRest, subjectRest
	}
}

func (c *Config) checkServices(p *problems) {
	if !c.NATS.HasSharedLogin() && len(c.Services) == 0 {
		p.add("nats.shared_login", "is off, so no program could log in: add a [services.NAME]")
	}
	owners := map[string]string{}
	for name := range c.Services {
		owners[name] = name
	}
	accounts := map[string]string{}
	for _, name := range slices.Sorted(maps.Keys(c.Services)) {
		key, service := "services."+name, c.Services[name]
		if !serviceNameForm.MatchString(name) {
			p.add(key, "a name is a small letter, then up to 31 small letters, digits, dashes and underscores")
		}
		for part, login := range c.NATS.Logins {
			if name == part || name == login.User {
				p.add(key, "has the name of nats.logins.%s: choose another", part)
			}
		}
		service.check(p, key)
		if service.Account != "" && len(c.NATS.URLs) == 0 {
			p.add(key+".account", "needs an outside cluster, in nats.urls: the embedded server has no other accounts")
		}
		if first := accounts[service.Account]; first != "" && service.Account != "" {
			p.add(key+".account", "is that of %s already: NATS cannot tell an account's users apart for us, so an account is one service", first)
		}
		accounts[service.Account] = name
		for _, consumer := range service.Consumers {
			if owner, taken := owners[consumer]; taken {
				p.add(key+".consumers", "%.64q is a consumer of %s already", consumer, owner)
			}
			owners[consumer] = name
		}
	}
}

func (s Service) check(p *problems, key string) {
	switch hasLogin := s.Password != "" || s.Credentials != ""; {
	case s.Account == "" && !hasLogin:
		p.add(key+".password", "must be set, unless credentials or account is")
	case s.Account != "" && hasLogin:
		p.add(key+".account", "takes the place of password and credentials: its users log in as that account has them")
	case s.Account != "" && !natsAccountForm.MatchString(s.Account):
		p.add(key+".account", "%.64q is not an account's name: up to 64 letters, digits, dashes and underscores", s.Account)
	}
	if len(s.May) == 0 {
		p.add(key+".may", `must list what the service may do, as in ["accounts.balance", "withdrawals.*", "events"]`)
	}
	for _, pattern := range s.May {
		if !mayForm.MatchString(pattern) {
			p.add(key+".may", `%.60q is not a subject such as "accounts.balance", "withdrawals.*" or "ops.>"`, pattern)
		}
	}
	if len(s.Consumers) > 0 && !s.ReadsEvents() {
		p.add(key+".consumers", `needs "events" in may`)
	}
	for _, consumer := range s.Consumers {
		if !consumerNameForm.MatchString(consumer) {
			p.add(key+".consumers", "%.64q is not a letter, then up to 63 letters, digits, dashes and underscores", consumer)
		}
	}
	s.AdjustMax.check(p, key+".adjust_max")
	s.AdjustDaily.check(p, key+".adjust_daily")
	p.notBelowZero(key+".requests", int64(s.Requests))
	p.notBelowZero(key+".waiters", int64(s.Waiters))
}
