package operators

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// stranger is who the audit log names for an account at the provider that is no operator.
const stranger = "(provider)"

// Identity is what the provider has said of somebody who logged in there.
type Identity struct {
	// Subject never changes. Account is the name, which may; it is empty if the provider does not stand by it.
	Subject store.Subject
	Account string
	Groups  []string
}

// LoginByProvider starts a session for the one operator that an identity is, and returns its secret.
// It makes the operator if need be, and gives them the roles of their groups.
func LoginByProvider(ctx context.Context, env *work.Env, who Identity) (string, error) {
	who.Account = accountName(who.Account)
	if !isAccountName(who.Account) {
		who.Account = ""
	}
	var roleNames []string
	member := false
	for _, group := range who.Groups {
		names, mapped := env.Config.SSO.Roles[group]
		roleNames, member = append(roleNames, names...), member || mapped
	}
	roles, err := ParseRoles(roleNames)
	if err != nil {
		return "", err
	}
	var secret string
	var refusal *bus.Error
	err = env.Write(ctx, store.System, func(tx work.Tx) error {
		var operator *store.Operator
		if operator, refusal = admit(tx, who, member, roles); refusal == nil {
			secret = startSession(tx, operator, store.ByProvider)
			return nil
		}
		entry := bus.AuditEntry{Operator: stranger, Action: "login", Refusal: refusal.Code}
		entry.Detail = fmt.Sprintf("%s, as %+q: %s", store.ByProvider, who.Account, refusal.Message)
		if operator != nil {
			entry.Operator = operator.Name
		}
		tx.Audit(entry)
		return nil
	})
	if err != nil {
		return "", err
	}
	if refusal != nil {
		return "", refusal
	}
	return secret, nil
}

func forbidden(format string, args ...any) *bus.Error {
	return bus.ErrForbidden.At("", format, args...)
}

// admit brings an identity's operator into line with what the provider says. It returns them beside a refusal too, if they are known.
func admit(tx work.Tx, who Identity, member bool, roles []bus.Role) (*store.Operator, *bus.Error) {
	all := tx.Operators()
	operator, refusal := recognise(all, who)
	if !member {
		if operator != nil && operator.SSO.Subject == who.Subject {
			follow(tx, operator, nil)
			operator.SSO.VouchedAt = time.Time{}
			revoke(tx.Tx, operator, func(*store.Token) bool { return true })
			tx.SaveOperator(operator)
		}
		return operator, forbidden("your account is in no group that may use this console")
	}
	if refusal != nil {
		return operator, refusal
	}
	if operator == nil {
		if refusal := checkNewcomer(all, who); refusal != nil {
			return nil, refusal
		}
		operator = &store.Operator{Name: who.Account, Roles: roles}
		tx.Audit(bus.AuditEntry{Operator: stranger, Action: "operators.add", Detail: fmt.Sprint(operator.Name, " ", roles)})
	}
	if operator.Disabled {
		return operator, forbidden("the operator %s is disabled", operator.Name)
	}
	follow(tx, operator, roles)
	operator.SSO.Subject, operator.SSO.VouchedAt = who.Subject, tx.Now
	if who.Account != "" {
		operator.SSO.Account = who.Account
	}
	tx.SaveOperator(operator)
	return operator, nil
}

// follow gives an operator their groups' roles. Tokens and sessions have none of their own, so they follow too.
func follow(tx work.Tx, operator *store.Operator, roles []bus.Role) {
	if !slices.Equal(operator.Roles, roles) {
		operator.Roles = roles
		tx.Audit(bus.AuditEntry{Operator: stranger, Action: "operators.roles", Detail: fmt.Sprint(operator.Name, " ", roles)})
	}
}

// recognise returns the operator that an identity is, or nil for a newcomer. A name counts only until the first login.
func recognise(all []*store.Operator, who Identity) (*store.Operator, *bus.Error) {
	var bySubject, byName *store.Operator
	for _, operator := range all {
		if operator.SSO.Subject == who.Subject || slices.Contains(operator.SSO.Former, who.Subject) {
			bySubject = operator
		}
		if who.Account != "" && operator.SSO.Account == who.Account {
			byName = operator
		}
	}
	switch {
	case bySubject != nil && byName != nil && bySubject != byName:
		return bySubject, forbidden("your account is the operator %s, and its name is linked to %s; ask an administrator", bySubject.Name, byName.Name)
	case bySubject != nil && bySubject.SSO.Subject == who.Subject:
		return bySubject, nil
	case byName != nil && !byName.SSO.Bound():
		return byName, nil
	case byName != nil:
		return nil, forbidden("another account has logged in under your name before; an administrator can link its operator to yours")
	case bySubject != nil:
		return bySubject, forbidden("your account is no longer linked to the operator %s; ask an administrator", bySubject.Name)
	default:
		return nil, nil
	}
}

// checkNewcomer refuses to make an operator of somebody who may be one already.
func checkNewcomer(all []*store.Operator, who Identity) *bus.Error {
	if who.Account == "" {
		return forbidden("the provider gave no verified name for your account; an administrator must check sso.name_claim and sso.scopes")
	}
	reserved := slices.ContainsFunc(reservedNames, func(name string) bool { return outline(name) == outline(who.Account) })
	if reserved || !nameForm.MatchString(who.Account) {
		return forbidden("your account's name cannot be an operator's; an administrator can add you under another, and link it")
	}
	for _, other := range all {
		if resembles(who.Account, other) {
			return forbidden("your account's name looks like the operator %s; an administrator must link you to it, or to a new one", other.Name)
		}
	}
	for _, other := range all {
		// One who was bound at an earlier provider may have any name at this one.
		if other.SSO.Unsaid() || other.SSO.Bound() && other.SSO.Subject.Issuer != who.Subject.Issuer {
			return forbidden("an administrator must first say which account at the provider, if any, each operator has: " +
				"see bankgate operators list, and bankgate operators link")
		}
	}
	return nil
}

// lapsed reports whether the provider has not vouched for an operator of its own for too long, or has disowned them.
func lapsed(v work.View, operator *store.Operator) bool {
	return operator.SSO.Bound() && !v.Now.Before(operator.SSO.VouchedAt.Add(v.Config.SSO.TrustFor.Std()))
}
