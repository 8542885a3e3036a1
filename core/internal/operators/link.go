package operators

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/bankgate/bankgate/core/internal/store"
)

// The rules that need two people compare operators' names, so one person must have one name. No likeness of
// names can tell that achan is alice.chan@example.com. So an administrator says, of each local operator, which
// account at the provider is theirs, or that none is; and while that is unsaid of any, the provider makes no operator.

const (
	// noAccount is the word for a person who has no account at the provider.
	noAccount       = "none"
	maxAccountBytes = 254
)

// accountName folds only ASCII, since a fuller folding would let a look-alike at the provider claim another's link.
func accountName(text string) string {
	return strings.Map(func(r rune) rune {
		if r > unicode.MaxASCII {
			return r
		}
		return unicode.ToLower(r)
	}, strings.Trim(text, " "))
}

func isAccountName(name string) bool {
	unprintable := strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsPrint(r) })
	return name != "" && name != noAccount && len(name) <= maxAccountBytes && !unprintable
}

var lookAlikes = strings.NewReplacer("0", "o", "1", "l", "i", "l", "rn", "m", "vv", "w")

// outline is what a hurried reader sees of a name: no domain, no punctuation, and one of each pair of like letters.
func outline(name string) string {
	person, _, _ := strings.Cut(name, "@")
	return lookAlikes.Replace(strings.NewReplacer(".", "", "_", "", "-", "").Replace(person))
}

// resembles reports whether a name could be read as an operator's own, or as that of their account.
func resembles(name string, operator *store.Operator) bool {
	return outline(name) == outline(operator.Name) || operator.SSO.Account != "" && outline(name) == outline(operator.SSO.Account)
}

// Link says which account at the provider is an operator's, or "none". That account's next login is then theirs.
func Link(ctx context.Context, s *store.Store, name, account string) error {
	return edit(ctx, s, name, "link", accountName(account), func(tx *store.Tx, operator *store.Operator) error {
		if operator.SSO.Bound() {
			// What the old account was given must not pass to the new one, nor outlive the provider's word.
			operator.Roles = nil
			revoke(tx, operator, func(*store.Token) bool { return true })
		}
		return link(tx, operator, account)
	})
}

func link(tx *store.Tx, operator *store.Operator, typed string) error {
	linked := store.SSOLink{Former: operator.SSO.Former}
	if operator.SSO.Bound() && !slices.Contains(linked.Former, operator.SSO.Subject) {
		linked.Former = append(linked.Former, operator.SSO.Subject)
	}
	switch account := accountName(typed); {
	case account == noAccount:
		linked.None = true
	case isAccountName(account):
		linked.Account = account
	default:
		return fmt.Errorf("%.60q cannot be an account at the provider: give its name there, or none", typed)
	}
	for _, other := range tx.Operators() {
		if other.Name != operator.Name && linked.Account != "" && other.SSO.Account == linked.Account {
			return fmt.Errorf("%s is the operator %s already, and one person may be only one operator", linked.Account, other.Name)
		}
	}
	operator.SSO = linked
	return nil
}

// linkNew links a new local operator, and refuses one who may be an operator through the provider already.
func linkNew(tx *store.Tx, operator *store.Operator, account string) error {
	for _, other := range tx.Operators() {
		switch {
		case !other.SSO.Bound():
		case account == "":
			return errors.New("single sign-on is in use, so say which account at the provider is this person's, or none: " +
				"give --sso, or sso in [[operators]]")
		case resembles(operator.Name, other):
			return fmt.Errorf("%s looks like %s, who logs in through the provider: if they are one person, "+
				"give that operator a password; if not, choose a name that cannot be mistaken", operator.Name, other.Name)
		}
	}
	if account == "" {
		return nil
	}
	return link(tx, operator, account)
}
