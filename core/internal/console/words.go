package console

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/protocol"
)

// names are the API's words that do not read well with only their underscores dropped.
var names = map[string]string{
	"cmb": "CMB", "cmbc": "CMBC", "hsbc": "HSBC", "hase": "Hang Seng",
	"auto_bs": "Bank link", "boc_fps": "BOCHK FPS", "cgb_fps_api": "Guangfa FPS", "sc": "Standard Chartered", "boc": "BOCHK",
	"chats_rtgs": "CHATS", "tele_transfer": "Wire", "ewb": "East West Bank", "check": "Cheque",
	"bst_cmbhk": "BST at CMB", "bst_cmbchk": "BST at CMBC", "bst_asb": "BST at Airstar", "edda_hase": "eDDA through Hang Seng", "edda_hsbc": "eDDA through HSBC",
	"hk": "Hong Kong", "cn": "Mainland China", "us": "United States",
	"hk_online": "Opening deposit", "withdraw": "Proof", "bst": "BST", "edda": "eDDA",
	"account":         "Account in question",
	"gdca_incomplete": "GDCA not done", "nss_incomplete": "NSS not done", "cnh_outside_hk": "CNH outside Hong Kong", "puerto_rico": "Puerto Rico",
	"risk_user": "Risk: USER", "risk_area": "Risk: AREA", "risk_fraudulent": "Risk: FRAUDULENT", "risk_swift": "Risk: SWIFT",
	"details_missing": "Payee's details missing",
	"csv":             "CSV", "xlsx": "Workbook (xlsx)", "pain.001.001.09": "ISO 20022 pain.001.001.09", "pain.001.001.03": "ISO 20022 pain.001.001.03",
	"dmy": "Day first", "mdy": "Month first", "gb18030": "GB18030", "swift": "SWIFT codes",
}

// inWords returns one of the API's words as a label.
func inWords[W ~string](word W) string {
	return cmp.Or(names[string(word)], capital(strings.ReplaceAll(string(word), "_", " ")))
}

func capital(s string) string {
	first, size := utf8.DecodeRuneInString(s)
	if size == 0 {
		return ""
	}
	return string(unicode.ToUpper(first)) + s[size:]
}

func sentence(s string) string {
	if s == "" {
		return ""
	}
	s = strings.TrimSuffix(s, ".")
	if first, _, _ := strings.Cut(s, " "); !strings.ContainsAny(first, "._") { // An id or a call keeps its spelling.
		s = capital(s)
	}
	return s + "."
}

func joined[W ~string](words []W, separator string) string {
	labels := make([]string, len(words))
	for i, word := range words {
		labels[i] = inWords(word)
	}
	return strings.Join(labels, separator)
}

// when returns a text if its condition holds.
func when[S ~string](holds bool, text S) S {
	if holds {
		return text
	}
	return ""
}

// listed joins the parts that are not empty.
func listed(separator string, parts ...string) (all string) {
	for _, part := range parts {
		all += when(all != "" && part != "", separator) + part
	}
	return all
}

func rolesInWords(roles []bus.Role) string {
	if len(roles) == len(bus.Role("").Values()) {
		return "Every role"
	}
	return cmp.Or(joined(roles, ", "), "May only look")
}

func money(currency bus.Currency, amount bus.Amount) string {
	return string(currency) + " " + amount.Grouped()
}

func movedInWords(currency bus.Currency, amount bus.Amount) string {
	return cmp.Or(when(amount != 0, money(currency, amount)), "nothing")
}

func grouped(n int) string { return strings.TrimSuffix(bus.Amount(n*100).Grouped(), ".00") }

// moment writes a time in Hong Kong.
func moment(t time.Time) string {
	return when(!t.IsZero(), t.In(protocol.HongKong()).Format(time.DateTime))
}

func age(d time.Duration) string {
	switch {
	case d < time.Minute:
		return "< 1 min"
	case d < 2*time.Hour:
		return fmt.Sprintf("%d min", d/time.Minute)
	case d < 48*time.Hour:
		return fmt.Sprintf("%d hours", d/time.Hour)
	default:
		return fmt.Sprintf("%d days", d/(24*time.Hour))
	}
}

func currenciesInWords(set bus.CurrencyType) (all string) {
	for _, currency := range protocol.Currencies() {
		all = listed(", ", all, when(set.Has(currency), string(currency)))
	}
	return all
}

func currencySets() (sets []option) {
	for set := bus.CurrencyType(1); set <= bus.AllCurrencies; set++ {
		sets = append(sets, option{strconv.Itoa(int(set)), currenciesInWords(set)})
	}
	return sets
}

func usesInWords(uses bus.AccountType) string {
	return listed(", ", when(uses&bus.TypeRegular != 0, "Regular"), when(uses&bus.TypeBST != 0, "BST"), when(uses&bus.TypeEDDA != 0, "eDDA"))
}

func refusalInWords(refusal *bus.BankRefusal) string {
	if refusal == nil {
		return ""
	}
	why := cmp.Or(when(refusal.Reason == bus.ReasonOther, "no known reason"), inWords(refusal.Reason))
	return sentence(listed(": ", when(refusal.Code != "", "Code "+refusal.Code), why)) + when(refusal.Prompt.English != "", " The client is told: "+refusal.Prompt.English)
}

// detailInWords writes the request in an audit entry as a phrase. The export has it whole.
func detailInWords(detail string) (phrase string) {
	var request map[string]jsontext.Value
	if json.Unmarshal([]byte(detail), &request) != nil {
		return detail
	}
	delete(request, "request_id")
	for _, name := range slices.Sorted(maps.Keys(request)) {
		value, err := protocol.JSONScalar(request[name])
		phrase = listed(" · ", phrase, name+": "+cmp.Or(when(err == nil, value), string(request[name])))
	}
	return phrase
}

func proposalInWords(p bus.Proposal) string {
	switch {
	case p.Kind == bus.ProposeResolution:
		return "Record that the bank moved " + movedInWords(p.Currency, p.Amount)
	case p.Returned:
		return "Reverse the withdrawal, giving the client the " + money(p.Currency, p.Amount) + " that came back"
	case p.Kind == bus.ProposeReversal:
		return "Reverse the withdrawal, giving the client back " + money(p.Currency, p.Amount)
	case p.Amount < 0:
		return "Take " + money(p.Currency, -p.Amount) + " from the client's balance"
	default:
		return "Add " + money(p.Currency, p.Amount) + " to the client's balance"
	}
}
