package core

import (
	"context"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/operators"
	"github.com/bankgate/bankgate/core/internal/store"
)

// Operators manages the staff's logins in a store, which may be live. Each change is in the audit log.
type Operators struct {
	store *store.Store
	login conf.OperatorLogin
}

// Operator describes a member of staff.
type Operator struct {
	Name     string
	Roles    []bus.Role
	Disabled bool
	Tokens   []Token
	// TOTP is true once they have enrolled an authenticator.
	TOTP bool
	// SSO is their account at the provider, "none", or empty if nobody has said.
	SSO string
}

// Token describes an API token. Its secret is not kept.
type Token struct {
	ID        string
	CreatedAt time.Time
	// ExpiresAt is zero for one that does not expire.
	ExpiresAt time.Time
}

// OpenOperators opens a config's store. It must be closed.
func OpenOperators(ctx context.Context, cfg *conf.Config) (*Operators, error) {
	s, err := openStore(ctx, cfg, store.Options{})
	if err != nil {
		return nil, err
	}
	return &Operators{s, cfg.Login}, nil
}

// Close closes the store.
func (o *Operators) Close() error { return o.store.Close() }

// List returns every operator, by name.
func (o *Operators) List(ctx context.Context) ([]Operator, error) {
	return store.Get(ctx, o.store, func(r *store.Reader) (all []Operator) {
		for _, stored := range r.Operators() {
			operator := Operator{Name: stored.Name, Roles: stored.Roles, Disabled: stored.Disabled}
			operator.TOTP, operator.SSO = stored.TOTPKey != "", stored.SSO.Account
			if stored.SSO.None {
				operator.SSO = "none"
			}
			for _, token := range r.Tokens(stored.Name) {
				if !token.Session {
					operator.Tokens = append(operator.Tokens, Token{operators.TokenID(token), token.CreatedAt, token.ExpiresAt})
				}
			}
			all = append(all, operator)
		}
		return all
	})
}

// Add creates an operator. The role "all" is every role; with none, they can only look.
func (o *Operators) Add(ctx context.Context, name, password string, roles []string) error {
	return o.AddLinked(ctx, name, password, roles, "")
}

// AddLinked is [Operators.Add] and [Operators.Link] at once. When single sign-on is in use, it is the only way to add.
func (o *Operators) AddLinked(ctx context.Context, name, password string, roles []string, account string) error {
	return operators.Add(ctx, o.store, name, password, roles, account)
}

// Link says which account at the single sign-on provider is an operator's, or "none".
func (o *Operators) Link(ctx context.Context, name, account string) error {
	return operators.Link(ctx, o.store, name, account)
}

// ResetTOTP forgets an operator's authenticator, and ends their sessions.
func (o *Operators) ResetTOTP(ctx context.Context, name string) error {
	return operators.ResetTOTP(ctx, o.store, name)
}

// SetPassword sets a password, of at least 12 characters and not a common one, and ends the operator's sessions.
func (o *Operators) SetPassword(ctx context.Context, name, password string) error {
	return operators.SetPassword(ctx, o.store, name, password)
}

// SetRoles replaces an operator's roles.
func (o *Operators) SetRoles(ctx context.Context, name string, roles []string) error {
	return operators.SetRoles(ctx, o.store, name, roles)
}

// SetDisabled shuts an operator out, revoking their tokens and sessions, or lets them in again.
func (o *Operators) SetDisabled(ctx context.Context, name string, disabled bool) error {
	return operators.SetDisabled(ctx, o.store, name, disabled)
}

// NewToken returns a new API token for an operator. It cannot be shown again. It lasts as long as the config allows.
func (o *Operators) NewToken(ctx context.Context, name string) (string, error) {
	return o.NewTokenFor(ctx, name, 0)
}

// NewTokenFor is [Operators.NewToken] for one that expires sooner.
func (o *Operators) NewTokenFor(ctx context.Context, name string, life time.Duration) (string, error) {
	return operators.NewToken(ctx, o.store, o.login, name, conf.Duration(life))
}

// Revoke revokes the token with an id or, given none, all of an operator's tokens and sessions.
func (o *Operators) Revoke(ctx context.Context, name, tokenID string) error {
	return operators.Revoke(ctx, o.store, name, tokenID)
}
