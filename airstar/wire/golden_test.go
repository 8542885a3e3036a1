package wire_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/bankgate/bankgate/airstar/wire"
	"github.com/bankgate/bankgate/bus"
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
	messages.Add("paths", fmt.Sprint(wire.Paths()))
	messages.Add("headers", fmt.Sprintln(wire.HeaderBroker, wire.HeaderTimestamp, wire.HeaderNonce, wire.HeaderSignature))
	head, money := wire.Head{Code: wire.OK, Ref: "W1"}, wire.Money{Account: account, Currency: bus.HKD, Amount: 1234_50}
	paid := wire.TransferReply{Head: head, Status: wire.Success, Money: money}
	notice := wire.Notice{ID: "N1", Kind: wire.MandateResult, Ref: "M1", MandateID: "B1", Status: wire.Authorised}
	add("envelope", wire.Envelope{MessageBody: []byte("sample")})
	add("order", wire.Order{Ref: "W1", Direction: wire.Out, UID: "10001", Name: name, Money: money, MandateID: "B1", Quotes: "B2", ExpireAt: at.UnixMilli()})
	add("started transfer", wire.StartedReply{TransferReply: paid, Direction: wire.In, UID: "10001"})
	add("query", wire.Lookup{Ref: "W1"})
	add("application", wire.MandateRequest{Ref: "M1", MandateID: "B1", UID: "10001", Account: account, Name: name})
	add("mandate", wire.MandateReply{Head: head, MandateID: "B1", Status: wire.PendingAuthorise, ConfirmURL: "https://bank.example.com/B1"})
	add("page request", wire.PageRequest{Date: "2027-01-01", Cursor: "100"})
	add("statement", wire.StatementReply{Head: head, Next: "101", Lines: []wire.Line{{Ref: "W1", Direction: wire.Out, Money: money, Status: wire.Refunded, At: at.UnixMicro()}}})
	add("notices", wire.NoticesReply{Head: head, Notices: []wire.Notice{notice}, Next: "N1"})
	add("answers", wire.Answers{Answers: []wire.Answer{{ID: "N1", Code: wire.FamilyStarted.Refused(), Reason: bus.ErrNotFound}}})
	messages.Check(t)
}
