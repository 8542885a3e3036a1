package operators

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/base32"
	"strings"
	"time"

	"github.com/pquerna/otp"
	"github.com/pquerna/otp/hotp"
	"github.com/pquerna/otp/totp"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

const (
	// Six digits of SHA-1 each 30 seconds is all that every authenticator app can do.
	stepSeconds = 30
	keyBytes    = 20
	// challengeLife leaves time to install an app.
	challengeLife = 10 * time.Minute
)

var (
	keyEncoding = base32.StdEncoding.WithPadding(base32.NoPadding)

	errNoChallenge = bus.ErrUnauthorized.At("", "that login has ended; give your password again")
	errWrongCode   = bus.ErrUnauthorized.At("", "the code is wrong or has been used, or the login is locked for a while after too many tries")
)

// challenge has a login wait for its code, in place of any that waited before, and returns the ticket that goes with the code.
// It is kept with the operator, and not among the tokens, so that nothing can take it for a session.
func challenge(tx work.Tx, operator *store.Operator) (ticket string) {
	ticket = operator.Name + ":" + rand.Text()
	operator.Challenge = store.Challenge{Digest: digest(ticket), Until: tx.Now.Add(challengeLife)}
	if operator.TOTPKey == "" {
		key := make([]byte, keyBytes)
		rand.Read(key)
		operator.Challenge.NewKey = keyEncoding.EncodeToString(key)
	}
	return ticket
}

// challenged returns the operator whose login a ticket continues, or nil.
func challenged(v work.View, ticket string) *store.Operator {
	name, _, _ := strings.Cut(ticket, ":")
	if !nameForm.MatchString(name) {
		return nil
	}
	operator := v.Operator(name)
	if operator == nil || operator.Challenge.Digest != digest(ticket) || !v.Now.Before(operator.Challenge.Until) {
		return nil
	}
	if operator.Disabled || lapsed(v, operator) {
		return nil
	}
	return operator
}

// KeyToEnrol returns the key that a waiting login must put in an authenticator app, or nil if the operator has one already.
func KeyToEnrol(ctx context.Context, env *work.Env, ticket string) (*otp.Key, error) {
	var operator *store.Operator
	err := env.Read(ctx, func(v work.View) error {
		if operator = challenged(v, ticket); operator == nil {
			return errNoChallenge
		}
		return nil
	})
	if err != nil || operator.Challenge.NewKey == "" {
		return nil, err
	}
	key, err := keyEncoding.DecodeString(operator.Challenge.NewKey)
	if err != nil {
		return nil, err
	}
	return totp.Generate(totp.GenerateOpts{Issuer: "bankgate", AccountName: operator.Name, Secret: key, Period: stepSeconds})
}

// GiveCode ends a waiting login with a code, and returns the session's secret. The first right code enrols the key.
// One commit counts the try and spends the code, so neither guesses nor repeats gain by coming at once.
func GiveCode(ctx context.Context, env *work.Env, ticket, typed string) (string, error) {
	code := protocol.Compact(typed)
	var secret string
	var refusal error
	err := env.Write(ctx, store.System, func(tx work.Tx) error {
		secret, refusal = "", errWrongCode
		operator := challenged(tx.View(), ticket)
		if operator == nil {
			refusal = errNoChallenge
			return nil
		}
		if tx.Now.Before(operator.LockedUntil) {
			return nil
		}
		key, enrolling := operator.TOTPKey, operator.TOTPKey == ""
		if enrolling {
			key = operator.Challenge.NewKey
		}
		step, right := stepOf(code, key, tx.Now)
		if !right || step <= operator.TOTPStep {
			countFailure(tx, operator)
			tx.SaveOperator(operator)
			tx.Audit(bus.AuditEntry{Operator: operator.Name, Action: "login", Detail: string(store.ByCode), Refusal: bus.ErrUnauthorized})
			return nil
		}
		if enrolling {
			revoke(tx.Tx, operator, isSession)
			tx.Audit(bus.AuditEntry{Operator: operator.Name, Action: "totp.enrol"})
		}
		operator.TOTPKey, operator.TOTPStep, operator.Challenge = key, step, store.Challenge{}
		operator.Failures, operator.LockedUntil = 0, time.Time{}
		tx.SaveOperator(operator)
		secret, refusal = startSession(tx, operator, store.ByCode), nil
		return nil
	})
	if err != nil {
		return "", err
	}
	return secret, refusal
}

// stepOf returns the time step whose code this is. A phone's clock may be one step out, either way.
func stepOf(code, key string, now time.Time) (step int64, found bool) {
	present := now.Unix() / stepSeconds
	for step := present + 1; step >= present-1; step-- {
		want, err := hotp.GenerateCode(key, uint64(step))
		if err == nil && subtle.ConstantTimeCompare([]byte(code), []byte(want)) == 1 {
			return step, true
		}
	}
	return 0, false
}

// ResetTOTP forgets an operator's authenticator, lifts any lock, and ends their sessions.
func ResetTOTP(ctx context.Context, s *store.Store, name string) error {
	return edit(ctx, s, name, "reset-totp", "", func(tx *store.Tx, operator *store.Operator) error {
		operator.TOTPKey, operator.TOTPStep = "", 0
		restartLogins(tx, operator)
		return nil
	})
}
