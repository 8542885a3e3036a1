package bus

import (
	"errors"
	"strings"
	"unicode"

	"github.com/bankgate/bankgate/protocol"
)

// Amount is a count of cents, written in JSON as a decimal string such as "1234.50".
type Amount = protocol.Amount

// Currency is HKD, USD or CNH.
type Currency = protocol.Currency

// Date is a day in Hong Kong, written 2026-12-31.
type Date = protocol.Date

// The currencies.
const (
	HKD = protocol.HKD
	USD = protocol.USD
	CNH = protocol.CNH
)

// UID names a client of the broker. A JSON integer is read as its digits.
type UID string

// UnmarshalJSON implements json.Unmarshaler.
func (u *UID) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		return nil
	}
	text, err := protocol.JSONScalar(data)
	if err != nil || data[0] != '"' && !protocol.IsDigits(text) {
		return errors.New("must be a string or a whole number")
	}
	text = protocol.Clean(text)
	if len(text) > 64 || strings.ContainsFunc(text, unicode.IsControl) {
		return errors.New("must be at most 64 bytes, with no control characters")
	}
	*u = UID(text)
	return nil
}

// Channel names a bank link.
type Channel string

// The channels.
const (
	CMB     Channel = "cmb"
	CMBC    Channel = "cmbc"
	Airstar Channel = "airstar"
	HSBC    Channel = "hsbc"
	HASE    Channel = "hase"
)

// Values lists every channel.
func (Channel) Values() []Channel { return []Channel{CMB, CMBC, Airstar, HSBC, HASE} }

// UnmarshalText reads a channel in any case.
func (c *Channel) UnmarshalText(text []byte) error { return parseWord(c, text) }

// Direction says which way money moves, seen from the client's securities account.
type Direction string

// The directions.
const (
	Deposit    Direction = "deposit"
	Withdrawal Direction = "withdrawal"
)

// Values lists both directions.
func (Direction) Values() []Direction { return []Direction{Deposit, Withdrawal} }

// UnmarshalText reads a direction in any case.
func (d *Direction) UnmarshalText(text []byte) error { return parseWord(d, text) }

// Market is a securities market. Each settles in one currency.
type Market string

// The markets.
const (
	MarketHK   Market = "HK"
	MarketUS   Market = "US"
	MarketHKCC Market = "HKCC"
)

// Values lists every market.
func (Market) Values() []Market { return []Market{MarketHK, MarketUS, MarketHKCC} }

// UnmarshalText reads a market in any case. CN means HKCC.
func (m *Market) UnmarshalText(text []byte) error {
	if strings.EqualFold(protocol.Clean(string(text)), "CN") {
		text = []byte(MarketHKCC)
	}
	return parseWord(m, text)
}

// MarketOf returns the market that settles in a currency.
func MarketOf(currency Currency) Market {
	switch currency {
	case USD:
		return MarketUS
	case CNH:
		return MarketHKCC
	default:
		return MarketHK
	}
}

// IDType is a kind of identity document.
type IDType string

// The identity documents that a direct-debit mandate accepts.
const (
	HKID     IDType = "hkid"
	PRCID    IDType = "prc_id"
	Passport IDType = "passport"
)

// Values lists every kind of identity document.
func (IDType) Values() []IDType { return []IDType{HKID, PRCID, Passport} }

// UnmarshalText reads a kind of identity document in any case.
func (t *IDType) UnmarshalText(text []byte) error { return parseWord(t, text) }

// Periodicity is the span that a direct-debit mandate's limit covers.
type Periodicity string

// The spans. Each but the last follows the Hong Kong calendar.
const (
	PerYear     Periodicity = "Y"
	PerHalfYear Periodicity = "H"
	PerQuarter  Periodicity = "Q"
	PerMonth    Periodicity = "M"
	PerPayment  Periodicity = "P"
)

// Values lists every span.
func (Periodicity) Values() []Periodicity {
	return []Periodicity{PerYear, PerHalfYear, PerQuarter, PerMonth, PerPayment}
}

// UnmarshalText reads a span in any case.
func (p *Periodicity) UnmarshalText(text []byte) error { return parseWord(p, text) }

// CardMethod is a way that a card can move money.
type CardMethod string

// The card methods. Every card has the first; a usable mandate adds its own.
const (
	CardNormal     CardMethod = "normal"
	CardBSTCMB     CardMethod = "bst_cmbhk"
	CardBSTCMBC    CardMethod = "bst_cmbchk"
	CardBSTAirstar CardMethod = "bst_asb"
	CardEDDAHASE   CardMethod = "edda_hase"
	CardEDDAHSBC   CardMethod = "edda_hsbc"
)

// Values lists every card method.
func (CardMethod) Values() []CardMethod {
	return []CardMethod{CardNormal, CardBSTCMB, CardBSTCMBC, CardBSTAirstar, CardEDDAHASE, CardEDDAHSBC}
}
