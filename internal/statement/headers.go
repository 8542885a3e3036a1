package statement

import (
	"regexp"
	"slices"
	"strings"

	"github.com/bankgate/bankgate/protocol"
)

// anyOf matches any of some whole English words, or any of some Chinese ones wherever they stand.
func anyOf(english, chinese string) *regexp.Regexp {
	return regexp.MustCompile(`\b(` + english + `)\b|` + chinese)
}

var (
	camelCase = regexp.MustCompile(`([a-z])([A-Z])`)
	// runTogether parts the words of a header such as DEBITAMOUNT.
	runTogether = regexp.MustCompile(`([a-z]{3,})(amount|date|reference|ref|number|credit|balance|status|currency)\b`)
	inBrackets  = regexp.MustCompile(`\(([A-Za-z]{3})\)`)

	derivedName  = anyOf(`equivalent|equiv|eqv|lcy|rate|fx|(base|local|reporting) (currency|ccy|amount)|limit|count`, `等值|折[合算]|[匯汇利]率|本位|[筆笔][數数]`)
	amountName   = anyOf(`amount|amt|sum|value|total|money|movement`, `金[額额]|[發发]生[額额]|款[項项額额]|[數数][額额]|[銀银][碼码]`)
	currencyName = anyOf(`currency|ccy|curr?|cy`, `[貨货][幣币]|[幣币][種种別别]`)
	balanceName  = anyOf(`balance|bal|ledger$|available$`, `[餘余][額额]|[結结][餘余存]`)
	dateName     = anyOf(`date|dated|dt|day|time|datetime|timestamp|posted|when`, `日期|日( |$)|[時时][間间]`)
	statusName   = anyOf(`status|state|result|outcome`, `[狀状][態态況况]|[結结]果`)
	faultName    = anyOf(`reject(ed|ion)?|error|fail(ed|ure)?|revers(al|ed)|return(ed)?|refund(ed)?|cancell?ed|void(ed)?`, `失[敗败]|拒|[沖冲]|退[回款票匯汇]`)
	successName  = anyOf(`success(ful)?|succeeded|paid|processed|completed?|executed|settled|booked|posted|cleared|sent|done|ok`, `成功|完成|已[付入處处]`)
	scaleName    = regexp.MustCompile(`(?i)\b(cents?|minor units?|thousands?|millions?)\b|['’ ($]000s?\b|[千萬万]元|[(（][分仙][)）]`)
	debitName    = anyOf(`debits?|debited|dr|db|dbt|withdrawals?|withdrawn|out|outgoing|outward|outflows?|spent`, `借|支|付出|提[取款]|[轉转匯汇]出|出[賬帳账]|扣`)
	creditName   = anyOf(`credits?|credited|cr|cdt|deposits?|deposited|(paid|money|funds|cash|amount|transfers?) in$|^in$|`+
		`incoming|inward|inflows?|receipts?|received`,
		`[貸贷]|收入|收[款取]金|存[入款]|[轉转匯汇]入|入[賬帳账]金|收支`)
	sideName   = anyOf(`direction|sign|side|d ?c|c ?d|drcr|crdr|in out|out in`, `方向|收付|出入|[進进]出`)
	chargeName = anyOf(`fees?|charges?|commission|tax`, `[費费]`)
	ownAccount = regexp.MustCompile(`^((our |own )?(account|acct?|a c)( (number|no|num))?|(本方)?([賬帳账][號号戶户]|[戶户]口[號号][碼码]))$`)
	partyName  = anyOf(`account|acct?|a c|name|payee|payer|beneficiary|counterparty|branch|phone|iban|bic|swift`,
		`[賬帳账][號号戶户]|[戶户][名口]|名[稱称]|姓名|[對对]方|[款益]人`)
	referenceName = anyOf(`ref|reference|id|no|number|serial|voucher|trace|uetr`, `流水|[編编單单][號号]|[參参]考|[憑凭][證证]|[號号][碼码]|交易[號号]`)
	rowNumberName = regexp.MustCompile(`^(no|number|(row|line|item|seq|sequence|s)( (no|number|n))?|序[號号])$`)
	payersName    = anyOf(`customer|client|your|our|own|end to end|e2e|payment|instruction|batch`, `客[戶户]|[業业][務务]`)
	narrativeName = anyOf(`details?|description|narrative|particulars|remarks?|memo|notes?|purpose|information|info|message|comments?`,
		`摘要|[備备][註注]|附言|用途|[說说]明|[詳详]情`)
	accountTitle = anyOf(`currency|ccy|account|a/c|savings?|current|statement|amounts`, `[幣币][種种別别]|[貨货][幣币]|[戶户]口|[賬帳账][戶户號号單单]|[儲储]蓄|往[來来]|[結结][單单]`)
	lateDateName = anyOf(`value|statement|print(ed)?|created?|creation|due|maturity|updated?`, `起息|生效|打印|列印`)
)

// preferred are the headers that come first where several columns could have a role, the best first.
var preferred = map[Role][]string{
	RoleDate: strings.Fields("date transactiondate postingdate postdate paymentdate bookingdate entrydate valuedate " +
		"日期 交易日期 入賬日期 入帳日期 入账日期 記賬日期 记账日期"),
	RoleReference: strings.Fields("bankreference bankref reference ref referenceno referencenumber refno transactionreference " +
		"銀行參考編號 參考編號 参考编号 參考號 参考号 交易編號 交易编号 流水號 流水号"),
	RoleAmount:   strings.Fields("amount transactionamount paymentamount 金額 金额 交易金額 交易金额"),
	RoleDebit:    strings.Fields("debit debitamount withdrawal withdrawals paidout 支出 支出金額 支出金额 借方 借方金額 借方金额"),
	RoleCredit:   strings.Fields("credit creditamount deposit deposits paidin 存入 收入 存入金額 收入金额 貸方 贷方 貸方金額 贷方金额"),
	RoleCurrency: strings.Fields("currency ccy 貨幣 货币 幣種 币种 幣別 币别"),
	RoleBalance:  strings.Fields("balance runningbalance ledgerbalance"),
}

// heading is what a header cell says of its column. The cells below it have the last word.
type heading struct {
	// words is the header in lower case, without its marks or its currency.
	words string
	// role is empty for a header that says nothing.
	role     Role
	currency protocol.Currency
}

func readHeading(cell string) heading {
	cell = protocol.Clean(cell)
	if len(cell) > 120 {
		return heading{}
	}
	h := heading{currency: currencyIn(cell)}
	if parts := inBrackets.FindStringSubmatch(cell); parts != nil && isCode(strings.ToUpper(parts[1])) {
		h.currency = codeOf(parts[1])
	}
	words := wordsOf(camelCase.ReplaceAllString(cell, "$1 $2"))
	if h.currency != "" {
		words = slices.DeleteFunc(words, func(word string) bool { return codeOf(word) == h.currency || word == "hk" || word == "us" })
		if len(words) > 1 && words[len(words)-1] == "in" && words[len(words)-2] == "amount" {
			words = words[:len(words)-1] // "Amount in HKD" is no credit.
		}
	}
	h.words = runTogether.ReplaceAllString(strings.Join(words, " "), "$1 $2")
	h.role = roleByName(h.words)
	return h
}

// roleByName goes from the words that qualify a header to those that it is about: "Debit account" and "Value date" are no amounts.
func roleByName(name string) Role {
	amount, debit, credit := amountName.MatchString(name), debitName.MatchString(name), creditName.MatchString(name)
	switch {
	case derivedName.MatchString(name):
		return RoleIgnore
	case currencyName.MatchString(name) && !amount:
		return RoleCurrency
	case balanceName.MatchString(name):
		return RoleBalance
	case dateName.MatchString(name):
		return RoleDate
	case ownAccount.MatchString(name):
		return RoleAccount
	case chargeName.MatchString(name):
		return RoleIgnore
	case statusName.MatchString(name) && !partyName.MatchString(name), faultName.MatchString(name) && !amount:
		return RoleStatus
	case faultName.MatchString(name):
		return "" // What came back is neither the payment nor plainly a credit.
	case debit && credit, sideName.MatchString(name):
		return RoleDirection
	case partyName.MatchString(name) && !amount && !strings.Contains(name, "ref"), rowNumberName.MatchString(name):
		return RoleText
	case referenceName.MatchString(name) && !amount:
		return RoleReference
	case narrativeName.MatchString(name):
		return RoleText
	case debit:
		return RoleDebit
	case credit:
		return RoleCredit
	case amount:
		return RoleAmount
	}
	return ""
}

// rank orders the columns that could have a role. The lowest gets it.
func (h heading) rank(role Role) int {
	const plain, inferred, last = 100, 200, 300
	if i := slices.Index(preferred[role], strings.ReplaceAll(h.words, " ", "")); i >= 0 {
		return i
	}
	switch {
	case role == RoleDate && lateDateName.MatchString(h.words),
		role == RoleReference && payersName.MatchString(h.words),
		role == RoleCurrency && (balanceName.MatchString(h.words) || chargeName.MatchString(h.words)):
		return last
	case h.role != role:
		return inferred
	}
	return plain
}
