// Package hsbc connects to HSBC for direct-debit mandates and deposits: JSON in
// a PGP envelope over HTTPS, at a limited rate, and mandate reports over SFTP.
//
// It is for package daemon, which runs it. Services need only package bus.
package hsbc

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"strings"
	"sync"
	"time"
	"unicode"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/edda"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/hsbc/wire"
	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/jsonfields"
	"github.com/bankgate/bankgate/protocol/keys"
	"github.com/bankgate/bankgate/protocol/web"
)

const (
	maxWindow = 64
	// maxConns leaves as many connections for other calls as a full window takes.
	maxConns = 2 * maxWindow
)

var codes, mandateStatuses = wire.Codes(), wire.MandateStatuses()

// Traits says what the channel can do.
func Traits(cfg conf.HSBC) link.Traits {
	// Polls take a quarter of the tokens, and slow replies hold some back.
	window := int(time.Duration(cfg.Rate) * cfg.SendWithin.Std() / time.Second / 2)
	return link.Traits{
		Channel:       bus.HSBC,
		ClearingCode:  wire.ClearingCode,
		Currencies:    []bus.Currency{bus.HKD},
		Mandate:       link.KindDirectDebit,
		CardMethod:    bus.CardEDDAHSBC,
		EarlyDeposits: true,
		RecheckAfter:  codes.Gone(),
		Window:        min(max(window, 1), maxWindow),
		CheckParty:    edda.CheckParty,
	}
}

type connector struct {
	cfg          conf.HSBC
	header       http.Header
	creditor     wire.Account
	envelope     *wire.Envelope
	wireLog      jsonfields.Log
	certificates []link.Certificate
	bucket       *bucket
	sender       *web.Sender
	// reports is nil if there is no SFTP server.
	reports *reports
}

var _ interface {
	link.Mandater
	link.OTPConfirmer
	link.Puller
} = (*connector)(nil)

// New loads the keys and touches no network. Its error lists every problem, each under its config key.
func New(cfg conf.HSBC, env link.Env) (link.Connector, error) {
	var loader keys.Loader
	secret, err := cfg.ClientSecret.Read()
	if strings.ContainsFunc(secret, unicode.IsControl) {
		err = errors.New("must be one line")
	}
	loader.Check("hsbc.client_secret", err)
	c := &connector{
		cfg: cfg, header: http.Header{}, creditor: wire.NewAccount(wire.ClearingCode, protocol.Compact(cfg.CreditorAccount)),
		envelope: loadEnvelope(&loader, cfg), bucket: newBucket(cfg.Rate), wireLog: newWireLog(env.Wire),
	}
	for name, value := range map[string]string{
		"Content-Type": "application/json", wire.HeaderClientID: cfg.ClientID, wire.HeaderClientSecret: secret,
		wire.HeaderProfileID: cfg.ProfileID, wire.HeaderCountryCode: cfg.CountryCode,
	} {
		c.header.Set(name, value)
	}
	if cfg.SFTPAddress != "" {
		c.reports = &reports{server: loadReportServer(&loader, cfg), gateway: env.Gateway, log: cmp.Or(env.Log, zap.NewNop())}
	}
	c.sender, err = web.NewSender(web.Options{
		URL: cfg.URL, CA: loader.CA("hsbc.ca", string(cfg.CA)), ReplyTimeout: cfg.ReplyTimeout.Std(), MaxConns: maxConns, Gate: c.bucket.admit,
	})
	if loader.Check("hsbc.url", err); loader.Err() != nil {
		return nil, loader.Err()
	}
	for _, expiry := range loader.Expiries {
		c.certificates = append(c.certificates, link.Certificate(expiry))
	}
	return c, nil
}

func newWireLog(logger *zap.Logger) jsonfields.Log {
	return jsonfields.Log{Logger: logger, Accounts: []string{"AccountIdentification"}, Plain: []string{
		"MessageIdentification", "MerchantRequestIdentification", "MandateIdentification", "MandateStatus", "BankCode", "Currency", "Amount",
		"AccountSchemeName", "DebtorPrivateIdentificationSchemeName", "MaximumAmountCurrency", "MaximumAmount", "FrequencyType", "DurationToDate",
		"OtpHoldIndicator", "SmsLanguageCode", "InstructedAmountCurrency", "InstructedAmount", "ExpiryDateTime", "StatementDate", "Cursor",
		"NextCursor", "ResponseCode", "RejectReasonCode", "TransactionStatus", "ReceivedDateTime", "Id", "Code", "ErrorCode",
	}}
}

func (c *connector) Run(ctx context.Context) error {
	var watching sync.WaitGroup
	watching.Go(func() { c.sender.Watch(ctx, c.status, nil) })
	c.bucket.run(ctx)
	watching.Wait()
	return nil
}

// Probe also signs on to the SFTP server, so that a wrong key there shows before the first report is due.
func (c *connector) Probe(ctx context.Context) error {
	if err := edda.AwaitLink(ctx, c.status); err != nil || c.reports == nil {
		return err
	}
	return c.reports.server.visit(ctx, func(s *session) error {
		_, err := s.list()
		return err
	})
}

func (c *connector) status(ctx context.Context) error {
	reply, err := c.call(ctx, wire.Status, wire.Request{}, time.Time{})
	return cmp.Or(err, refusalOf(reply))
}

func (c *connector) State() link.State {
	health := c.sender.Health()
	return link.State{Up: health.Up, Server: health.Server, Problem: health.Problem, Certificates: c.certificates}
}
