package gate

import (
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/internal/pain"
	"github.com/bankgate/bankgate/protocol"
)

// Pass is the gate's leave for one transfer's money to go, in the commit that
// asked for it. Orders and the rows of payment files are made from nothing else.
type Pass struct {
	facts *Facts
}

// Open is [Check], with a pass if nothing stands against the transfer.
func Open(tx work.Tx, t *store.Transfer) (*Pass, Findings) {
	facts := gather(tx.View(), t)
	findings := Decide(facts)
	approved := t.Direction == bus.Deposit || t.Stage == store.AtRemittance
	if !approved || t.Moved != 0 || t.Status.Final() || len(findings.Standing()) > 0 {
		return nil, findings
	}
	return &Pass{facts}, findings
}

// Transfer returns the transfer that may go.
func (p *Pass) Transfer() *store.Transfer { return p.facts.Transfer }

// Payment returns the transfer as a row of a payment file, under its order's reference.
func (p *Pass) Payment() pain.Payment {
	t, bank := p.facts.Transfer, p.facts.Transfer.Party.Bank
	return pain.Payment{Ref: string(t.Order.Ref[:min(len(t.Order.Ref), pain.MaxRef)]), Amount: t.Payable(), Payee: pain.Party{
		Name: t.Party.Name, Number: t.Party.Number, BIC: bank.BankSWIFT, ClearingCode: bank.ClearingCode, RoutingNumber: bank.RoutingNumber,
		BankName: bank.BankName, Street: bank.Street, Town: bank.Town, Country: bank.Country,
	}}
}

// Order returns what its bank is to be told, and records on the transfer the mandate and the day that it goes under.
func (p *Pass) Order(deadline time.Time) link.Order {
	t, mandate := p.facts.Transfer, p.facts.Mandate
	t.MandateID, t.BankMandateID = mandate.ID, mandate.BankMandateID
	if mandate.Kind == link.KindDirectDebit {
		t.DebitDay = protocol.DateOf(p.facts.Now)
	}
	return link.Order{
		Ref: t.Order.Ref, Direction: t.Direction, UID: t.UID, Number: t.Party.Number, Name: t.Party.Name,
		ClearingCode: t.Party.Bank.ClearingCode, Currency: t.Currency, Amount: t.Payable(),
		MandateID: mandate.BankMandateID, Quotes: t.Quotes, Deadline: deadline,
	}
}
