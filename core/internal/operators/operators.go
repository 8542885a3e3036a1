// Package operators keeps the staff's logins, roles, tokens and sessions.
package operators

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// administrator is who the audit log names for a change made from the command line or the config.
const administrator = "(administrator)"

var nameForm = regexp.MustCompile(`^[a-z0-9][a-z0-9._@-]{0,63}$`)

// reservedNames are the actors that are not operators. The form keeps out "service:NAME", which has a colon.
var reservedNames = []string{store.System, store.Service, store.Bank}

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

// Add creates an operator. The account is as for [Link], and may be empty until single sign-on is in use.
func Add(ctx context.Context, s *store.Store, name, password string, roleNames []string, account string) error {
	operator, err := prepare(name, roleNames)
	if err == nil {
		operator.PasswordHash, err = hashNewPassword(operator.Name, password)
	}
	if err != nil {
		return err
	}
	return s.Write(ctx, func(tx *store.Tx) error {
		if tx.Operator(operator.Name) != nil {
			return fmt.Errorf("there is an operator called %s already", operator.Name)
		}
		return create(tx, *operator, account)
	})
}

func prepare(name string, roleNames []string) (*store.Operator, error) {
	operator := &store.Operator{Name: Name(name)}
	if !nameForm.MatchString(operator.Name) || slices.Contains(reservedNames, operator.Name) {
		return nil, fmt.Errorf("%q cannot be a name: use up to 64 letters, digits and . _ @ -, and not system, service or bank", name)
	}
	var err error
	operator.Roles, err = ParseRoles(roleNames)
	return operator, err
}

func create(tx *store.Tx, operator store.Operator, account string) error {
	if err := linkNew(tx, &operator, account); err != nil {
		return err
	}
	tx.SaveOperator(&operator)
	detail := strings.TrimSpace(fmt.Sprint(operator.Name, " ", operator.Roles, " ", accountName(account)))
	tx.Audit(bus.AuditEntry{Operator: administrator, Action: "operators.add", Detail: detail})
	return nil
}

// Seed creates the config's operators that the store has never had. It leaves the others, so a revoked token stays revoked.
func Seed(ctx context.Context, env *work.Env) error {
	for _, seed := range env.Config.Operators {
		if err := seedOne(ctx, env, seed); err != nil {
			return fmt.Errorf("operators: %s: %w", seed.Name, err)
		}
	}
	return nil
}

func seedOne(ctx context.Context, env *work.Env, seed conf.Operator) error {
	s := env.Store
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
	// A config that has always started must go on starting.
	if password != "" && checkUncommon(operator.Name, password) != nil {
		env.Logger.Warn("an operator in the config has a password that is easy to guess: change it with bankgate operators passwd",
			zap.String("operator", operator.Name))
	}
	return s.Write(ctx, func(tx *store.Tx) error {
		if tx.Operator(operator.Name) != nil {
			return nil // Another core was first.
		}
		if tx.Token(digest(token)) != nil {
			return errors.New("another operator has the same token")
		}
		if err := create(tx, *operator, seed.SSO); err != nil {
			return err
		}
		if token != "" {
			expiry := expiryOf(tx.Now, env.Config.Login.TokenMaxAge)
			tx.SaveToken(&store.Token{Digest: digest(token), Operator: operator.Name, CreatedAt: tx.Now, ExpiresAt: expiry})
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
	hash, err := hashNewPassword(Name(name), password)
	if err != nil {
		return err
	}
	return edit(ctx, s, name, "passwd", "", func(tx *store.Tx, operator *store.Operator) error {
		operator.PasswordHash = hash
		restartLogins(tx, operator)
		return nil
	})
}

// restartLogins ends what was begun with a password or an authenticator that has been replaced, and lifts any lock.
func restartLogins(tx *store.Tx, operator *store.Operator) {
	operator.Failures, operator.LockedUntil, operator.Challenge = 0, time.Time{}, store.Challenge{}
	revoke(tx, operator, isSession)
}

// SetRoles replaces an operator's roles, with effect from their next request.
func SetRoles(ctx context.Context, s *store.Store, name string, roleNames []string) error {
	roles, err := ParseRoles(roleNames)
	if err != nil {
		return err
	}
	return edit(ctx, s, name, "roles", fmt.Sprint(roles), func(_ *store.Tx, operator *store.Operator) error {
		if operator.SSO.Bound() {
			return fmt.Errorf("the roles of %s follow their groups at the provider: change those, or disable the operator", operator.Name)
		}
		operator.Roles = roles
		return nil
	})
}

// SetDisabled shuts an operator out and revokes all that they hold, or lets them in again.
func SetDisabled(ctx context.Context, s *store.Store, name string, disabled bool) error {
	return edit(ctx, s, name, map[bool]string{true: "disable", false: "enable"}[disabled], "", func(tx *store.Tx, operator *store.Operator) error {
		operator.Disabled, operator.Challenge = disabled, store.Challenge{}
		revoke(tx, operator, func(*store.Token) bool { return disabled })
		return nil
	})
}
