package api

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/looks"
	"github.com/bankgate/bankgate/core/internal/operators"
	"github.com/bankgate/bankgate/core/internal/request"
	"github.com/bankgate/bankgate/protocol"
)

// recordLook audits a reply that shows an operator a client's data. If it fails, the reply must not be given.
func (a *API) recordLook(ctx context.Context, e *endpoint, c *caller, body []byte, reply any) error {
	if c.operator == nil && c.authorization == "" {
		return nil
	}
	look, seen := lookAt(e, body, reply)
	if !seen {
		return nil
	}
	operator := c.operator
	if operator == nil {
		// A service's call needs no token, and is not refused for a bad one. A good one says who is looking.
		read, cancel := context.WithTimeout(ctx, readTimeout)
		defer cancel()
		var err error
		if operator, err = operators.Authenticate(read, a.env, c.authorization); errors.Is(err, bus.ErrUnauthorized) {
			return nil
		} else if err != nil {
			return err
		}
	}
	return a.Looks.Note(ctx, operator.Name, look)
}

// lookAt goes by the reply's type, so a new call that gives a client's data in a known shape is audited with the rest.
func lookAt(e *endpoint, body []byte, reply any) (looks.Look, bool) {
	if file, ok := reply.(*bus.File); ok {
		// An export counts too: its repeat gives the file again, and is not audited as a change.
		return looks.Look{Action: looks.File, Item: file.ID, Detail: string(file.Kind)}, true
	}
	if e.changes {
		return looks.Look{}, false
	}
	switch reply := reply.(type) {
	case *bus.ClientFile:
		return looks.Look{Action: looks.Client, Detail: looks.OfClient(reply.Account.UID)}, true
	case *bus.Account:
		return looks.Look{Action: looks.Name, Detail: looks.OfClient(reply.UID)}, true
	case *bus.TransferFile:
		return looks.Look{Action: looks.Transfer, Item: reply.Transfer.ID, Detail: looks.OfClient(reply.Transfer.UID)}, true
	case *bus.Statement:
		return looks.Look{Action: looks.Client, Detail: looks.OfClient(reply.UID)}, true
	case *bus.Card:
		return looks.Look{Action: looks.Card, Item: reply.ID, Detail: looks.OfClient(reply.UID)}, true
	case *bus.Mandate:
		return looks.Look{Action: looks.Mandate, Item: reply.ID, Detail: looks.OfClient(reply.UID)}, true
	case *bus.Matches:
		return looks.Look{Action: looks.Search, Detail: searchInWords(body, reply)}, true
	case *bus.Cards:
		return listOfCards(e, reply), len(reply.Cards) > 0
	case *bus.Selection, *bus.BatchResult, *bus.StatementPreview, *bus.RiskRules:
		return looks.Look{Action: looks.List, Detail: e.Name}, true
	default:
		return looks.Look{}, false
	}
}

func listOfCards(e *endpoint, list *bus.Cards) looks.Look {
	if e.Name == bus.CardsList.Name() && len(list.Cards) > 0 {
		return looks.Look{Action: looks.Client, Detail: looks.OfClient(list.Cards[0].UID)}
	}
	return looks.Look{Action: looks.List, Detail: e.Name}
}

// searchInWords names what was found. What was typed may be anything of a client's, so at most its last digits are kept.
func searchInWords(body []byte, matches *bus.Matches) string {
	typed := "(hidden)"
	if search, err := request.Decode[bus.Search](body); err == nil && protocol.IsDigits(protocol.Compact(search.Text)) {
		typed = protocol.Mask(protocol.Compact(search.Text))
	}
	var found []string
	for _, account := range matches.Accounts {
		found = append(found, looks.OfClient(account.UID))
	}
	for _, card := range matches.Cards {
		found = append(found, fmt.Sprintf("%s of %s", card.ID, looks.OfClient(card.UID)))
	}
	for _, mandate := range matches.Mandates {
		found = append(found, fmt.Sprintf("%s of %s", mandate.ID, looks.OfClient(mandate.UID)))
	}
	for _, transfer := range matches.Transfers {
		found = append(found, fmt.Sprintf("%s of %s", transfer.ID, looks.OfClient(transfer.UID)))
	}
	if len(found) == 0 {
		return typed + " found nothing"
	}
	return typed + " found " + strings.Join(found, ", ")
}
