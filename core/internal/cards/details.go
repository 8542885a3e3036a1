package cards

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// otherBank is the one Hong Kong bank that needs no SWIFT code.
const otherBank = "Other Bank"

var (
	numberForm  = regexp.MustCompile(`^[A-Z0-9]{4,34}$`)
	swiftForm   = regexp.MustCompile(`^[A-Z]{6}[A-Z0-9]{2}([A-Z0-9]{3})?$`)
	routingForm = regexp.MustCompile(`^[0-9]{9}$`)
)

// Number returns the one spelling of an account number.
func Number(typed string) (string, error) {
	number := protocol.Compact(typed)
	if !numberForm.MatchString(number) || !strings.ContainsAny(number, "0123456789") {
		return "", work.Because(bus.ReasonWrongAccount,
			bus.ErrInvalidRequest.At("number", "must be 4 to 34 digits or letters, apart from spaces and dashes"))
	}
	return number, nil
}

func checkCurrencyType(currencies bus.CurrencyType) error {
	if currencies < 1 || currencies > bus.AllCurrencies {
		return bus.ErrInvalidRequest.At("currency_type", `must be HKD 1, USD 2, CNH 4 or a sum of them, or names such as ["HKD", "USD"]`)
	}
	return nil
}

// LacksCurrency says that a card does not hold a currency, and what would mend that.
func LacksCurrency(card *store.Card, currency bus.Currency) string {
	return fmt.Sprintf("the card does not hold %s: its currency_type is %d, a sum of HKD 1, USD 2 and CNH 4", currency, card.CurrencyType)
}

// ClearingCode returns the one spelling of a bank's code.
func ClearingCode(typed string) (string, error) {
	code := protocol.Compact(typed)
	if code == "" {
		return "", nil
	}
	if len(code) > 3 || !protocol.IsDigits(code) {
		return "", bus.ErrInvalidRequest.At("clearing_code", "must be the bank's three digits, without the branch's")
	}
	return strings.Repeat("0", 3-len(code)) + code, nil
}

// complete checks that a bank is described as its region requires. A preset
// bank, named by its clearing code or its SWIFT code, overrides what was typed.
func complete(bank bus.BankDetails, presets map[string]conf.Bank) (bus.BankDetails, error) {
	bank.ClearingCode, bank.BankSWIFT = protocol.Compact(bank.ClearingCode), protocol.Compact(bank.BankSWIFT)
	bank.RoutingNumber, bank.Country = protocol.Compact(bank.RoutingNumber), protocol.Compact(bank.Country)
	if bank.ClearingCode == "" && bank.Area == bus.AreaHK && swiftForm.MatchString(bank.BankSWIFT) {
		for _, code := range slices.Sorted(maps.Keys(presets)) {
			if strings.HasPrefix(presets[code].BIC, bank.BankSWIFT[:8]) {
				bank.ClearingCode = code
			}
		}
	}
	if bank.ClearingCode != "" {
		var err error
		if bank.ClearingCode, err = ClearingCode(bank.ClearingCode); err != nil {
			return bank, err
		}
		if bank.Area != "" && bank.Area != bus.AreaHK {
			return bank, bus.ErrInvalidRequest.At("area", "a bank with a clearing_code is in hk")
		}
		bank.Area = bus.AreaHK
		if preset, known := presets[bank.ClearingCode]; known {
			bank.BankName, bank.BankSWIFT = preset.Name, preset.BIC
			return bank, nil
		}
	}
	var missing string
	switch {
	case bank.Area == "":
		return bank, bus.ErrInvalidRequest.At("area", "is required: hk, cn, us or other")
	case bank.BankSWIFT != "" && !swiftForm.MatchString(bank.BankSWIFT):
		return bank, bus.ErrInvalidRequest.At("bank_swift", "must be a BIC of 8 or 11 characters, such as HSBCHKHH")
	case bank.RoutingNumber != "" && !routingForm.MatchString(bank.RoutingNumber):
		return bank, bus.ErrInvalidRequest.At("routing_number", "must be nine digits")
	case bank.ClearingCode != "":
		return bank, nil
	case bank.Area == bus.AreaHK && bank.BankSWIFT == "" && !strings.EqualFold(bank.BankName, otherBank):
		missing = "bank_swift"
	case (bank.Area == bus.AreaHK || bank.Area == bus.AreaOther) && bank.BankName == "":
		missing = "bank_name"
	case bank.Area == bus.AreaCN && bank.OpeningAddress == "":
		missing = "opening_address"
	case bank.Area == bus.AreaUS && bank.RoutingNumber == "":
		missing = "routing_number"
	default:
		return bank, nil
	}
	return bank, bus.ErrInvalidRequest.At(missing, "is required for a card in %s", bank.Area)
}

// SameAccount reports whether a later description leads to the same bank account
// as an earlier one. It may fill in what the earlier left empty, but change nothing.
func SameAccount(number string, bank bus.BankDetails, laterNumber string, later bus.BankDetails) bool {
	kept := func(was, is string) bool {
		return was == "" || strings.TrimSuffix(was, "XXX") == strings.TrimSuffix(is, "XXX")
	}
	switch {
	case number != laterNumber || bank.Area != later.Area:
		return false
	case bank.ClearingCode+bank.BankSWIFT+bank.RoutingNumber == "" && !strings.EqualFold(bank.BankName, otherBank):
		return bank.BankName == later.BankName // The name is all that says which bank it is.
	}
	return kept(bank.ClearingCode, later.ClearingCode) && kept(bank.BankSWIFT, later.BankSWIFT) && kept(bank.RoutingNumber, later.RoutingNumber)
}

// describe completes a card's bank from what was given, and keeps the name and the BIC that a preset replaces.
func describe(card *store.Card, given, typed bus.BankDetails, presets map[string]conf.Bank) (err error) {
	if card.BankDetails, err = complete(given, presets); err != nil {
		return err
	}
	card.Typed = store.TypedBank{}
	if typed.BankName != card.BankName {
		card.Typed.BankName = typed.BankName
	}
	if bic := protocol.Compact(typed.BankSWIFT); bic != card.BankSWIFT && swiftForm.MatchString(bic) {
		card.Typed.BankSWIFT = bic
	}
	return nil
}

// asTyped returns a card's bank as people described it.
func asTyped(card *store.Card, presets map[string]conf.Bank) bus.BankDetails {
	bank := card.BankDetails
	if _, preset := presets[card.ClearingCode]; preset {
		bank.BankName, bank.BankSWIFT = card.Typed.BankName, card.Typed.BankSWIFT
	}
	return bank
}
