package protocol

import (
	"fmt"
	"strings"
)

// Currency is a currency that the gateway moves.
type Currency string

// The currencies.
const (
	HKD Currency = "HKD"
	USD Currency = "USD"
	CNH Currency = "CNH"
)

// Currencies lists every currency.
func Currencies() []Currency { return []Currency{HKD, USD, CNH} }

// ParseCurrency reads a code in any case. RMB and CNY mean CNH.
func ParseCurrency(text string) (Currency, error) {
	switch strings.ToUpper(Clean(text)) {
	case "HKD":
		return HKD, nil
	case "USD":
		return USD, nil
	case "CNH", "CNY", "RMB":
		return CNH, nil
	}
	return "", fmt.Errorf("%.20q is not one of HKD, USD, CNH", text)
}

// UnmarshalText reads what [ParseCurrency] reads.
func (c *Currency) UnmarshalText(text []byte) (err error) {
	*c, err = ParseCurrency(string(text))
	return err
}
