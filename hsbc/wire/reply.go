package wire

import (
	"cmp"
	"errors"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/internal/lenient"
)

// ReadReply reads an opened reply. However that gives a debit, the debit ends up in Transaction.
func ReadReply(message []byte) (Reply, error) {
	var reply Reply
	var loose looseDebit
	if lenient.Message(message, &reply) != nil || lenient.Message(message, &loose) != nil {
		return Reply{}, errors.New("the bank's reply is not JSON, or has a malformed field")
	}
	reply.ProcessResult.ResponseCode = lenient.Code(reply.ProcessResult.ResponseCode, Accepted, Refused)

	debit := &reply.Transaction
	if debit.TransactionStatus = cmp.Or(debit.TransactionStatus, loose.TransactionStatus); debit.TransactionStatus == "" {
		return reply, nil
	}
	// A figure may be left out. One that is stated counts, and may not be stated otherwise elsewhere.
	sound := agree(&debit.MerchantRequestIdentification, reply.MerchantRequestIdentification) &&
		agree(&debit.TransactionStatus, loose.TransactionStatus) &&
		agree(&debit.AccountIdentification, loose.AccountIdentification, loose.DebtorAccount.AccountIdentification) &&
		agree(&debit.Currency, loose.Currency, loose.InstructedAmountCurrency)
	for _, amount := range []*bus.Amount{loose.Transaction.Amount, loose.Amount, loose.InstructedAmount} {
		if amount != nil {
			sound = sound && agree(&debit.Amount, *amount) && (*amount > 0 || debit.TransactionStatus != Settled)
		}
	}
	if !sound {
		return Reply{}, errors.New("the bank's reply contradicts itself about the debit, or settles it for no money")
	}
	return reply, nil
}

// agree fills a value in from others that are given, and reports whether they are all the same.
func agree[T comparable](value *T, others ...T) bool {
	var absent T
	for _, other := range others {
		if *value = cmp.Or(*value, other); other != absent && other != *value {
			return false
		}
	}
	return true
}
