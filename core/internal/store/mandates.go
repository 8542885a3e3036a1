package store

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
)

// Mandate is a mandate or an agreement. Its slices and maps are shared: replace them, never edit them.
type Mandate struct {
	bus.Mandate
	MandateState
	Log
}

// MandateState is the part of a mandate that the API does not show.
type MandateState struct {
	Kind link.MandateKind `json:"kind"`
	Ref  link.Ref         `json:"ref"`
	// Name is the holder as given to, or by, the bank.
	Name string `json:"name,omitzero"`
	// Applicant is kept only until the bank has the application.
	Applicant Applicant `json:"applicant,omitzero"`
	// Lodged is true once the bank is known to have the application.
	Lodged bool `json:"lodged,omitzero"`
	// Tried is true once an application may have left.
	Tried bool `json:"tried,omitzero"`
	// AppliedAt is when the latest did, by the wall clock, and Repeats counts those after the first.
	AppliedAt time.Time `json:"applied_at,omitzero"`
	Repeats   int       `json:"repeats,omitzero"`
	// Denied is true from when the bank's word that it has no such application is believed, until the next one leaves.
	Denied bool `json:"denied,omitzero"`
	// Calling is true while a call about it may be under way, until Due.
	Calling bool `json:"calling,omitzero"`
	// AskAgain is true if a check was asked for during that call, whose answer may be older than its cause.
	AskAgain bool `json:"ask_again,omitzero"`
	// AskedAt is when the bank was last called about it.
	AskedAt time.Time `json:"asked_at,omitzero"`
	// AmendedAt is the wall time as of which the bank last suspended it, restored it or changed its limit.
	AmendedAt time.Time `json:"amended_at,omitzero"`
	// SlowSince is when the fast polls ran out.
	SlowSince time.Time `json:"slow_since,omitzero"`
	OTPID     string    `json:"otp_id,omitzero"`
	// OTPConfirmed is true once the bank has taken a code.
	OTPConfirmed bool `json:"otp_confirmed,omitzero"`
	Polls        int  `json:"polls,omitzero"`
	// MarketsAt is when each market of an agreement was last signed or cancelled.
	MarketsAt map[bus.Market]time.Time `json:"markets_at,omitzero"`
	Due       Due                      `json:"due,omitzero"`
	// Traceparent is that of the request that made it, and CancelTraceparent that of the one for which it is Cancelling.
	Traceparent       string `json:"traceparent,omitzero"`
	CancelTraceparent string `json:"cancel_traceparent,omitzero"`
}

// Applicant is how a payer identifies themselves to their bank.
type Applicant struct {
	IDType   bus.IDType `json:"id_type"`
	IDNumber string     `json:"id_number"`
	Phone    string     `json:"phone"`
}

// Item returns the mandate as the API shows it.
func (m *Mandate) Item() bus.Mandate { return m.Mandate }

// Over reports whether the mandate has ended for good.
func (m *Mandate) Over() bool { return m.Status.Ended() && !m.Suspended }

func (m *Mandate) due() Due { return m.Due }

func (m *Mandate) madeUnder() string { return m.Traceparent }

func (m *Mandate) headline() headline {
	detail := fmt.Sprint(m.Usable, m.Markets, m.NeedsOTP, m.OTPIdentifier, m.ConfirmURL, m.Cancelling, m.Suspended, m.LimitAmount)
	return headline{"mandates", string(m.Status), m.UID, detail}
}

var mandates = &table[Mandate]{
	schema: mandateRows,
	fields: func(m *Mandate) fields { return fields{&m.ID, kindMandate, &m.Mandate, &m.MandateState} },
	searched: func(m *Mandate) row {
		code := strings.ToUpper(cmp.Or(m.Refusal, &bus.BankRefusal{}).Code)
		return m.Due.columns(m.UID, rowOf(m.CardID), m.Channel, m.Status, code, m.BankMandateID)
	},
}

// Mandate returns a mandate, or nil.
func (r *Reader) Mandate(id bus.ID) *Mandate { return mandates.get(r, id) }

// SaveMandate creates or updates a mandate.
func (tx *Tx) SaveMandate(mandate *Mandate) {
	mandate.NextCheckAt = mandate.Due.At
	if !mandate.Cancelling {
		mandate.CancelTraceparent = ""
	}
	mandates.save(tx, mandate, mandate)
	tx.forget(cacheKey{"mandates", string(mandate.CardID)})
}

// LatestMandates returns a card's latest mandate on each channel. No earlier one is live.
func (r *Reader) LatestMandates(card bus.ID) []*Mandate {
	shared := cached(r, cacheKey{"mandates", string(card)}, func() []*Mandate {
		return mandates.find(r, `id IN (SELECT max(id) FROM mandates WHERE card_id = ? GROUP BY channel)`, rowOf(card))
	})
	latest := make([]*Mandate, len(shared))
	for i, mandate := range shared {
		latest[i] = copyOf(mandate)
	}
	return latest
}

// LatestMandate returns a card's latest mandate on a channel, or nil.
func (r *Reader) LatestMandate(card bus.ID, channel bus.Channel) *Mandate {
	for _, mandate := range r.LatestMandates(card) {
		if mandate.Channel == channel {
			return mandate
		}
	}
	return nil
}

// MandatesByBankID returns the mandates that some bank knows by an id.
func (r *Reader) MandatesByBankID(bankID string) []*Mandate {
	if bankID == "" {
		return nil
	}
	return mandates.find(r, `bank_id = ? ORDER BY id DESC LIMIT ?`, blind(r, bankID), defaultPage)
}

// Mandates returns a client's mandates.
func (r *Reader) Mandates(uid bus.UID, page bus.Page) ([]*Mandate, bus.More) {
	return mandates.page(r, filter{[]string{"uid = ?"}, []any{uid}}, page, newestFirst)
}

// FindMandates returns the mandates that a list asks for.
func (r *Reader) FindMandates(list bus.FindMandates) ([]*Mandate, bus.More) {
	var f filter
	equal(&f, "uid", list.UID)
	equal(&f, "status", list.Status)
	equal(&f, "channel", list.Channel)
	equal(&f, "code", strings.ToUpper(list.Code))
	if list.ClearingCode != "" {
		f.and("EXISTS (SELECT 1 FROM cards WHERE cards.id = card_id AND clearing_code = ?)", list.ClearingCode)
	}
	return mandates.page(r, f, list.Page, newestFirst)
}

// DueMandates returns the mandates that are due in a lane.
func (r *Reader) DueMandates(lane Lane, limit int) []*Mandate { return mandates.due(r, lane, limit) }
