// Package accounts keeps what the broker's other systems say about each client.
package accounts

import (
	"cmp"
	"maps"
	"regexp"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

var regionForm = regexp.MustCompile(`^[A-Z]{2}$`)

// Put creates an account or merges facts into it.
func Put(tx work.Tx, put *bus.PutAccount) error {
	region := protocol.Compact(put.Region)
	if region != "" && !regionForm.MatchString(region) {
		return bus.ErrInvalidRequest.At("region", "must be a two-letter code such as HK")
	}
	a := tx.Account(put.UID)
	if a == nil {
		if put.Name == "" && put.NameZH == "" {
			return bus.ErrInvalidRequest.At("name", "a new account needs name or name_zh")
		}
		a = &store.Account{Account: bus.Account{UID: put.UID, Status: bus.AccountOpen, Kind: bus.Personal, InstitutionAuthorized: true}}
	}
	a.Name, a.NameZH, a.Region = cmp.Or(put.Name, a.Name), cmp.Or(put.NameZH, a.NameZH), cmp.Or(region, a.Region)
	a.Status, a.Kind, a.UpdatedAt = cmp.Or(put.Status, a.Status), cmp.Or(put.Kind, a.Kind), tx.Now
	for fact, given := range map[*bool]*bool{
		&a.GDCADone: put.GDCADone, &a.NSSDone: put.NSSDone, &a.HighRisk: put.HighRisk, &a.Restricted: put.Restricted,
		&a.Dormant: put.Dormant, &a.Omnibus: put.Omnibus, &a.InstitutionAuthorized: put.InstitutionAuthorized,
	} {
		if given != nil {
			*fact = *given
		}
	}
	putCaps(tx, a, put)
	a.MarginRequirement = merged(a.MarginRequirement, put.MarginRequirement)
	tx.SaveAccount(a)
	return nil
}

func merged[M ~map[bus.Currency]V, V any](old, given M) M {
	if len(given) == 0 {
		return old
	}
	all := M{}
	maps.Copy(all, old)
	maps.Copy(all, given)
	return all
}

// NameAt returns the name by which a channel's bank knows a client, provided
// that the wire can carry it and the account number exactly. The name that the
// bank gave is used only if the account has none in that script.
func NameAt(channel *work.Channel, a *store.Account, number, givenByBank string) (string, error) {
	name, field := a.Name, "name"
	if channel.ChineseName {
		name, field = a.NameZH, "name_zh"
	}
	if name = cmp.Or(name, givenByBank); name == "" {
		return "", bus.ErrPayeeUnsupported.At(field, "%s needs the client's %s; give it with accounts.put", channel.Channel, field)
	}
	if channel.CheckParty != nil {
		if err := channel.CheckParty(link.Party{UID: a.UID, Name: name, Number: number}); err != nil {
			return "", bus.ErrPayeeUnsupported.At(field, "%s cannot carry this client exactly: %v", channel.Channel, err)
		}
	}
	return name, nil
}
