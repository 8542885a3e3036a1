package api

import (
	"cmp"

	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/store"
)

const (
	// Only maxLarge of a login's requests above largeBytes are in hand at once, so
	// that uploads can neither fill the memory nor crowd out transfers.
	largeBytes = 16 << 10
	maxLarge   = 8
)

// login is one way in, with its own part of core's capacity. No part is ever
// lent, so a flood through one login leaves each other with all of its own.
type login struct {
	// actor is its name in histories, the ledger and the metrics.
	actor string
	// service is nil for the shared login and the console, which may make any call.
	service *conf.Service
	// working, waiting and large bound the requests being worked on, the replies being held, and the large requests in hand.
	working, waiting, large slots
}

// logins are all the ways in.
type logins struct {
	console, shared *login
	named           map[string]*login
}

// newLogins divides the capacity equally among the NATS logins. The console has as much again as one of them.
func newLogins(cfg *conf.Config) logins {
	count := len(cfg.Services)
	if cfg.NATS.HasSharedLogin() || count == 0 {
		count++
	}
	newLogin := func(actor string, service *conf.Service) *login {
		own := cmp.Or(service, &conf.Service{})
		return &login{
			actor: actor, service: service,
			working: make(slots, cmp.Or(own.Requests, cfg.Capacity.Requests/count, 1)),
			waiting: make(slots, cmp.Or(own.Waiters, cfg.Capacity.Waiters/count, 1)),
			large:   make(slots, maxLarge),
		}
	}
	all := logins{console: newLogin("console", nil), shared: newLogin(store.Service, nil), named: map[string]*login{}}
	for name, service := range cfg.Services {
		all.named[name] = newLogin(store.ServiceNamed(name), &service)
	}
	return all
}

// slots is a bound on what is in hand at once.
type slots chan struct{}

// take reports whether there was a free slot, which is then the caller's to give back.
func (s slots) take() bool {
	select {
	case s <- struct{}{}:
		return true
	default:
		return false
	}
}

func (s slots) giveBack() { <-s }
