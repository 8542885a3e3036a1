package statement

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"golang.org/x/text/currency"

	"github.com/bankgate/bankgate/protocol"
)

var (
	amountForm = regexp.MustCompile(`^([-−–(+]?) ?([A-Z]{0,3}[$¥￥€£]|[A-Z]{3}|\p{Han}{2,3})? ?([-−–(]?) ?(\.?[0-9][0-9,.'’ ]*?) ?` +
		`([A-Z]{3}|\p{Han}{0,3}元|[$€£])? ?([-+)]?) ?(DR?|CR?|借|[貸贷])?\.?$`)
	threePlaces  = regexp.MustCompile(`^[1-9][0-9]{0,2}\.[0-9]{3}$`)
	spacedGroups = regexp.MustCompile(`^[0-9]{1,3}(['’ ][0-9]{3})+([.,][0-9]*)?$`)
	commaCents   = regexp.MustCompile(`^([0-9]+|[1-9][0-9]{0,2}(\.[0-9]{3})+),[0-9]{1,2}$`)
	scientific   = regexp.MustCompile(`^-?[0-9]([.,][0-9]+)?E\+[0-9]+$`)
	groupMarks   = strings.NewReplacer(" ", "", "'", "", "’", "")
	capitals     = regexp.MustCompile(`\b[A-Z]{3}\b|[A-Z]{2}\$`)
)

// currencyNames are what people write in place of a code. A longer name comes before any that it holds.
var currencyNames = []struct {
	code  protocol.Currency
	names []string
}{
	{protocol.HKD, []string{"HK$", "港幣", "港币", "港元", "HONG KONG DOLLAR", "HK DOLLAR"}},
	{protocol.USD, []string{"US$", "美元", "美金", "US DOLLAR", "U.S. DOLLAR", "UNITED STATES DOLLAR"}},
	{protocol.CNH, []string{"CN¥", "¥", "￥", "人民幣", "人民币", "RENMINBI", "YUAN"}},
	{"EUR", []string{"€", "歐元", "欧元", "歐羅"}},
	{"GBP", []string{"£", "英鎊", "英镑"}},
	{"JPY", []string{"日元", "日圓"}},
	{"AUD", []string{"AU$", "澳元"}},
	{"SGD", []string{"SG$", "新加坡元"}},
	{"CAD", []string{"CA$", "加元"}},
	{"MOP", []string{"澳門元", "澳门元", "澳門幣"}},
}

// codeOf returns a currency's code as the gateway writes it.
func codeOf(code string) protocol.Currency {
	if ours, err := protocol.ParseCurrency(code); err == nil {
		return ours
	}
	return protocol.Currency(fmt.Sprintf("%.8s", strings.ToUpper(strings.TrimSpace(code))))
}

func isCode(text string) bool {
	if len(text) != 3 {
		return false
	}
	_, err := currency.ParseISO(text)
	return err == nil || text == "RMB"
}

// readCurrency reads a cell that is a currency's code, its name or both, or returns nothing.
func readCurrency(cell string) protocol.Currency {
	text := strings.ToUpper(cell)
	if isCode(text) {
		return codeOf(text)
	}
	if len(text) > 32 || strings.ContainsAny(text, "0123456789") {
		return ""
	}
	return currencyIn(text)
}

// currencyIn returns the one currency that a text names, or nothing.
// Only the codes of [currencyNames] count, since many others are words too: ALL, TOP, TRY.
func currencyIn(text string) (found protocol.Currency) {
	upper := strings.ToUpper(strings.ReplaceAll(text, "_", " "))
	codes := capitals.FindAllString(upper, -1)
	for _, known := range currencyNames {
		named := false
		for _, name := range known.names {
			named = named || strings.Contains(upper, name)
		}
		for _, code := range codes {
			named = named || codeOf(code) == known.code
		}
		if named && found != "" {
			return ""
		}
		if named {
			found = known.code
		}
	}
	return found
}

// figure is an amount as a cell has it.
type figure struct {
	// amount is never below zero.
	amount   protocol.Amount
	currency protocol.Currency
	// minus and plus are its sign or its brackets, and side its DR or CR.
	minus, plus bool
	side        Direction
	// point and comma say which of them stands before its cents, if either does.
	point, comma bool
}

// asBalance returns the figure with its sign. DR is an overdraft.
func (f figure) asBalance() protocol.Amount {
	if f.minus || f.side == Debit {
		return -f.amount
	}
	return f.amount
}

// isBlank reports whether a cell is empty, or holds only what banks write for nothing.
func isBlank(cell string) bool {
	return strings.Trim(cell, "-–—/ ") == "" || strings.EqualFold(cell, "N/A") || strings.EqualFold(cell, "NIL") || strings.EqualFold(cell, "NULL")
}

// notAmountError is a cell that is no amount. Most cells are not, so its message is made only if it is asked for.
type notAmountError string

func (n notAmountError) Error() string {
	if scientific.MatchString(string(n)) {
		return fmt.Sprintf("a spreadsheet may have rounded the amount %.30q; format that column with two decimal places", string(n))
	}
	return fmt.Sprintf("%.30q is not an amount; write it as 1234.50", string(n))
}

// readFigure reads amounts such as -1,234.50, (1,234.50), HK$1,234.50, 1 234.50 DR and 1.234,50.
func readFigure(cell string) (f figure, err error) {
	if len(cell) > 48 || !strings.ContainsAny(cell, "0123456789") {
		return f, notAmountError(cell)
	}
	parts := amountForm.FindStringSubmatch(strings.ToUpper(cell))
	if parts == nil {
		return f, notAmountError(cell)
	}
	signs, symbol, digits, side := parts[1]+parts[3]+parts[6], cmp.Or(parts[2], parts[5]), parts[4], parts[7]
	if f.currency = readCurrency(symbol); f.currency == "" && symbol != "" && symbol != "$" && symbol != "元" {
		return f, notAmountError(cell)
	}
	if threePlaces.MatchString(digits) {
		return f, fmt.Errorf("%q is ambiguous: the point may mark thousands; save amounts with two decimal places", cell)
	}
	if spacedGroups.MatchString(digits) {
		digits = groupMarks.Replace(digits)
	}
	f.comma = commaCents.MatchString(digits)
	f.point = !f.comma && strings.Contains(digits, ".")
	if f.comma {
		digits = strings.Replace(strings.ReplaceAll(digits, ".", ""), ",", ".", 1)
	}
	f.minus, f.plus = strings.ContainsAny(signs, "-−–()"), strings.Contains(signs, "+")
	f.side = directionOf(side)
	f.amount, err = protocol.ParseAmount(digits)
	return f, err
}
