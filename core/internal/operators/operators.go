// Package operators keeps the staff's logins, roles, tokens and sessions.
package operators

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/protocol"
)

// administrator is who the audit log names for a change made from the command line or the config.
const administrator = "(administrator)"

var nameForm = regexp.MustCompile(`^[a-z0-9][a-z0-9._@-]{0,63}$`)

// Name returns the one spelling of an operator's name.
func Name(typed string) string { return strings.ToLower(protocol.Clean(typed)) }

// ParseRoles reads role names. "all" is every role.
func ParseRoles(names []string) ([]bus.Role, error) {
	known := bus.Role("").Values()
	var roles []bus.Role
	for _, name := range names {
		switch role := bus.Role(Name(name)); {
		case role == "all":
			roles = append(roles, known...)
		case slices.Contains(known, role):
			roles = append(roles, role)
		default:
			return nil, fmt.Errorf("%q is not a role: choose from all, %s", name, strings.ReplaceAll(strings.Trim(fmt.Sprint(known), "[]"), " ", ", "))
		}
	}
	return slices.DeleteFunc(known, func(role bus.Role) bool { return !slices.Contains(roles, role) }), nil
}

// Add creates an operator.
func Add(ctx context.Context, s *store.Store, name, password string, roleNames []string) error {
	operator, err := prepare(name, roleNames)
	if err == nil {
		operator.PasswordHash, err = hashPassword(password)
	}
	if err != nil {
		return err
	}
	return s.Write(ctx, func(tx *store.Tx) error {
		if tx.Operator(operator.Name) != nil {
			return fmt.Errorf("there is an operator called %s already", operator.Name)
		}
		create(tx, operator)
		return nil
	})
}

func prepare(name string, roleNames []string) (*store.Operator, error) {
	operator := &store.Operator{Name: Name(name)}
	if !nameForm.MatchString(operator.Name) || slices.Contains([]string{store.System, store.Service, store.Bank}, operator.Name) {
		return nil, fmt.Errorf("%q cannot be a name: use up to 64 letters, digits and . _ @ -, and not system, service or bank", name)
	}
	var err error
	operator.Roles, err = ParseRoles(roleNames)
	return operator, err
}

func create(tx *store.Tx, operator *store.Operator) {
	tx.SaveOperator(operator)
	tx.Audit(bus.AuditEntry{Operator: administrator, Action: "operators.add", Detail: fmt.Sprint(operator.Name, " ", operator.Roles)})
}

// Seed creates the config's operators that the store has never had. It leaves the others, so a revoked token stays revoked.
func Seed(ctx context.Context, s *store.Store, seeds []conf.Operator) error {
	for _, seed := range seeds {
		if err := seedOne(ctx, s, seed); err != nil {
			return fmt.Errorf("operators: %s: %w", seed.Name, err)
		}
	}
	return nil
}

func seedOne(ctx context.Context, s *store.Store, seed conf.Operator) error {
	if known, err := store.Get(ctx, s, func(r *store.Reader) bool { return r.Operator(Name(seed.Name)) != nil }); err != nil || known {
		return err
	}
	password, err := seed.Password.Read()
	if err != nil {
		return err
	}
	token, err := seed.Token.Read()
	if err != nil {
		return err
	}
	if token != "" && len(token) < minTokenLength {
		return fmt.Errorf("a token needs at least %d characters", minTokenLength)
	}
	operator, err := prepare(seed.Name, seed.Roles)
	if err == nil && (password != "" || token == "") { // One with only a token cannot log in to the console.
		operator.PasswordHash, err = hashPassword(password)
	}
	if err != nil {
		return err
	}
	return s.Write(ctx, func(tx *store.Tx) error {
		if tx.Operator(operator.Name) != nil {
			return nil // Another core was first.
		}
		if tx.Token(digest(token)) != nil {
			return errors.New("another operator has the same token")
		}
		if create(tx, operator); token != "" {
			tx.SaveToken(&store.Token{Digest: digest(token), Operator: operator.Name, CreatedAt: tx.Now})
		}
		return nil
	})
}

func edit(ctx context.Context, s *store.Store, name, action, detail string, change func(*store.Tx, *store.Operator) error) error {
	return s.Write(ctx, func(tx *store.Tx) error {
		operator := tx.Operator(Name(name))
		if operator == nil {
			return fmt.Errorf("there is no operator called %q", name)
		}
		if err := change(tx, operator); err != nil {
			return err
		}
		tx.SaveOperator(operator)
		tx.Audit(bus.AuditEntry{Operator: administrator, Action: "operators." + action, Detail: strings.TrimSpace(operator.Name + " " + detail)})
		return nil
	})
}

// SetPassword changes a password, lifts any lock, and ends the operator's sessions.
func SetPassword(ctx context.Context, s *store.Store, name, password string) error {
	hash, err := hashPassword(password)
	if err != nil {
		return err
	}
	return edit(ctx, s, name, "passwd", "", func(tx *store.Tx, operator *store.Operator) error {
		*operator = store.Operator{Name: operator.Name, Roles: operator.Roles, Disabled: operator.Disabled, PasswordHash: hash}
		revoke(tx, operator, func(token *store.Token) bool { return token.Session })
		return nil
	})
}

// SetRoles replaces an operator's roles, with effect from their next request.
func SetRoles(ctx context.Context, s *store.Store, name string, roleNames []string) error {
	roles, err := ParseRoles(roleNames)
	if err != nil {
		return err
	}
	return edit(ctx, s, name, "roles", fmt.Sprint(roles), func(_ *store.Tx, operator *store.Operator) error {
		operator.Roles = roles
		return nil
	})
}

// SetDisabled shuts an operator out and revokes all that they hold, or lets them in again.
func SetDisabled(ctx context.Context, s *store.Store, name string, disabled bool) error {
	return edit(ctx, s, name, map[bool]string{true: "disable", false: "enable"}[disabled], "", func(tx *store.Tx, operator *store.Operator) error {
		operator.Disabled = disabled
		revoke(tx, operator, func(*store.Token) bool { return disabled })
		return nil
	})
}
