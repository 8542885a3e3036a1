package store

import (
	"slices"

	"github.com/bankgate/bankgate/bus"
)

// Balance is a client's cash in one currency. The ledger is its source.
type Balance struct {
	bus.Balance
	// Drawn is the total of the withdrawals ever accepted, less those released.
	Drawn bus.Amount
	// DayCount counts the withdrawals accepted on Day.
	Day      bus.Date
	DayCount int

	stored bool
}

// Balances is a client's balance in each currency that they have used.
type Balances struct {
	uid  bus.UID
	List []*Balance
}

// In returns the balance in a currency, which is zero if it has never been used.
func (b *Balances) In(currency bus.Currency) *Balance {
	for _, balance := range b.List {
		if balance.Currency == currency {
			return balance
		}
	}
	b.List = append(b.List, &Balance{Balance: bus.Balance{UID: b.uid, Currency: currency}})
	return b.List[len(b.List)-1]
}

// Balances returns a client's balances.
func (r *Reader) Balances(uid bus.UID) *Balances {
	stored := slices.Clone(cached(r, cacheKey{"balances", string(uid)}, func() (list []Balance) {
		r.query(func(values row) {
			list = append(list, Balance{
				Balance: bus.Balance{UID: uid, Currency: bus.Currency(values.text(0)), Available: bus.Amount(values.int(1)), Frozen: bus.Amount(values.int(2))},
				Drawn:   bus.Amount(values.int(3)), Day: bus.Date(values.text(4)), DayCount: int(values.int(5)), stored: true,
			})
		}, `SELECT currency, available, frozen, drawn, day, day_count FROM balances WHERE uid = ?`, uid)
		return list
	}))
	balances := &Balances{uid: uid, List: make([]*Balance, len(stored))}
	for i := range stored {
		balances.List[i] = &stored[i]
	}
	return balances
}

// SaveBalance writes a balance. Only package ledger changes its amounts.
func (tx *Tx) SaveBalance(b *Balance) {
	key := cacheKey{"balances", string(b.UID)}
	statement := `UPDATE balances SET available = ?, frozen = ?, drawn = ?, day = ?, day_count = ? WHERE uid = ? AND currency = ?`
	if !b.stored {
		statement = `INSERT INTO balances (available, frozen, drawn, day, day_count, uid, currency) VALUES (?, ?, ?, ?, ?, ?, ?)`
		tx.forget(key)
	}
	tx.exec(statement, b.Available, b.Frozen, b.Drawn, b.Day, b.DayCount, b.UID, b.Currency)
	b.stored = true
	list, _ := tx.cache.records[key].([]Balance)
	for i := range list {
		if list[i].Currency == b.Currency {
			list[i] = *b
		}
	}
}

// Book is an account of the ledger. Each entry's uid says whose it is.
type Book string

// The books.
const (
	Available Book = "available"
	Frozen    Book = "frozen"
	// Suspense holds deposits that a bank has taken and the client has not been given.
	Suspense    Book = "suspense"
	Trading     Book = "trading"
	Fees        Book = "fees"
	Corrections Book = "corrections"
)

// BankBook is the broker's money at the bank behind a channel or a manual method.
func BankBook(route Route) Book { return "bank:" + Book(route) }

// EntryKind says why money moved.
type EntryKind string

// The kinds of entry.
const (
	EntryAdjust     EntryKind = "adjust"
	EntryFreeze     EntryKind = "freeze"
	EntrySettle     EntryKind = "settle"
	EntryFee        EntryKind = "fee"
	EntryRelease    EntryKind = "release"
	EntryReverse    EntryKind = "reverse"
	EntryDeduct     EntryKind = "deduct"
	EntryCredit     EntryKind = "credit"
	EntryUnhold     EntryKind = "unhold"
	EntrySpend      EntryKind = "spend"
	EntryRefund     EntryKind = "refund"
	EntryCorrection EntryKind = "correction"
)

// Entry moves an amount from one book to another, so the ledger always sums to zero.
type Entry struct {
	Kind     EntryKind
	From, To Book
	Amount   bus.Amount
	Memo     string
}

// AddEntry appends to the ledger, for a transfer or a proposal if item is not empty.
func (tx *Tx) AddEntry(item bus.ID, uid bus.UID, currency bus.Currency, e Entry) {
	id := tx.nextID()
	tx.lastEntry = makeID(kindEntry, id)
	tx.exec(`INSERT INTO ledger VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
		id, tx.Now, rowOf(item), e.Kind, uid, currency, e.From, e.To, e.Amount, e.Memo, tx.Actor)
}

// Entries returns an item's entries, oldest first.
func (r *Reader) Entries(item bus.ID) []bus.Entry {
	// The columns are not named, since format 1 is verified as it stands, and lacks the last.
	const at, kind, currency, from, to, amount, memo, actor = 1, 3, 5, 6, 7, 8, 9, 10
	var entries []bus.Entry
	r.query(func(values row) {
		entry := bus.Entry{
			At: values.time(at), Kind: values.text(kind), From: values.text(from), To: values.text(to),
			Currency: bus.Currency(values.text(currency)), Amount: bus.Amount(values.int(amount)), Memo: values.text(memo),
		}
		if len(values) > actor {
			entry.Actor = values.text(actor)
		}
		entries = append(entries, entry)
	}, `SELECT * FROM ledger WHERE item_id = ? ORDER BY id`, rowOf(item))
	return entries
}

// The changes that an entry makes to its client's two balances.
const (
	availableChange = `CASE WHEN to_book = 'available' THEN amount WHEN from_book = 'available' THEN -amount ELSE 0 END`
	frozenChange    = `CASE WHEN to_book = 'frozen' THEN amount WHEN from_book = 'frozen' THEN -amount ELSE 0 END`
)

// LedgerLines returns a page of the entries that changed a client's balance, each with its memo as its reason.
func (r *Reader) LedgerLines(get bus.GetStatement) ([]bus.LedgerLine, bus.More) {
	var f filter
	f.and("uid = ? AND currency = ?", get.UID, get.Currency)
	f.and("(from_book IN ('available', 'frozen') OR to_book IN ('available', 'frozen'))")
	if get.From != "" {
		f.and("at >= ?", get.From.Start())
	}
	if get.To != "" {
		f.and("at < ?", get.To.AddDays(1).Start())
	}
	clause, size := f.paged(get.Page, order(!get.NewestFirst))
	var lines []bus.LedgerLine
	r.query(func(v row) {
		line := bus.LedgerLine{
			ID: makeID(kindEntry, v.int(0)), At: v.time(1), Kind: v.text(2), Reason: v.text(3), Amount: bus.Amount(v.int(4)),
			AvailableChange: bus.Amount(v.int(5)), FrozenChange: bus.Amount(v.int(6)), Actor: v.text(8),
		}
		if kind := transferKinds[EntryKind(line.Kind)]; kind != "" {
			line.TransferID = makeID(kind, v.int(7))
		}
		lines = append(lines, line)
	}, `SELECT id, at, kind, memo, amount, `+availableChange+`, `+frozenChange+`, item_id, actor FROM ledger WHERE `+clause, f.args...)
	lines, more := cut(lines, size, func(line bus.LedgerLine) bus.ID { return line.ID })
	r.addBalances(get, lines)
	return lines, more
}

// transferKinds gives the kind of transfer that each kind of entry belongs to.
var transferKinds = map[EntryKind]string{
	EntryFreeze: kindWithdrawal, EntrySettle: kindWithdrawal, EntryFee: kindWithdrawal, EntryRelease: kindWithdrawal, EntryReverse: kindWithdrawal,
	EntryCredit: kindDeposit, EntryUnhold: kindDeposit, EntrySpend: kindDeposit, EntryRefund: kindDeposit,
}

// addBalances works back from the present balance, since it is recent lines that are asked for most.
func (r *Reader) addBalances(get bus.GetStatement, lines []bus.LedgerLine) {
	if len(lines) == 0 {
		return
	}
	latestFirst, latest := slices.Backward(lines), lines[len(lines)-1]
	if get.NewestFirst {
		latestFirst, latest = slices.All(lines), lines[0]
	}
	balance := r.Balances(get.UID).In(get.Currency)
	available, frozen := balance.Available, balance.Frozen
	r.query(func(values row) {
		available -= bus.Amount(values.int(0))
		frozen -= bus.Amount(values.int(1))
	}, `SELECT CAST(sum(`+availableChange+`) AS BIGINT), CAST(sum(`+frozenChange+`) AS BIGINT)
		FROM ledger WHERE uid = ? AND currency = ? AND id > ?`, get.UID, get.Currency, rowOf(latest.ID))
	for i, line := range latestFirst {
		lines[i].Available, lines[i].Frozen = available, frozen
		available, frozen = available-line.AvailableChange, frozen-line.FrozenChange
	}
}

// FrozenTotals returns all clients' frozen money.
func (r *Reader) FrozenTotals() bus.Amounts {
	totals := bus.Amounts{}
	r.query(func(values row) { totals[bus.Currency(values.text(0))] = bus.Amount(values.int(1)) },
		`SELECT currency, CAST(sum(frozen) AS BIGINT) FROM balances GROUP BY currency`)
	return totals
}
