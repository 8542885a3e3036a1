// Package airstar is the connector for Airstar Bank: mandates, deposits and
// withdrawals over HTTPS, each message encrypted with RSA-OAEP and signed.
//
// It is for package daemon, which runs it. Services need only package bus.
//
// What the bank says unasked is only a hint. The connector asks the bank about
// it, and hands core the answer to its own question.
package airstar

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"time"

	"go.uber.org/zap"
	"golang.org/x/time/rate"

	"github.com/bankgate/bankgate/airstar/wire"
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/protocol/jsonfields"
	"github.com/bankgate/bankgate/protocol/keys"
	"github.com/bankgate/bankgate/protocol/web"
)

// window is half of the sender's connections, which leaves room for queries.
const window = 32

// Traits says what the channel can do.
func Traits(conf.Airstar) link.Traits {
	return link.Traits{
		Channel: bus.Airstar, ClearingCode: "395", Currencies: []bus.Currency{bus.HKD, bus.USD, bus.CNH},
		Mandate: link.KindMandate, CardMethod: bus.CardBSTAirstar, Refunds: true, Window: window, CheckParty: checkParty,
	}
}

func checkParty(party link.Party) error {
	if party.Name == "" {
		return errors.New("the client has no name, which Airstar needs")
	}
	return wire.CheckParty(party)
}

type connector struct {
	env          link.Env
	codec        *wire.Codec
	sender       *web.Sender
	certificates []link.Certificate
	wireLog      jsonfields.Log

	callbackAddress  string
	callbackCert     []tls.Certificate
	callbackClientCA *x509.CertPool
	// seldom keeps a stranger who knocks on the callback port from filling the log.
	seldom rate.Sometimes
}

var (
	_ link.Listener = (*connector)(nil)
	_ link.Puller   = (*connector)(nil)
	_ link.Decliner = (*connector)(nil)
	_ link.Mandater = (*connector)(nil)
)

// New loads the keys and touches no network. Its error lists every problem, each under its config key.
func New(cfg conf.Airstar, env link.Env) (link.Connector, error) {
	var files keys.Loader
	env.Log = cmp.Or(env.Log, zap.NewNop())
	c := &connector{
		env: env, codec: loadCodec(cfg, &files), wireLog: newWireLog(env.Wire),
		callbackAddress:  cfg.CallbackListen,
		callbackCert:     files.TLS("airstar.callback_cert", string(cfg.CallbackCert), "airstar.callback_key", string(cfg.CallbackKey)),
		callbackClientCA: files.CA("airstar.callback_client_ca", string(cfg.CallbackClientCA)),
		seldom:           rate.Sometimes{First: 10, Interval: time.Second},
	}
	if cfg.CallbackCert == "" && cfg.CallbackKey == "" {
		files.Check("airstar.callback_cert", errors.New("must be set: callbacks come over TLS"))
	}
	var err error
	c.sender, err = web.NewSender(web.Options{
		URL: cfg.URL, ReplyTimeout: cfg.ReplyTimeout.Std(), MaxConns: 2 * window,
		CA:           files.CA("airstar.ca", string(cfg.CA)),
		Certificates: files.TLS("airstar.client_cert", string(cfg.ClientCert), "airstar.client_key", string(cfg.ClientKey)),
	})
	if files.Check("airstar.url", err); files.Err() != nil {
		return nil, files.Err()
	}
	for _, expiry := range files.Expiries {
		c.certificates = append(c.certificates, link.Certificate(expiry))
	}
	return c, nil
}

func newWireLog(logger *zap.Logger) jsonfields.Log {
	return jsonfields.Log{Logger: logger, Accounts: []string{"account"}, Plain: []string{
		"code", "ref", "direction", "uid", "currency", "amount", "mandateId", "quotes", "expireAt",
		"status", "date", "cursor", "next", "at", "noticeId", "kind", "reason",
	}}
}

// Run has no connection to hold. It watches for a bank that is down to come back.
func (c *connector) Run(ctx context.Context) error {
	c.sender.Watch(ctx, c.ping, c.env.Gateway.Reconnected)
	return nil
}

func (c *connector) State() link.State {
	health := c.sender.Health()
	return link.State{Up: health.Up, Server: health.Server, Problem: health.Problem, Certificates: c.certificates}
}
