package statement

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/bankgate/bankgate/protocol"
)

// Role is what a table's column holds.
type Role string

// The roles.
const (
	RoleDate      Role = "date"
	RoleReference Role = "reference"
	RoleAmount    Role = "amount"
	RoleDebit     Role = "debit"
	RoleCredit    Role = "credit"
	RoleDirection Role = "direction"
	RoleCurrency  Role = "currency"
	RoleStatus    Role = "status"
	RoleBalance   Role = "balance"
	// RoleAccount is the statement's own account, each of which has its own running balance.
	RoleAccount Role = "account"
	// RoleText is searched for references, and moves no money.
	RoleText Role = "text"
	// RoleIgnore is known to be no movement: a rate, an equivalent, a second date.
	RoleIgnore Role = "ignore"
)

// Meaning is what a word in a cell says about its row.
type Meaning string

// The meanings.
const (
	MeansDebit    Meaning = "debit"
	MeansCredit   Meaning = "credit"
	MeansBooked   Meaning = "booked"
	MeansPending  Meaning = "pending"
	MeansRejected Meaning = "rejected"
	// MeansTotal marks a row that is no movement, and MeansMovement one that is though it looks like a total.
	MeansTotal    Meaning = "total"
	MeansMovement Meaning = "movement"
)

// Mapping is what a person has said about a bank's tables. It overrules all that is inferred. Its keys are made by [Key].
type Mapping struct {
	Columns map[string]Role
	Words   map[string]Meaning
}

// Key returns the one spelling of a header or a word, whatever its case, width and spacing.
func Key(text string) string {
	return strings.ToLower(strings.Join(strings.Fields(protocol.Clean(text)), " "))
}

func (m Mapping) meaning(cell string) Meaning {
	if len(m.Words) == 0 {
		return ""
	}
	return m.Words[Key(cell)]
}

func set(words string) map[string]bool {
	found := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		found[word] = true
	}
	return found
}

var (
	placeholders = set("NONREF NOREF NOREFERENCE NOTPROVIDED NOTAVAILABLE NOTAPPLICABLE NONE NULL NIL NA 無 无 沒有 没有 不適用 不适用")

	debitWords = set("d dr db dbt dbit debit debits debited withdrawal withdrawals withdraw out outgoing outward outflow payment sent " +
		"借 借方 借记 借記 支 出 付 支出 支取 提取 提款 付款 转出 轉出 汇出 匯出 出账 出賬 出帳 扣账 扣賬 往账")
	creditWords = set("c cr crdt credit credits credited deposit deposits in incoming inward inflow receipt received " +
		"貸 贷 贷方 貸方 贷记 貸記 收 入 存 收入 存入 存款 收款 转入 轉入 汇入 匯入 入账 入賬 入帳 来账")
	// fillers may stand beside a direction without changing it.
	fillers = set("money paid funds fund transfer transaction entry remittance fps")

	rejectedWords = regexp.MustCompile(`(?i)\b(reject(ed)?|rjct|fail(ed|ure)?|declined|refused|denied|cancell?ed|unsuccessful|unpaid|` +
		`void(ed)?|expired|deleted|stopped|error|bounced|dishonou?red|not (paid|successful|completed|processed|executed))\b|` +
		`失敗|失败|拒|取消|撤[銷销]|作[廢废]|[不未]成功`)
	pendingWords = regexp.MustCompile(`(?i)\b(pending|pdng|processing|in (progress|process)|submitted|scheduled|awaiting|queued|on hold|held|accepted|` +
		`authori[sz]ed|approved|unposted|not (yet )?(posted|booked)|partial(ly)?)\b|[處处]理中|待|已提交|已受理|未完成|未入[賬帳账]`)
	bookedWords = regexp.MustCompile(`(?i)^((payment|transaction|transfer|fully) )?(completed?|success(ful(ly)?)?|succeeded|processed|` +
		`posted|paid|settled|executed|done|book(ed)?|ok|cleared|debited|credited|normal|acsc|accc)\b|` +
		`^(交易|[處处]理|支付|付款|[轉转][賬帳账])?(已?成功|已?完成|已入[賬帳账]|已付|已[執执]行|已[處处]理|正常)`)
	returnWords = regexp.MustCompile(`(?i)\b(revers(al|ed|e)|rvsl|rev|return(ed)?|rtn|refund(ed)?|cancell?(ed|ation)|correction)\b|` +
		`[沖冲][正銷销賬帳账回]|退[回款票匯汇]|撤[銷销]`)
	chargeWords = regexp.MustCompile(`(?i)\b(fees?|charges?|chgs?|commission)\b|[費费]`)
	// cameBack is said of a payment. "Refund" is not among these, since it is often a payment's purpose.
	cameBack = regexp.MustCompile(`(?i)\breturned\b|退[回票匯汇]`)
	yesWords = set("y yes true 1 是 ✓ ✔")
	noWords  = set("n no false 0 00 000 0000 否 none ✗ ✘")

	// A label is a balance's or a total's if it has a word of that kind, and no word that is not one of these.
	balanceWords = set("balance balances bal bf cf forward fwd")
	totalWords   = set("total totals subtotal subtotals sum summary turnover")
	labelWords   = set("opening closing open close beginning ending start end previous last new final brought carried " +
		"ledger available book booked current daily day days monthly month period page grand sub net running account statement " +
		"of for the as at on to this and debit debits credit credits dr cr " +
		"deposit deposits withdrawal withdrawals payment payments amount amounts transaction transactions movement movements items entries count number " +
		"no in out paid today hkd usd cny cnh rmb jan feb mar apr may jun jul aug sep oct nov dec")
	movementWords  = set("payment payments paid withdrawal deposit")
	chineseBalance = regexp.MustCompile(`^[期初末上本昨今當当日月年終终承前轉转下後后頁页賬帳账戶户口面可用截數数結结]*([餘余][額额]|[結结][餘余存轉转]|承前|承上|[轉转]下[頁页])$`)
	chineseTotal   = regexp.MustCompile(`^[本當当每全日月年期頁页借貸贷方支出收存入交易發发生金額额]*([合總总小累共][計计]|[總总][額额數数]|[總总]金[額额]|[匯汇][總总])[金額额筆笔數数]*$`)
)

// IsPlaceholder reports whether a reference is what banks write where they have none, such as NONREF, N/A or 000000.
func IsPlaceholder(ref string) bool {
	bare := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToUpper(r)
		}
		return -1
	}, ref)
	return placeholders[bare] || strings.Trim(bare, "0") == "" || strings.Trim(bare, "X") == ""
}

// wordsOf cuts a text into lower-case runs of letters, and also where Chinese meets English.
func wordsOf(text string) (words []string) {
	text = strings.ToLower(text)
	start, wasHan := -1, false
	for i, r := range text + " " {
		letter, han := unicode.IsLetter(r), r > unicode.MaxLatin1 && unicode.Is(unicode.Han, r)
		if start >= 0 && (!letter || han != wasHan) {
			words, start = append(words, text[start:i]), -1
		}
		if letter && start < 0 {
			start, wasHan = i, han
		}
	}
	return words
}

// directionOf reads a cell such as DR, Money in or 借 Dr, all of whose words must agree. It returns nothing for any other.
func directionOf(cell string) (found Direction) {
	switch {
	case cell == "-":
		return Debit
	case cell == "+":
		return Credit
	case len(cell) > 32 || strings.ContainsAny(cell, "0123456789"):
		return ""
	}
	for _, word := range wordsOf(cell) {
		switch {
		case debitWords[word] && found != Credit:
			found = Debit
		case creditWords[word] && found != Debit:
			found = Credit
		case !fillers[word]:
			return ""
		}
	}
	return found
}

// statusOf reads a cell that states a status, or returns nothing. The bad news is looked for first: "Completed, rejected by payee's bank".
func statusOf(cell string) Status {
	switch {
	case len(cell) > 200:
		return ""
	case rejectedWords.MatchString(cell):
		return Rejected
	case pendingWords.MatchString(cell):
		return Pending
	case bookedWords.MatchString(cell):
		return Booked
	}
	return ""
}

// verdictIn reads a narrative that opens with a status by itself, as "Rejected: no such account" does and "REJECTED CHEQUE" does not.
func verdictIn(cell string) Status {
	if end := strings.IndexAny(cell, ":,;(-–，"); end >= 0 {
		cell = strings.TrimSpace(cell[:end])
	}
	words := wordsOf(cell)
	if len(words) == 2 && slices.Contains([]string{"payment", "transaction", "transfer"}, words[0]) {
		words = words[1:]
	}
	if len(words) != 1 || len(words[0]) > 15 || chargeWords.MatchString(cell) {
		return ""
	}
	if cameBack.MatchString(words[0]) {
		return Rejected
	}
	return statusOf(words[0])
}

// label is what a row that is no movement calls itself.
type label int

const (
	noLabel label = iota
	totalLabel
	balanceLabel
)

// labelOf reads a cell such as "Daily total" or "Balance b/f". A payee called "Total Energy Ltd" has no label.
func labelOf(cell string) (found label) {
	if len(cell) > 80 {
		return noLabel
	}
	cell = strings.ToLower(cell)
	if strings.Contains(cell, "/") {
		cell = strings.NewReplacer("b/f", "bf ", "c/f", "cf ", "b/d", "bf ", "c/d", "cf ").Replace(cell)
	}
	moves := false
	for _, word := range wordsOf(cell) {
		moves = moves || movementWords[word]
		switch {
		case balanceWords[word] || word[0] > unicode.MaxASCII && chineseBalance.MatchString(word):
			found = balanceLabel
		case totalWords[word] || word[0] > unicode.MaxASCII && chineseTotal.MatchString(word):
			found = max(found, totalLabel)
		case !labelWords[word] && word != "wd" && word != "笔" && word != "筆":
			return noLabel
		}
	}
	if found == balanceLabel && moves {
		return noLabel // "Balance payment" is a payment.
	}
	return found
}
