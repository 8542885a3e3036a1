package operators

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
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

// NewToken gives an operator an API token. Only its digest is kept.
func NewToken(ctx context.Context, s *store.Store, name string) (string, error) {
	secret := "bgt_" + rand.Text()
	token := store.Token{Digest: digest(secret), Operator: Name(name)}
	err := edit(ctx, s, name, "token", TokenID(&token), func(tx *store.Tx, operator *store.Operator) error {
		if operator.Disabled {
			return fmt.Errorf("%s is disabled", operator.Name)
		}
		token.CreatedAt = tx.Now
		tx.SaveToken(&token)
		return nil
	})
	if err != nil {
		return "", err
	}
	return secret, nil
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
func Authenticate(ctx context.Context, s *store.Store, header string) (*store.Operator, error) {
	scheme, secret, _ := strings.Cut(strings.TrimSpace(header), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return nil, bus.ErrUnauthorized.At("", "this call needs the header Authorization: Bearer <operator token>")
	}
	var operator *store.Operator
	err := s.Read(ctx, func(r *store.Reader) error {
		if token := r.Token(digest(strings.TrimSpace(secret))); token != nil && !token.Session {
			operator = r.Operator(token.Operator)
		}
		if operator == nil || operator.Disabled {
			return bus.ErrUnauthorized.At("", "the token is unknown or has been revoked")
		}
		return nil
	})
	return operator, err
}
