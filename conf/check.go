package conf

import (
	"fmt"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/bankgate/bankgate/protocol"
)

var bicForm = regexp.MustCompile(`^[A-Z]{6}[A-Z0-9]{2}([A-Z0-9]{3})?$`)

// Check returns every problem with the config's values, joined. It opens no
// file. [Load] calls it; a program that builds or alters a config should too.
func (c *Config) Check() error {
	var p problems
	c.check(&p)
	return p.err()
}

func (c *Config) check(p *problems) {
	p.mustBeOneOf("log.level", c.Log.Level, "debug", "info", "warn", "error")
	p.mustBeOneOf("log.format", c.Log.Format, "json", "text")
	c.HTTP.check(p)
	c.NATS.check(p)
	c.checkServices(p)
	if c.Store.URL == "" {
		p.mustBeSet("store.path", string(c.Store.Path))
	} else if literal, ok := c.Store.URL.literal(); ok && !isURL(literal, "postgres", "postgresql") {
		p.add("store.url", "must start with postgres://, here and in %s", storeURLVariable)
	}
	p.aboveZero("capacity.requests", int64(c.Capacity.Requests))
	p.aboveZero("capacity.waiters", int64(c.Capacity.Waiters))
	p.aboveZero("capacity.backlog", int64(c.Capacity.Backlog))
	p.aboveZero("deposits.max_wait", int64(c.Deposits.MaxWait))
	c.Withdrawals.check(p, c.H2H)
	for _, name := range slices.Sorted(maps.Keys(c.H2H)) {
		c.H2H[name].check(p, name)
	}
	c.Alerts.check(p)
	c.checkPresetBanks(p)
	c.checkOperators(p)
	c.SSO.check(p)
	if c.Fakes.Listen != "" && p.listenAddress("fakes.listen", c.Fakes.Listen) && !isLoopback(c.Fakes.Listen) {
		p.add("fakes.listen", "must be a loopback address, since the controls have no login")
	}

	own := map[string]func(*problems){
		"cmb": c.CMB.check, "cmbc": c.CMBC.check, "airstar": c.Airstar.check, "hsbc": c.HSBC.check, "hase": c.HASE.check,
	}
	for _, name := range channelNames() {
		channel := c.Channels()[name]
		channel.checkShared(p, name)
		if channel.Enabled {
			own[name](p)
		}
	}
}

func isURL(address string, schemes ...string) bool {
	parsed, err := url.Parse(address)
	return err == nil && slices.Contains(schemes, parsed.Scheme) && parsed.Opaque == ""
}

func isClearingCode(code string) bool { return len(code) == 3 && protocol.IsDigits(code) }

func (c *HTTP) check(p *problems) {
	if p.listenAddress("http.listen", c.Listen) && !isLoopback(c.Listen) && c.Cert == "" {
		p.add("http.listen", "%q reaches beyond loopback, so it needs TLS: set http.cert and http.key", c.Listen)
	}
	if (c.Cert == "") != (c.Key == "") {
		p.add("http.cert", "http.cert and http.key go together")
	}
	p.aboveZero("http.session_idle", int64(c.SessionIdle))
	if c.SessionMax < c.SessionIdle {
		p.add("http.session_max", "must be at least http.session_idle")
	}
}

func (c *Withdrawals) check(p *problems, links map[string]H2H) {
	p.notBelowZero("withdrawals.daily_automatic", int64(c.DailyAutomatic))
	if c.Cutoff && c.ReleaseAt >= c.CutoffAt {
		p.add("withdrawals.release_at", "must be earlier in the day than withdrawals.cutoff_at")
	}
	c.OpeningDeposit.check(p, "withdrawals.opening_deposit")
	p.aboveZero("withdrawals.screening_timeout", int64(c.ScreeningTimeout))
	known := slices.Sorted(maps.Keys(defaultMethods()))
	for _, name := range slices.Sorted(maps.Keys(c.Methods)) {
		key, method := "withdrawals.methods."+name, c.Methods[name]
		p.mustBeOneOf(key, name, known...)
		for _, area := range method.Areas {
			p.mustBeOneOf(key+".areas", area, "hk", "us", "other")
		}
		if method.Offered && (len(method.Areas) == 0 || len(method.Currencies) == 0) {
			p.add(key, "is offered, so it needs currencies and areas")
		}
		method.Fee.check(p, key+".fee")
		method.checkFiles(p, key, links)
	}
}

func (a Amounts) check(p *problems, key string) {
	for _, currency := range protocol.Currencies() {
		p.notBelowZero(key+"."+string(currency), int64(a[currency]))
	}
}

func (c *Alerts) check(p *problems) {
	if literal, ok := c.Webhook.literal(); ok && literal != "" && !isURL(literal, "http", "https") {
		p.add("alerts.webhook", "must start with https:// or http://")
	}
	p.mustBeOneOf("alerts.webhook_format", c.WebhookFormat, "generic", "feishu")
	p.aboveZero("alerts.events_after", int64(c.EventsAfter))
	p.aboveZero("alerts.link_down_after", int64(c.LinkDownAfter))
	p.aboveZero("alerts.freeze_after", int64(c.FreezeAfter))
	p.aboveZero("alerts.deducted_after", int64(c.DeductedAfter))
	p.aboveZero("alerts.escalate_after", int64(c.EscalateAfter))
	p.aboveZero("alerts.refund_after", int64(c.RefundAfter))
	p.aboveZero("alerts.card_after", int64(c.CardAfter))
	p.aboveZero("alerts.approval_after", int64(c.ApprovalAfter))
	p.aboveZero("alerts.window", int64(c.Window))
	p.aboveZero("alerts.mandate_failures", int64(c.MandateFailures))
	p.aboveZero("alerts.deposit_failures", int64(c.DepositFailures))
	p.aboveZero("alerts.bank_errors", int64(c.BankErrors))
	p.aboveZero("alerts.bank_started", int64(c.BankStarted))
}

func (c *Config) checkPresetBanks(p *problems) {
	for _, code := range slices.Sorted(maps.Keys(c.Banks)) {
		key, bank := "banks."+code, c.Banks[code]
		if !isClearingCode(code) {
			p.add(key, "a clearing code has three digits, as in [banks.004]")
		}
		p.mustBeSet(key+".name", bank.Name)
		if !bicForm.MatchString(bank.BIC) {
			p.add(key+".bic", "%.20q is not a BIC of 8 or 11 capital letters and digits", bank.BIC)
		}
		p.notBelowZero(key+".debit_digits", int64(bank.DebitDigits))
		p.notBelowZero(key+".debit_max", int64(bank.DebitMax))
		p.notBelowZero(key+".debits_per_day", int64(bank.DebitsPerDay))
	}
}

func (c *Config) checkOperators(p *problems) {
	seen := map[string]bool{}
	for i, operator := range c.Operators {
		key, name := fmt.Sprintf("operators[%d]", i), strings.ToLower(operator.Name)
		p.mustBeSet(key+".name", name)
		if seen[name] {
			p.add(key+".name", "%.30q is listed twice", operator.Name)
		}
		seen[name] = true
		if len(operator.Roles) == 0 {
			p.add(key+".roles", "must name a role")
		}
		if operator.Password == "" && operator.Token == "" {
			p.add(key, "needs a password or a token")
		}
	}
}

func (c *Channel) checkShared(p *problems, name string) {
	p.aboveZero(name+".send_within", int64(c.SendWithin))
	p.aboveZero(name+".reply_timeout", int64(c.ReplyTimeout))
	p.aboveZero(name+".quiet_period", int64(c.QuietPeriod))
	p.notBelowZero(name+".max_resends", int64(c.MaxResends))
	p.aboveZero(name+".pull_interval", int64(c.PullInterval))
	p.notBelowZero(name+".arrives_within", int64(c.ArrivesWithin))
	c.DepositPolls.check(p, name+".deposit_polls")
	c.WithdrawalPolls.check(p, name+".withdrawal_polls")
	c.MandatePolls.check(p, name+".mandate_polls")
	for _, currency := range protocol.Currencies() {
		key, tiers := name+".limits."+string(currency), c.Limits[currency]
		p.notBelowZero(key+".single", int64(tiers.Single))
		p.notBelowZero(key+".alarm", int64(tiers.Alarm))
		p.notBelowZero(key+".stop", int64(tiers.Stop))
	}
	p.proxy(name+".proxy", c.Proxy)
	for code, reason := range c.Reasons() {
		p.mustBeSet(name+".result_codes."+code+".reason", reason)
	}
	for _, code := range c.Payers {
		if !isClearingCode(code) {
			p.add(name+".payers", `%.20q is not a clearing code such as "004"`, code)
		}
	}
}

func (c Polls) check(p *problems, key string) {
	p.notBelowZero(key+".fast", int64(c.Fast))
	p.aboveZero(key+".fast_interval", int64(c.FastInterval))
	p.aboveZero(key+".slow_interval", int64(c.SlowInterval))
}
