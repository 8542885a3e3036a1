package api

import (
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/accounts"
	"github.com/bankgate/bankgate/core/internal/inquiry"
	"github.com/bankgate/bankgate/core/internal/work"
)

func (a *API) addAccounts() {
	changeThen(a, bus.AccountsPut, accounts.Put, func(v work.View, put *bus.PutAccount) bus.Account {
		account, _ := getAccount(v, &bus.GetAccount{UID: put.UID}) // It has just been put.
		return account
	})
	read(a, bus.AccountsGet, getAccount)
	changeThen(a, bus.AccountsAdjust, accounts.Adjust, func(v work.View, adjust *bus.Adjust) bus.Balance {
		return v.Balances(adjust.UID).In(adjust.Currency).Balance
	})
	read(a, bus.AccountsBalance, func(v work.View, get *bus.GetBalance) (bus.Balance, error) {
		_, err := v.Client(get.UID)
		return v.Balances(get.UID).In(get.Currency).Balance, err
	})
	read(a, bus.AccountsStatement, accounts.Statement)
	readBy(a, bus.OpsClientsGet, inquiry.Client)
	read(a, bus.OpsRecordsSearch, inquiry.Search)
}

func getAccount(v work.View, get *bus.GetAccount) (bus.Account, error) {
	account, err := v.Client(get.UID)
	if err != nil {
		return bus.Account{}, err
	}
	return account.Account, nil
}
