package daemon

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/internal/standin"
	"github.com/bankgate/bankgate/internal/storekey"
	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/keys"
)

// How long before it runs out a certificate, or the holiday calendar, is warned of.
const (
	certificateNotice = 30 * 24 * time.Hour
	calendarNotice    = 90 * 24 * time.Hour
)

// Check loads every key and secret that some parts need, or with none given
// that all do. It opens neither the network nor the store. The error joins
// every problem, each starting with its config key; warnings are of what will
// become one.
func Check(cfg *conf.Config, only []Part, now time.Time) (warnings []string, err error) {
	p, planErr := makePlan(cfg, only)
	_, loginErr := p.logins(cfg)
	_, servicesErr := p.services(cfg)
	problems := []error{planErr, loginErr, servicesErr, checkStandIn(cfg)}

	var files keys.Loader
	dialSettings(cfg, &files)
	httpCertificates(cfg, &files)
	if p.core {
		checkCoreSecrets(cfg, &files)
		checkMay(cfg, &files)
		warnings = append(warnings, calendarWarning(cfg.Calendar, now)...)
		warnings = append(warnings, storeKeyWarning(cfg)...)
		warnings = append(warnings, headsWarning(cfg)...)
		warnings = append(warnings, secondPersonWarning(cfg)...)
		warnings = append(warnings, totpWarning(cfg)...)
		warnings = append(warnings, serviceWarnings(cfg)...)
		warnings = append(warnings, wireNeedsWarning(cfg)...)
	}
	problems = append(problems, files.Err())

	certificates := p.credentials(cfg)
	for _, expiry := range files.Expiries {
		certificates = append(certificates, link.Certificate(expiry))
	}
	for _, b := range p.banks {
		connector, err := b.connector(link.Env{Gateway: noCore{}, Log: zap.NewNop()})
		if problems = append(problems, err); err == nil {
			certificates = append(certificates, connector.State().Certificates...)
			warnings = append(warnings, connector.State().Warnings...)
		}
	}
	for _, name := range p.links {
		filer, err := newFiler(cfg, name, noCore{}, zap.NewNop())
		if problems = append(problems, err); err == nil {
			certificates = append(certificates, filer.State().Certificates...)
			warnings = append(warnings, filer.State().Warnings...)
		}
	}
	for _, certificate := range certificates {
		switch left := certificate.NotAfter.Sub(now); {
		case left < 0:
			problems = append(problems, fmt.Errorf("%s: expired on %s", certificate.Name, protocol.DateOf(certificate.NotAfter)))
		case left < certificateNotice:
			warnings = append(warnings, fmt.Sprintf("%s: expires on %s", certificate.Name, protocol.DateOf(certificate.NotAfter)))
		}
	}
	if len(enabledBanks(cfg))+len(cfg.EnabledLinks()) == 0 {
		warnings = append(warnings, "no bank is switched on: set enabled = true in a bank's section")
	}
	return warnings, errors.Join(problems...)
}

func checkCoreSecrets(cfg *conf.Config, files *keys.Loader) {
	read := func(key string, secret conf.Secret) {
		_, err := secret.Read()
		files.Check(key, err)
	}
	read("store.url", cfg.Store.URL)
	_, err := storekey.Read(cfg.Store.Key.Read())
	files.Check("store.key", err)
	read("alerts.webhook", cfg.Alerts.Webhook)
	read("alerts.webhook_secret", cfg.Alerts.WebhookSecret)
	for i, operator := range cfg.Operators {
		key := fmt.Sprintf("operators[%d]", i)
		read(key+".password", operator.Password)
		read(key+".token", operator.Token)
		checkRoles(key+".roles", operator.Roles, files)
	}
	checkSSO(cfg.SSO, files)
}

func storeKeyWarning(cfg *conf.Config) []string {
	if cfg.Store.Key != "" {
		return nil
	}
	return []string{"store.key: is not set, so whoever has the database or a backup can read clients' data and forge records: " +
		"set it, and run bankgate seal --new-key"}
}

func headsWarning(cfg *conf.Config) []string {
	if cfg.Store.Heads != "" {
		return nil
	}
	return []string{`store.heads: is not set, so a core that starts on a stale snapshot or an old primary cannot tell, and may pay again: ` +
		`set it to "heads.log"`}
}

// secondPersonWarning spares only a sandbox that says it wants none.
func secondPersonWarning(cfg *conf.Config) []string {
	sandbox := cfg.Fakes.Listen != ""
	if cfg.Withdrawals.NeedsSecondPerson() || sandbox && cfg.Withdrawals.SecondPerson != nil {
		return nil
	}
	return []string{"withdrawals.second_person: is off, so one operator can change a card's account and verify it, " +
		"or confirm payments and export them: set it to true"}
}

// calendarWarning takes a calendar to cover the whole of its last year.
func calendarWarning(calendar conf.Calendar, now time.Time) []string {
	if len(calendar.Holidays) == 0 {
		return []string{"calendar.holidays: is empty, so every weekday counts as a business day"}
	}
	year := slices.Max(calendar.Holidays).Start().Year()
	if end := time.Date(year+1, time.January, 1, 0, 0, 0, 0, protocol.HongKong()); end.Sub(now) < calendarNotice {
		return []string{fmt.Sprintf("calendar.holidays: ends with %d: add the later holidays, or they will count as business days", year)}
	}
	return nil
}

// Probe signs on to a bank and proves that it accepts our keys, moving no
// money. It waits for the link until ctx ends. It takes no lease, so it makes a
// second link beside that of any daemon that is running.
func Probe(ctx context.Context, cfg *conf.Config, channel bus.Channel, log *zap.Logger) (link.State, error) {
	b, err := findBank(cfg, channel)
	if err != nil {
		return link.State{}, err
	}
	connector, err := b.connector(connectorEnv(cfg, channel, noCore{}, log))
	if err != nil {
		return link.State{}, err
	}
	var running sync.WaitGroup
	defer running.Wait()
	// The link outlasts ctx, or a dial that ctx cut short would pass for the reason why it is down.
	linked, stop := context.WithCancel(context.WithoutCancel(ctx))
	defer stop()
	running.Go(func() { _ = connector.Run(linked) }) // A link that cannot run fails its probe.
	err = connector.Probe(ctx)
	return connector.State(), err
}

// noCore has a bank keep its pushes for the daemon.
type noCore struct{}

func (noCore) Notify(context.Context, link.Notice) (link.Answer, error) {
	return link.Answer{}, errors.New("this is only a check of the link")
}

func (noCore) Reconnected() {}

// checkStandIn keeps a sandbox that was made from a production config away from the production store.
func checkStandIn(cfg *conf.Config) error {
	if cfg.Fakes.Listen == "" {
		return nil
	}
	return standin.CheckStore(string(cfg.Fakes.Dir))
}
