// Package statement reads a bank's statement: MT940, camt.053 and camt.054, or a table in CSV or xlsx.
//
// It streams, so memory does not grow with the lines. Nothing is passed over in silence:
// whatever could bear on money becomes a [Line], a [Problem] or a note in the [Summary].
package statement

import (
	"fmt"

	"github.com/bankgate/bankgate/protocol"
)

// Format is a kind of file.
type Format string

// The formats. A camt.054 lists some entries, and the others list all of their days'.
const (
	MT940   Format = "mt940"
	Camt053 Format = "camt.053"
	Camt054 Format = "camt.054"
	CSV     Format = "csv"
	XLSX    Format = "xlsx"
)

// Direction is the way that money moved. That of a return or a reversal is already its true one.
type Direction string

// The directions.
const (
	Debit  Direction = "debit"
	Credit Direction = "credit"
)

// Status says whether a line's money moved.
type Status string

// The statuses.
const (
	Booked   Status = "booked"
	Pending  Status = "pending"
	Rejected Status = "rejected"
)

// Statement is one account's statement, or one page of it.
type Statement struct {
	Format Format
	ID     string
	// Page counts from 1. A statement that is not in pages has one, which is its last.
	Page     int
	LastPage bool
	Account  string
	Currency protocol.Currency
	// From and To are the days that it covers, entries or not. They, LastPage and Closing are final only in the [Summary].
	From, To protocol.Date
	// Opening and Closing are nil if they are not stated.
	Opening, Closing *Balance

	// moved is the sum of the booked entries, and foreign is true if one was in another currency.
	moved   protocol.Amount
	foreign bool
}

// Balance is a stated balance. An overdraft is below zero.
type Balance struct {
	Date     protocol.Date
	Currency protocol.Currency
	Amount   protocol.Amount
}

// Line is an entry of a statement, or one payment of a batch entry.
type Line struct {
	// Statement is nil in a table.
	Statement *Statement
	// Place says where the line is in the file, for a message.
	Place string
	// Date is the day of booking.
	Date      protocol.Date
	Direction Direction
	// Currency is any ISO code, with CNY read as CNH.
	Currency protocol.Currency
	// Amount is never below zero.
	Amount protocol.Amount
	Status Status

	// EntryRef and DetailRef are the bank's own references, and EndToEndID is the payer's.
	EntryRef, DetailRef, EndToEndID string
	// MessageID and PaymentInfoID name the payment file and its block.
	MessageID, PaymentInfoID string
	// OtherRefs are any further references.
	OtherRefs       []string
	CreditorAccount string
	// Returned is true for a return or a reversal. ReturnReason is its code and words, if it has any.
	Returned     bool
	ReturnReason string
	// Charges are those that are stated in the line's currency. They may or may not be a part of Amount.
	Charges protocol.Amount
	// Instructed is the amount that was ordered, if that is stated in the line's currency.
	Instructed protocol.Amount
	// Text is all other text, in the order of the file.
	Text []string

	// Details are the payments of a batch entry, if they add up to it.
	// If they do not, the entry has their references in OtherRefs and their text in Text.
	Details []Line
}

// Payments returns the details of a batch entry, or else the entry itself.
func (l *Line) Payments() []Line {
	if len(l.Details) > 0 {
		return l.Details
	}
	return []Line{*l}
}

// References returns the line's references, the bank's own first, without repeats or placeholders such as NONREF.
func (l *Line) References() []string {
	found := []string{}
	seen := map[string]bool{}
	for _, ref := range l.StatedReferences() {
		if !seen[ref] && !IsPlaceholder(ref) {
			found = append(found, ref)
		}
		seen[ref] = true
	}
	return found
}

// StatedReferences returns what stands in each place for a reference, be it empty or a placeholder.
func (l *Line) StatedReferences() []string {
	return append(append([]string{l.DetailRef, l.EntryRef, l.EndToEndID}, l.OtherRefs...), l.PaymentInfoID, l.MessageID)
}

// signed returns what the line adds to the balance.
func (l *Line) signed() protocol.Amount {
	switch {
	case l.Status != Booked:
		return 0
	case l.Direction == Debit:
		return -l.Amount
	}
	return l.Amount
}

// cover widens the statement's days to take in a day.
func (s *Statement) cover(day protocol.Date) {
	if day != "" && (s.From == "" || day < s.From) {
		s.From = day
	}
	s.To = max(s.To, day)
}

func (s *Statement) name() string {
	if s.Page > 1 || !s.LastPage {
		return fmt.Sprintf("statement %.40q, page %d", s.ID, s.Page)
	}
	return fmt.Sprintf("statement %.40q", s.ID)
}
