// Package inquiry answers operators' questions: where is this money, and why can this client not do that?
package inquiry

import (
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/deposits"
	"github.com/bankgate/bankgate/core/internal/mandates"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/withdrawals"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

const maxTotalsDays = 92

// Search finds what a text names. Every look-up goes by an index.
func Search(v work.View, search *bus.Search) (bus.Matches, error) {
	text, clean, code := search.Text, protocol.Clean(search.Text), protocol.Compact(search.Text)
	id := bus.ID(strings.ToLower(clean))
	made := func(call string) bus.ID { return v.ResultOf(store.DigestOf(call, text)) }
	transfers := append(v.TransfersByManualRef(code), v.Transfer(id), v.TransferByOrderRef(link.Ref(code)),
		v.Transfer(made(bus.WithdrawalsCreate.Name())), v.Transfer(made(bus.OpsWithdrawalsCreate.Name())), v.Transfer(made(bus.DepositsCreate.Name())))
	for _, channel := range bus.Channel("").Values() {
		transfers = append(transfers, v.Transfer(v.ResultOf(store.BankDigest(channel, code))))
	}
	if proposal := v.Proposal(id); proposal != nil {
		transfers = append(transfers, v.Transfer(proposal.TransferID))
	}
	matches := bus.Matches{
		Transfers: present(transfers),
		Cards:     present(append(v.CardsByNumber(code), v.Card(id), v.Card(made(bus.CardsAdd.Name())))),
		Mandates:  present(append(v.MandatesByBankID(clean), v.Mandate(id), v.MandateByRef(link.Ref(code)), v.Mandate(made(bus.MandatesCreate.Name())))),
	}
	if account := v.Account(bus.UID(clean)); account != nil {
		matches.Accounts = append(matches.Accounts, account.Account)
	}
	return matches, nil
}

// present returns each record that was found, once however many ways led to it.
func present[R any, P interface {
	*R
	Item() T
}, T any](records []P) (items []T) {
	for _, record := range records {
		if record != nil && !slices.ContainsFunc(items, func(item T) bool { return reflect.DeepEqual(item, record.Item()) }) {
			items = append(items, record.Item())
		}
	}
	return items
}

// Client returns everything known about a client, and what each of their cards can do now.
func Client(v work.View, get *bus.GetAccount, operator *store.Operator) (bus.ClientFile, error) {
	account, err := v.Client(get.UID)
	if err != nil {
		return bus.ClientFile{}, err
	}
	latest, _ := v.Mandates(get.UID, bus.Page{})
	cards, _ := v.EveryCard(get.UID, bus.Page{})
	balances := v.Balances(get.UID)
	file := bus.ClientFile{Account: account.Account, Cards: Cards(v, operator, cards...), Mandates: Mandates(v, operator, latest...)}
	for _, currency := range protocol.Currencies() {
		file.Balances = append(file.Balances, balances.In(currency).Balance)
	}
	for _, card := range cards {
		if card.Status != bus.CardDeleted {
			file.Availability = append(file.Availability, availability(v, card)...)
		}
	}
	return file, nil
}

// availability runs the real checks on the smallest transfer of each kind that the card's bank is served for.
func availability(v work.View, card *store.Card) (all []bus.Availability) {
	add := func(direction bus.Direction, channel bus.Channel, currency bus.Currency, err error) {
		all = append(all, bus.Availability{CardID: card.ID, Direction: direction, Channel: channel, Currency: currency, Refusal: work.Told(err)})
	}
	for _, channel := range v.Channels {
		if !mandates.Serves(channel, card.ClearingCode) {
			continue
		}
		for _, currency := range channel.Currencies {
			deposit := bus.CreateDeposit{UID: card.UID, CardID: card.ID, Channel: channel.Channel, Currency: currency, Amount: 1}
			if card.OpeningDepositDue {
				deposit.Amount = max(1, v.Config.Withdrawals.OpeningDeposit[currency])
			}
			_, err := deposits.Check(v, &deposit)
			add(bus.Deposit, channel.Channel, currency, err)
			if channel.Mandate != link.KindDirectDebit {
				add(bus.Withdrawal, channel.Channel, currency, withdrawals.Available(v, card, currency, bus.MethodAutoBS))
			}
		}
	}
	for _, currency := range protocol.Currencies() {
		add(bus.Withdrawal, "", currency, withdrawals.Available(v, card, currency, ""))
	}
	return all
}

// Totals returns the latest days' totals.
func Totals(v work.View, list *bus.ListTotals) (totals bus.Totals, _ error) {
	for back := min(max(list.Days, 1), maxTotalsDays) - 1; back >= 0; back-- {
		totals.Totals = append(totals.Totals, v.Totals(v.Today().AddDays(-back))...)
	}
	return totals, nil
}

// Banks returns the preset banks.
func Banks(v work.View, _ *bus.Empty) (banks bus.PresetBanks, _ error) {
	for _, code := range slices.Sorted(maps.Keys(v.Config.Banks)) {
		bank := bus.PresetBank{ClearingCode: code, Name: v.Config.Banks[code].Name, SWIFT: v.Config.Banks[code].BIC}
		bank.MandateAtCounter = v.Config.Banks[code].MandateAtCounter
		for _, channel := range v.Channels {
			if mandates.Serves(channel, code) {
				bank.Channels = append(bank.Channels, channel.Channel)
			}
		}
		banks.Banks = append(banks.Banks, bank)
	}
	return banks, nil
}
