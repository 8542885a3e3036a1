package pain

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"

	"github.com/bankgate/bankgate/protocol"
)

// Read reads a file of either version as a bank would, holding its counts and sums against its payments. It is for the fake bank.
func Read(content []byte) (File, error) {
	var doc document
	if err := xml.Unmarshal(content, &doc); err != nil {
		return File{}, err
	}
	file := File{ID: doc.Header.ID}
	var count int
	var sum protocol.Amount
	for _, written := range doc.Blocks {
		block := Block{ID: written.ID, Cheque: written.Method == "CHK", Payer: readParty(written.Payer, written.Account, written.Bank)}
		for _, row := range written.Payments {
			amount, amountErr := protocol.ParseAmount(row.Amount.Amount)
			currency, currencyErr := protocol.ParseCurrency(row.Amount.Currency)
			if err := errors.Join(amountErr, currencyErr); err != nil {
				return file, fmt.Errorf("the payment %.35q: %w", row.Ref, err)
			}
			payee := readParty(row.Payee, row.Account, cmp.Or(row.Bank, new(bankOf)).Bank)
			block.Currency, block.Payments = currency, append(block.Payments, Payment{Ref: row.Ref, Amount: amount, Payee: payee})
			count, sum = count+1, sum+amount
		}
		file.Blocks = append(file.Blocks, block)
	}
	if stated, _ := protocol.ParseAmount(doc.Header.Sum); count == 0 || count != doc.Header.Count || sum != stated {
		return file, fmt.Errorf("it holds %d payments of %s, and its header says %d of %.20s", count, sum, doc.Header.Count, doc.Header.Sum)
	}
	return file, nil
}

func readParty(holder party, at *account, bank *agent) Party {
	at, bank = cmp.Or(at, new(account)), cmp.Or(bank, new(agent))
	p := Party{Name: holder.Name, Number: cmp.Or(at.ID.IBAN, cmp.Or(at.ID.Other, new(other)).ID), BIC: cmp.Or(bank.BIC, bank.BICFI), BankName: bank.Name}
	switch {
	case bank.Member == nil:
	case bank.Member.System == americanClearing:
		p.RoutingNumber = bank.Member.ID
	default:
		p.ClearingCode = bank.Member.ID
	}
	if holder.Address != nil {
		p.Street, p.Town, p.Country = holder.Address.Street, holder.Address.Town, holder.Address.Country
	}
	return p
}
