package bus

import (
	"fmt"
	"strings"
	"time"

	"github.com/bankgate/bankgate/bus/internal/plainjson"
)

const (
	// EventStream is the JetStream stream that holds the events.
	EventStream = "BANKGATE_EVENTS"
	// EventPrefix and an event's type make its subject.
	EventPrefix = "bankgate.events.v1."
)

// EventType is <noun>.<status>, as in withdrawals.done. The nouns are
// withdrawals, deposits, adjustments, cards, mandates, alerts, proposals, reconciliations, breaks, submissions and bank_files.
type EventType string

// Event says that an item changed. Events arrive at least once, in the order of their commits.
type Event struct {
	// ID is the same on every delivery. Ids rise, and one serves as a cursor for events.list.
	ID ID `json:"id"`
	// Type is the noun and the item's status.
	Type EventType `json:"type"`
	// Time is when the change was made.
	Time time.Time `json:"time"`
	// UID is the client, if the item has one.
	UID UID `json:"uid"`
	// Data is the item after the change, with no whole account number.
	Data RawJSON `json:"data"`
	// Traceparent is the W3C trace context of the request that caused the change or, failing that, of the one that made the item.
	Traceparent string `json:"traceparent,omitzero"`
}

// Transfer returns the item of a deposits or withdrawals event.
func (e Event) Transfer() (Transfer, error) { return item[Transfer](e, "deposits", "withdrawals") }

// Adjustment returns the item of an adjustments event.
func (e Event) Adjustment() (Adjustment, error) { return item[Adjustment](e, "adjustments") }

// Card returns the item of a cards event.
func (e Event) Card() (Card, error) { return item[Card](e, "cards") }

// Mandate returns the item of a mandates event.
func (e Event) Mandate() (Mandate, error) { return item[Mandate](e, "mandates") }

// Alert returns the item of an alerts event.
func (e Event) Alert() (Alert, error) { return item[Alert](e, "alerts") }

// Proposal returns the item of a proposals event.
func (e Event) Proposal() (Proposal, error) { return item[Proposal](e, "proposals") }

// Reconciliation returns the item of a reconciliations event.
func (e Event) Reconciliation() (Reconciliation, error) {
	return item[Reconciliation](e, "reconciliations")
}

// Submission returns the item of a submissions event.
func (e Event) Submission() (Submission, error) { return item[Submission](e, "submissions") }

// BankFile returns the item of a bank_files event.
func (e Event) BankFile() (BankFile, error) { return item[BankFile](e, "bank_files") }

// Break returns the item of a breaks event.
func (e Event) Break() (Break, error) { return item[Break](e, "breaks") }

func item[T any](e Event, nouns ...string) (T, error) {
	var data T
	for _, noun := range nouns {
		if strings.HasPrefix(string(e.Type), noun+".") {
			err := plainjson.ReadOpen(e.Data, &data)
			return data, err
		}
	}
	return data, fmt.Errorf("a %s event holds no %T", e.Type, data)
}

// RawJSON is a JSON value, kept as it was written.
type RawJSON []byte

// MarshalJSON implements json.Marshaler.
func (r RawJSON) MarshalJSON() ([]byte, error) {
	if len(r) == 0 {
		return []byte("null"), nil
	}
	return r, nil
}

// UnmarshalJSON implements json.Unmarshaler.
func (r *RawJSON) UnmarshalJSON(data []byte) error {
	*r = append((*r)[:0], data...)
	return nil
}

// ListEvents asks for the events after the one that the cursor names.
type ListEvents struct {
	// UID narrows the list to one client's. It then leaves out proposals and breaks, which are for staff.
	UID UID `json:"uid,omitzero"`
	Page
}

// Events is a page of events.
type Events struct {
	// Events are the events, oldest first.
	Events []Event `json:"events"`
	More
}
