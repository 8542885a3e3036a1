package wire_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/hase/wire"
	"github.com/bankgate/bankgate/internal/golden"
)

// TestGolden pins each message, and what the wire log shows of it.
func TestGolden(t *testing.T) {
	t.Parallel()
	const account, name = "621700558812", "CHAN TAI MAN"
	at := time.Date(2027, 1, 1, 0, 0, 0, 0, time.UTC)
	var messages golden.Messages
	add := func(title string, message any) {
		messages.AddJSON(t, title, message, wire.NewLog, account, name, "A1234563", "91234567")
	}
	messages.Add("paths", fmt.Sprintln(wire.Echo.Path(), wire.CreateMandate, wire.QueryMandate, wire.CancelMandate, wire.CreateDebit, wire.QueryDebit, wire.Statement))
	messages.Add("envelope", string(wire.Envelope{Message: []byte(`{ "a": {} }`), Signature: []byte("sample")}.Bytes()))
	header := wire.Header{Operation: wire.CreateDebit, MerchantID: "SAMPLEBROKER", MessageID: "M1"}
	debit := wire.Debit{Ref: "D1", Status: wire.Success, Account: account, Currency: bus.HKD, Amount: 1234_50, ReceivedAt: at}
	add("every field of a request", wire.Request{
		Header: header, SentAt: at, Ref: "D1", MandateID: "B1", Currency: bus.HKD, Amount: 1234_50, ExpiresAt: at,
		Payer: wire.Payer{Customer: "10001", BankCode: "012", Account: account, Name: name, IDType: bus.HKID, IDNumber: "A1234563", Mobile: "+852-91234567"},
		Limit: 50_000_00, Period: bus.PerMonth, ExpiryDate: "2099-12-31", Date: "2027-01-01", Cursor: "500",
	})
	add("every field of a reply", wire.Reply{
		Header: header, Result: wire.Accepted, Code: "BRC_8RW", SubCode: "FP2417", Debit: debit,
		Mandate: wire.Mandate{Ref: "M1", MandateID: "B1", Status: "A"}, Date: "2027-01-01", Lines: []wire.Debit{debit}, Next: "501",
	})
	messages.Check(t)
}
