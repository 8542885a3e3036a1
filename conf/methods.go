package conf

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/bankgate/bankgate/internal/pain"
	"github.com/bankgate/bankgate/protocol"
)

// Need is something that a method must know of a payee, for a bank to route the payment.
type Need string

// The needs.
const (
	NeedClearingCode  Need = "clearing_code"
	NeedBIC           Need = "bank_swift"
	NeedRoutingNumber Need = "routing_number"
	// NeedBankCode is met by any of those three.
	NeedBankCode Need = "bank_code"
	// NeedAddress is the holder's town and country.
	NeedAddress Need = "address"
	// NeedLatinName is a name in ASCII.
	NeedLatinName Need = "latin_name"
)

// UnmarshalText reads a need in any case.
func (n *Need) UnmarshalText(text []byte) error {
	all := []Need{NeedClearingCode, NeedBIC, NeedRoutingNumber, NeedBankCode, NeedAddress, NeedLatinName}
	if *n = Need(strings.ToLower(protocol.Clean(string(text)))); !slices.Contains(all, *n) {
		return fmt.Errorf("%.30q is not one of %v", text, all)
	}
	return nil
}

// PayingAccount is an account of the broker's from which clients are paid.
type PayingAccount struct {
	Name   string `toml:"name"`
	Number string `toml:"number"`
	// BIC or ClearingCode says which bank has it.
	BIC          string `toml:"bic"`
	ClearingCode string `toml:"clearing_code"`
	// Town and Country are the broker's, for a bank that wants the payer's address.
	Town    string `toml:"town"`
	Country string `toml:"country"`
}

const maxArrivalDays = 60

var (
	serviceLevelForm = regexp.MustCompile(`^([A-Z0-9]{4})?$`)
	accountForm      = regexp.MustCompile(`^[A-Z0-9]{4,34}$`)
	countryForm      = regexp.MustCompile(`^([A-Z]{2})?$`)
)

// defaultMethods has service levels and times that are assumed: each bank must confirm its own.
func defaultMethods() map[string]Method {
	every, local := protocol.Currencies(), []protocol.Currency{protocol.HKD, protocol.CNH}
	method := func(currencies []protocol.Currency, serviceLevel string, needs []Need, areas ...string) Method {
		return Method{
			Offered: true, Currencies: currencies, Areas: areas, Needs: needs,
			MaxName: pain.MaxName, ServiceLevel: serviceLevel, ChargeBearer: "DEBT",
		}
	}
	fps := method(local, "INST", []Need{NeedClearingCode}, "hk")
	fps.LocalInstrument = "FPS"
	wire := method(every, "URGP", []Need{NeedBankCode}, "hk", "us", "other")
	wire.ISONeeds = []Need{NeedAddress}
	methods := map[string]Method{
		"boc_fps": fps, "cgb_fps_api": fps, "tele_transfer": wire,
		"chats_rtgs": method(every, "URGP", []Need{NeedBankCode}, "hk"),
		"ewb":        method([]protocol.Currency{protocol.USD}, "URGP", []Need{NeedBankCode}, "us"),
		"check":      method([]protocol.Currency{protocol.HKD}, "", nil, "hk"),
	}
	for _, name := range []string{"hsbc", "hase", "sc", "boc", "manual"} {
		methods[name] = method(every, "NURG", []Need{NeedBankCode}, "hk")
	}
	for name, days := range map[string]int{"manual": 1, "chats_rtgs": 1, "tele_transfer": 3, "ewb": 3, "check": 5} {
		slower := methods[name]
		slower.ArrivesInDays = days
		methods[name] = slower
	}
	return methods
}

func (m *Method) foldCase() {
	for i, area := range m.Areas {
		m.Areas[i] = strings.ToLower(protocol.Clean(area))
	}
	m.ServiceLevel, m.ChargeBearer = protocol.Compact(m.ServiceLevel), protocol.Compact(m.ChargeBearer)
	m.Link = strings.ToLower(protocol.Clean(m.Link))
	for currency, account := range m.Accounts {
		account.Number, account.BIC = protocol.Compact(account.Number), protocol.Compact(account.BIC)
		account.Country = protocol.Compact(account.Country)
		m.Accounts[currency] = account
	}
}

// checkFiles checks what goes into a method's payment files.
func (m *Method) checkFiles(p *problems, key string, links map[string]H2H) {
	if m.MaxName < 0 || m.MaxName > pain.MaxName {
		p.add(key+".max_name", "may be at most %d", pain.MaxName)
	}
	if m.ArrivesInDays < 0 || m.ArrivesInDays > maxArrivalDays {
		p.add(key+".arrives_in_days", "must be from 0 to %d", maxArrivalDays)
	}
	if !serviceLevelForm.MatchString(m.ServiceLevel) {
		p.add(key+".service_level", "must be one of ISO's codes of four letters, such as URGP, or empty")
	}
	p.fitsFile(key+".local_instrument", m.LocalInstrument, 35)
	if m.ChargeBearer != "" {
		p.mustBeOneOf(key+".charge_bearer", m.ChargeBearer, "DEBT", "CRED", "SHAR", "SLEV")
	}
	for _, currency := range protocol.Currencies() {
		if account, given := m.Accounts[currency]; given {
			account.check(p, key+".accounts."+string(currency))
		}
	}
	if _, known := links[m.Link]; m.Link != "" && !known {
		p.add(key+".link", "there is no section [h2h.%.20s]", m.Link)
	} else if known && len(m.Accounts) == 0 {
		p.add(key+".accounts", "must name the paying account of each currency that goes over the link")
	}
}

func (a PayingAccount) check(p *problems, key string) {
	p.mustBeSet(key+".name", a.Name)
	p.fitsFile(key+".name", a.Name, pain.MaxName)
	p.fitsFile(key+".town", a.Town, 35)
	if !accountForm.MatchString(a.Number) {
		p.add(key+".number", "must be 4 to 34 digits or letters, in quotes")
	}
	switch {
	case a.BIC == "" && a.ClearingCode == "":
		p.add(key, "needs a bic or a clearing_code")
	case a.BIC != "" && !pain.IsBIC(a.BIC):
		p.add(key+".bic", "%.20q is not a BIC of 8 or 11 characters", a.BIC)
	case a.ClearingCode != "" && !isClearingCode(a.ClearingCode):
		p.add(key+".clearing_code", `must be three digits in quotes, such as "012"`)
	}
	if !countryForm.MatchString(a.Country) || (a.Town == "") != (a.Country == "") {
		p.add(key+".country", "must be two letters, such as HK, and goes together with town")
	}
}

func (p *problems) fitsFile(key, text string, most int) {
	if utf8.RuneCountInString(text) > most || !pain.CanCarry(text) {
		p.add(key, "may be at most %d characters, with no control characters", most)
	}
}
