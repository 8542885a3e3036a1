package operators

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

const (
	minTokenLength = 20
	tokenIDLength  = 12
)

func digest(secret string) string {
	sum := sha256.Sum256([]byte(secret))
	return hex.EncodeToString(sum[:])
}

// TokenID names a token without giving it away.
func TokenID(token *store.Token) string { return token.Digest[:tokenIDLength] }

// NewToken gives an operator an API token. Only its digest is kept. Given no life, it lasts as long as the config allows.
func NewToken(ctx context.Context, s *store.Store, config conf.OperatorLogin, name string, life conf.Duration) (string, error) {
	if life < 0 {
		return "", errors.New("a token cannot expire before it is made")
	}
	if config.TokenMaxAge > 0 && life > config.TokenMaxAge {
		return "", fmt.Errorf("a token may last at most %s, which is login.token_max_age", config.TokenMaxAge)
	}
	life = cmp.Or(life, config.TokenMaxAge)
	secret := "bgt_" + rand.Text()
	token := store.Token{Digest: digest(secret), Operator: Name(name)}
	err := edit(ctx, s, name, "token", TokenID(&token), func(tx *store.Tx, operator *store.Operator) error {
		if operator.Disabled {
			return fmt.Errorf("%s is disabled", operator.Name)
		}
		token.CreatedAt, token.ExpiresAt = tx.Now, expiryOf(tx.Now, life)
		tx.SaveToken(&token)
		return nil
	})
	if err != nil {
		return "", err
	}
	return secret, nil
}

func expiryOf(made time.Time, life conf.Duration) time.Time {
	if life == 0 {
		return time.Time{}
	}
	return made.Add(life.Std())
}

// Revoke revokes the token with an id or, given none, all of the operator's tokens and sessions.
func Revoke(ctx context.Context, s *store.Store, name, id string) error {
	return edit(ctx, s, name, "revoke", id, func(tx *store.Tx, operator *store.Operator) error {
		if revoke(tx, operator, func(token *store.Token) bool { return id == "" || TokenID(token) == Name(id) }) == 0 && id != "" {
			return fmt.Errorf("%s has no token with the id %q", operator.Name, id)
		}
		return nil
	})
}

func revoke(tx *store.Tx, operator *store.Operator, matches func(*store.Token) bool) (revoked int) {
	for _, token := range tx.Tokens(operator.Name) {
		if matches(token) {
			tx.DeleteToken(token.Digest)
			revoked++
		}
	}
	return revoked
}

// Authenticate returns the operator whose API token an Authorization header holds.
func Authenticate(ctx context.Context, env *work.Env, header string) (*store.Operator, error) {
	scheme, secret, _ := strings.Cut(strings.TrimSpace(header), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return nil, bus.ErrUnauthorized.At("", "this call needs the header Authorization: Bearer <operator token>")
	}
	var operator *store.Operator
	err := env.ReadPinned(ctx, func(v work.View) error {
		token := v.Token(digest(strings.TrimSpace(secret)))
		if token != nil && !token.Session {
			operator = v.Operator(token.Operator)
		}
		switch {
		case operator == nil || operator.Disabled:
			return bus.ErrUnauthorized.At("", "the token is unknown or has been revoked")
		case !token.ExpiresAt.IsZero() && !v.Now.Before(token.ExpiresAt):
			return bus.ErrUnauthorized.At("", "the token has expired, at %s; bankgate operators token makes another",
				token.ExpiresAt.Format(time.RFC3339))
		case lapsed(v, operator):
			return bus.ErrUnauthorized.At("", "the token does not work until %s logs in to the console by single sign-on again", operator.Name)
		default:
			return nil
		}
	})
	if err != nil {
		return nil, err
	}
	return operator, nil
}
