package store

import (
	"cmp"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/protocol"
)

var transfers = &table[Transfer]{
	schema: transferRows,
	fields: func(t *Transfer) fields {
		kind := kindDeposit
		if t.Direction == bus.Withdrawal {
			kind = kindWithdrawal
		}
		return fields{&t.ID, kind, &t.Transfer, &t.TransferState}
	},
	searched: func(t *Transfer) row {
		manualRef := t.PastSubmission()
		if t.ByHand() {
			manualRef = cmp.Or(t.BankReference, t.Order.Submission, manualRef)
		}
		return row{
			t.Direction, t.UID, rowOf(t.CardID), t.Currency, t.CreatedAt, t.Amount, t.Status, t.Route(), orNull(t.Attention),
			orNull(t.DebitDay), orNull(protocol.Compact(manualRef)), timeOrNull(t.PaidAt), t.Outcome == bus.Unknown,
			t.Order.Phase == Resending, orNull(t.Due.Lane), timeOrNull(t.Due.At), t.hadEndedWell || !t.endedWell(),
		}
	},
}

// endedWell is true of nearly every transfer that a store holds. The first version of which it is true needs
// no pin: each earlier one is then known for old, and each later one is pinned, so this one is known for old in turn.
func (t *Transfer) endedWell() bool {
	return t.Status == bus.StatusDone || t.Status == bus.StatusFinished
}

// Transfer returns a deposit or a withdrawal, or nil.
func (r *Reader) Transfer(id bus.ID) *Transfer {
	if r.batch != nil {
		if sending, ok := r.cache.records[cacheKey{"transfers", string(id)}].(*Transfer); ok {
			return copyOf(sending)
		}
	}
	return transfers.get(r, id)
}

// NewTransfer gives a transfer its id and its time of creation.
func (tx *Tx) NewTransfer(t *Transfer) {
	t.CreatedAt = tx.Now
	transfers.identify(tx, t)
}

// SaveTransfer creates or updates a transfer.
func (tx *Tx) SaveTransfer(t *Transfer) {
	t.Format, t.UpdatedAt, t.Step = currentFormat, tx.Now, t.AwaitedStep()
	if keeper := tx.batch.hooks.Timekeeper; keeper != nil {
		transfers.identify(tx, t)
		keeper.Transfer(tx, t)
	}
	transfers.save(tx, t, t)
	// The writer keeps a transfer for as long as its bank's reply is about to come.
	if key := (cacheKey{"transfers", string(t.ID)}); t.Order.Phase == Sending {
		tx.cache.records[key] = copyOf(t)
	} else {
		tx.forget(key)
	}
}

func (t *Transfer) madeUnder() string { return t.Traceparent }

// TransfersByManualRef returns the manual withdrawals that operators recorded under a bank's reference.
func (r *Reader) TransfersByManualRef(ref string) []*Transfer {
	return transfers.find(r, `manual_ref = ? ORDER BY id LIMIT ?`, blind(r, protocol.Compact(ref)), bus.MaxBatch)
}

// Transfers returns the transfers that a list asks for.
func (r *Reader) Transfers(list bus.ListTransfers) ([]*Transfer, bus.More) {
	var f filter
	equal(&f, "uid", list.UID)
	equal(&f, "direction", list.Direction)
	equal(&f, "status", list.Status)
	equal(&f, "route", list.Channel)
	equal(&f, "currency", list.Currency)
	if list.Status != "" && list.Status != bus.StatusDone && list.Status != bus.StatusFinished && list.UID == "" {
		f.and("pinned = 1") // The condition of the index.
	}
	// The bounds on the id, a generous day wide, keep the search to that part of the table.
	if list.From != "" {
		if f.and("created_at >= ?", list.From.Start()); r.onWallTime {
			f.and("id >= ?", list.From.AddDays(-1).Start())
		}
	}
	if list.To != "" {
		if f.and("created_at < ?", list.To.AddDays(1).Start()); r.onWallTime {
			f.and("id < ?", list.To.AddDays(2).Start())
		}
	}
	if list.NeedsPerson {
		f.and("attention IS NOT NULL")
	}
	if list.NeedsPerson || list.UID != "" {
		return transfers.page(r, f, list.Page, order(list.NeedsPerson))
	}
	// The ids are found first, so that an index alone can answer that.
	clause, size := f.paged(list.Page, newestFirst)
	return transfers.list(r, size, `id IN (SELECT id FROM transfers WHERE `+clause+`) ORDER BY id DESC`, f.args...)
}

// OpenTransfers returns up to a page of a card's transfers that have not ended.
func (r *Reader) OpenTransfers(card *Card, page bus.Page) ([]*Transfer, bus.More) {
	f := filter{[]string{"uid = ? AND card_id = ? AND status IN ('pending', 'processing', 'deducted')"}, []any{card.UID, rowOf(card.ID)}}
	clause, size := f.paged(page, oldestFirst)
	open := transfers.find(r, clause, f.args...)
	if len(open) <= size {
		return open, bus.More{}
	}
	return open[:size], bus.More{NextCursor: open[size-1].ID}
}

// TransfersNeedingPerson returns up to a page of one route's transfers in the work queue.
func (r *Reader) TransfersNeedingPerson(route Route, page bus.Page) ([]*Transfer, bus.More) {
	return transfers.page(r, filter{[]string{"attention IS NOT NULL AND route = ?"}, []any{route}}, page, oldestFirst)
}

// ClientsQueue returns up to a page of one client's transfers in the work queue.
func (r *Reader) ClientsQueue(uid bus.UID, page bus.Page) ([]*Transfer, bus.More) {
	return transfers.page(r, filter{[]string{"attention IS NOT NULL AND uid = ?"}, []any{uid}}, page, oldestFirst)
}

// Resends returns up to a page of a channel's transfers whose orders wait for their turn to be sent again.
func (r *Reader) Resends(channel bus.Channel, page bus.Page) ([]*Transfer, bus.More) {
	where := `id IN (SELECT id FROM transfers WHERE lane IN (?, ?) AND due IS NOT NULL) AND resending = 1`
	return transfers.page(r, filter{[]string{where}, []any{SendLane(channel), AskLane(channel)}}, page, oldestFirst)
}

// DueTransfers returns the transfers that are due in a lane.
func (r *Reader) DueTransfers(lane Lane, limit int) []*Transfer {
	return transfers.due(r, lane, limit)
}

// Debits is some of a card's direct debits, counted and summed.
type Debits struct {
	Count int
	Total bus.Amount
}

// Debits returns a card's direct debits, done or in flight, that count on the
// days given, other than one transfer. With a mandate, only those under it count.
func (r *Reader) Debits(card *Card, mandate *Mandate, from, to bus.Date, except bus.ID) (debits Debits) {
	statement := `SELECT count(*), CAST(coalesce(sum(amount), 0) AS BIGINT) FROM transfers
		WHERE uid = ? AND card_id = ? AND debit_day BETWEEN ? AND ? AND id <> ?`
	args := []any{card.UID, rowOf(card.ID), from, to, rowOf(except)}
	if mandate != nil {
		// A channel has one live mandate on a card, so its later transfers are that mandate's.
		statement, args = statement+` AND route = ? AND id > ?`, append(args, mandate.Channel, rowOf(mandate.ID))
	}
	r.query(func(values row) { debits = Debits{int(values.int(0)), bus.Amount(values.int(1))} }, statement, args...)
	return debits
}

// PaidBetween returns a route's transfers whose money left from start up to
// but not including end. To go on, pass the time and the id of the last one.
func (r *Reader) PaidBetween(route Route, start time.Time, after bus.ID, end time.Time, limit int) []*Transfer {
	return transfers.find(r, `route = ? AND paid_at IS NOT NULL AND (paid_at, id) > (?, ?) AND paid_at < ? ORDER BY paid_at, id LIMIT ?`,
		route, start, rowOf(after), end, limit)
}

// Backlog sums up the transfers that have not ended well by themselves.
type Backlog struct {
	NeedPerson int
	// OldestUnknown is when the oldest order that is still unknown became so.
	OldestUnknown time.Time
}

// Backlog looks at the work queue, and at the oldest orders that each channel is asking about.
func (r *Reader) Backlog(channels []bus.Channel) Backlog {
	backlog := Backlog{NeedPerson: int(r.number(`SELECT count(*) FROM transfers WHERE attention IS NOT NULL`))}
	oldest, _ := transfers.list(r, 1, `attention IS NOT NULL AND attention = ? ORDER BY id LIMIT 1`, bus.AttentionUnknownOutcome)
	for _, channel := range channels {
		asking, _ := transfers.list(r, 1, `id IN (SELECT id FROM transfers WHERE lane = ? AND due IS NOT NULL)
			AND in_doubt = 1 ORDER BY id LIMIT 1`, AskLane(channel))
		oldest = append(oldest, asking...)
	}
	for _, t := range oldest {
		if since := t.Order.DoubtSince; !since.IsZero() && (backlog.OldestUnknown.IsZero() || since.Before(backlog.OldestUnknown)) {
			backlog.OldestUnknown = since
		}
	}
	return backlog
}
