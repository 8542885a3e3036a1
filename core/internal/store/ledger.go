package store

import (
	"slices"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/protocol"
)

// Balance is a client's cash in one currency. The ledger is its source.
type Balance struct {
	bus.Balance
	// Drawn is the total of the withdrawals ever accepted, less those released.
	Drawn bus.Amount
	// DayCount counts the withdrawals accepted on Day.
	Day      bus.Date
	DayCount int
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
		r.rows(balanceRows, func(s sealed) {
			cash := bus.Balance{UID: uid, Currency: bus.Currency(s.text(1)), Available: bus.Amount(s.int(2)), Frozen: bus.Amount(s.int(3))}
			list = append(list, Balance{Balance: cash, Drawn: bus.Amount(s.int(4)), Day: bus.Date(s.text(5)), DayCount: int(s.int(6))})
		}, `uid = ?`, uid)
		for _, currency := range protocol.Currencies() {
			if !slices.ContainsFunc(list, func(b Balance) bool { return b.Currency == currency }) {
				r.checkAbsent(balanceRows.keyOf(plain(row{uid, currency})))
			}
		}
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
	tx.put(balanceRows, row{b.UID, b.Currency, b.Available, b.Frozen, b.Drawn, b.Day, b.DayCount})
	list, _ := tx.cache.records[key].([]Balance)
	if i := slices.IndexFunc(list, func(cached Balance) bool { return cached.Currency == b.Currency }); i >= 0 {
		list[i] = *b
	} else {
		tx.forget(key)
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
	tx.add(ledgerRows, row{id, tx.Now, rowOf(item), e.Kind, uid, currency, e.From, e.To, e.Amount}, e.Memo, tx.Actor)
}

func entryIn(s sealed) bus.Entry {
	return bus.Entry{
		At: s.time(1), Kind: s.text(3), Currency: bus.Currency(s.text(5)), From: s.text(6), To: s.text(7),
		Amount: bus.Amount(s.int(8)), Memo: s.part(0), Actor: s.part(1),
	}
}

// Entries returns an item's entries, oldest first.
func (r *Reader) Entries(item bus.ID) (entries []bus.Entry) {
	r.rows(ledgerRows, func(s sealed) { entries = append(entries, entryIn(s)) }, `item_id = ? ORDER BY id`, rowOf(item))
	return entries
}

// changeTo returns what an entry adds to a book.
func changeTo(book Book, entry bus.Entry) bus.Amount {
	switch book {
	case Book(entry.To):
		return entry.Amount
	case Book(entry.From):
		return -entry.Amount
	default:
		return 0
	}
}

// The changes that an entry makes to its client's two balances.
const (
	availableChange = `CASE WHEN to_book = 'available' THEN amount WHEN from_book = 'available' THEN -amount ELSE 0 END`
	frozenChange    = `CASE WHEN to_book = 'frozen' THEN amount WHEN from_book = 'frozen' THEN -amount ELSE 0 END`
)

// entriesOf selects a client's entries in one currency.
func entriesOf(get bus.GetStatement) (f filter) {
	f.and(`id IN (SELECT id FROM ledger WHERE kind IN ('adjust', 'correction') AND uid = ? AND currency = ?
		UNION ALL SELECT id FROM ledger WHERE item_id IN (SELECT id FROM transfers WHERE uid = ? AND currency = ?))`,
		get.UID, get.Currency, get.UID, get.Currency)
	return f
}

// LedgerLines returns a page of the entries that changed a client's balance, each with its memo as its reason.
func (r *Reader) LedgerLines(get bus.GetStatement) ([]bus.LedgerLine, bus.More) {
	f := entriesOf(get)
	f.and("(from_book IN ('available', 'frozen') OR to_book IN ('available', 'frozen'))")
	if get.From != "" {
		f.and("at >= ?", get.From.Start())
	}
	if get.To != "" {
		f.and("at < ?", get.To.AddDays(1).Start())
	}
	clause, size := f.paged(get.Page, order(!get.NewestFirst))
	var lines []bus.LedgerLine
	r.rows(ledgerRows, func(s sealed) {
		entry := entryIn(s)
		line := bus.LedgerLine{
			ID: makeID(kindEntry, s.int(0)), At: entry.At, Kind: entry.Kind, Reason: entry.Memo, Amount: entry.Amount,
			AvailableChange: changeTo(Available, entry), FrozenChange: changeTo(Frozen, entry), Actor: entry.Actor,
		}
		if kind := transferKinds[EntryKind(line.Kind)]; kind != "" {
			line.TransferID = makeID(kind, s.int(2))
		}
		lines = append(lines, line)
	}, clause, f.args...)
	var more bus.More
	if len(lines) > size {
		lines, more.NextCursor = lines[:size], lines[size-1].ID
	}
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
	later := entriesOf(get)
	later.and("id > ?", rowOf(latest.ID))
	r.query(func(values row) {
		available -= bus.Amount(values.int(0))
		frozen -= bus.Amount(values.int(1))
	}, `SELECT CAST(sum(`+availableChange+`) AS BIGINT), CAST(sum(`+frozenChange+`) AS BIGINT)
		FROM ledger WHERE `+strings.Join(later.where, " AND "), later.args...)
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
