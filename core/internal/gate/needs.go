package gate

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/internal/pain"
)

// Missing names what a payee lacks, by the fields that would mend it.
type Missing []string

const (
	missingName = "name"
	anyBankCode = "clearing_code or bank_swift"
)

// Lacks returns what a method needs of a payee and does not have. With iso it is for a file of ISO 20022, which may need more.
func Lacks(config *conf.Config, method bus.Method, payee store.Party, iso bool) (missing Missing) {
	offer, bank := config.Withdrawals.Methods[string(method)], payee.Bank
	needs := func(need conf.Need) bool {
		return slices.Contains(offer.Needs, need) || iso && slices.Contains(offer.ISONeeds, need)
	}
	lacking := func(absent bool, field string) {
		if absent {
			missing = append(missing, field)
		}
	}
	hasBIC := pain.IsBIC(bank.BankSWIFT)
	lacking(needs(conf.NeedClearingCode) && bank.ClearingCode == "", "clearing_code")
	lacking(needs(conf.NeedRoutingNumber) && bank.RoutingNumber == "", "routing_number")
	lacking(needs(conf.NeedBIC) && !hasBIC, "bank_swift")
	if (needs(conf.NeedBankCode) || iso && method != bus.MethodCheck) && len(missing) == 0 {
		unknownBank := !hasBIC && bank.ClearingCode == "" && bank.RoutingNumber == ""
		lacking(unknownBank && bank.Area == bus.AreaHK, anyBankCode)
		lacking(unknownBank && bank.Area != bus.AreaHK, "bank_swift")
	}
	lacking(needs(conf.NeedAddress) && bank.Town == "", "town")
	lacking(needs(conf.NeedAddress) && bank.Country == "", "country")

	length, most := utf8.RuneCountInString(payee.Name), cmp.Or(offer.MaxName, pain.MaxName)
	switch {
	case iso && (length == 0 || !pain.CanCarry(payee.Name)):
		missing = append(missing, missingName)
	case needs(conf.NeedLatinName) && (length == 0 || length != len(payee.Name)):
		missing = append(missing, "name in Latin letters")
	case length > most && (iso || most < pain.MaxName):
		missing = append(missing, fmt.Sprintf("name of at most %d characters", most))
	}
	return missing
}

func (m Missing) String() string { return strings.Join(m, ", ") }

// Explain says what is missing, and how it is mended.
func (m Missing) Explain(method bus.Method) string {
	if strings.HasPrefix(m[0], missingName) {
		return fmt.Sprintf("%s needs the payee's %s, and a withdrawal keeps the name that it was made with; use another method, or reject it", method, m)
	}
	return fmt.Sprintf("%s needs the payee's %s; fill that in on the card, or use another method", method, m)
}
