package pain

import (
	"encoding/xml"
	"errors"
	"slices"
	"time"

	"github.com/bankgate/bankgate/internal/iban"
	"github.com/bankgate/bankgate/protocol"
)

// ISO's names for the clearing systems of Hong Kong and the United States.
const (
	hongKongClearing = "HKNCC"
	americanClearing = "USABA"
)

// Write returns a file of at least one payment, in UTF-8.
func (f File) Write(version Version) ([]byte, error) {
	doc := document{XMLName: xml.Name{Space: "urn:iso:std:iso:20022:tech:xsd:" + string(version), Local: "Document"}}
	var sum protocol.Amount
	for _, block := range f.Blocks {
		written, blockSum := version.block(block)
		doc.Blocks = append(doc.Blocks, written)
		doc.Header.Count += written.Count
		sum += blockSum
	}
	if doc.Header.Count == 0 {
		return nil, errors.New("a payment file needs a payment")
	}
	doc.Header.ID, doc.Header.Sum = f.ID, sum.String()
	doc.Header.CreatedAt = f.CreatedAt.In(protocol.HongKong()).Format(time.RFC3339)
	doc.Header.Initiator = party{Name: f.Blocks[0].Payer.Name}
	if f.CustomerID != "" {
		doc.Header.Initiator.ID = &organisation{f.CustomerID}
	}
	body, err := xml.MarshalIndent(doc, "", " ")
	return slices.Concat([]byte(xml.Header), body, []byte("\n")), err
}

func (v Version) block(b Block) (written paymentBlock, sum protocol.Amount) {
	written = paymentBlock{
		ID: b.ID, Method: "TRF", Count: len(b.Payments), Type: typeOf(b), Date: executionDate{Nested: string(b.Date)},
		Payer: partyOf(b.Payer), Account: accountOf(b.Payer), Bank: v.agentOf(b.Payer), ChargeBearer: b.ChargeBearer,
	}
	written.Account.Currency = isoCurrency(b.Currency)
	if v == V03 {
		written.Date = executionDate{Bare: string(b.Date)}
	}
	if b.Cheque {
		written.Method = "CHK"
	}
	for _, payment := range b.Payments {
		row := transaction{
			InstructionID: payment.Ref, Ref: payment.Ref, Text: payment.Ref,
			Amount: money{isoCurrency(b.Currency), payment.Amount.String()}, Payee: partyOf(payment.Payee),
		}
		if !b.Cheque {
			row.Bank, row.Account = &bankOf{v.agentOf(payment.Payee)}, accountOf(payment.Payee)
		}
		written.Payments = append(written.Payments, row)
		sum += payment.Amount
	}
	written.Sum = sum.String()
	return written, sum
}

func typeOf(b Block) *paymentType {
	var kind paymentType
	if b.ServiceLevel != "" {
		kind.ServiceLevel = &code{ISO: b.ServiceLevel}
	}
	if b.LocalInstrument != "" {
		kind.LocalInstrument = &code{Own: b.LocalInstrument}
	}
	if kind == (paymentType{}) {
		return nil
	}
	return &kind
}

func partyOf(p Party) party {
	written := party{Name: p.Name}
	if p.Town != "" && p.Country != "" {
		written.Address = &address{Town: p.Town, Country: p.Country, Street: p.Street}
	}
	return written
}

func accountOf(p Party) *account {
	written := new(account)
	if iban.Valid(p.Number) {
		written.ID.IBAN = p.Number
	} else {
		written.ID.Other = &other{p.Number}
	}
	return written
}

func (v Version) agentOf(p Party) *agent {
	bank := &agent{Name: p.BankName}
	switch {
	case !IsBIC(p.BIC):
	case v == V03:
		bank.BIC = p.BIC
	default:
		bank.BICFI = p.BIC
	}
	switch {
	case p.ClearingCode != "":
		bank.Member = &member{hongKongClearing, p.ClearingCode}
	case p.RoutingNumber != "":
		bank.Member = &member{americanClearing, p.RoutingNumber}
	}
	return bank
}
