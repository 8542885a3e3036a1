package operators

import (
	"cmp"
	"context"
	"crypto/rand"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

const (
	// freeTries wrong passwords or codes in a row lock the name. Each one after locks it for twice as long.
	freeTries = 5
	firstLock = 30 * time.Second
	lastLock  = 15 * time.Minute
	// seenEvery is how often a session's use is written down.
	seenEvery = time.Minute
	// maxSessions is how many one operator may have at once.
	maxSessions = 10
)

func refusedLogin() error {
	return bus.ErrUnauthorized.At("", "the name or the password is wrong, or the login is locked for a while after too many tries")
}

// Admission is what a right password gives: a session's secret, or else a ticket for [GiveCode].
type Admission struct{ Session, Ticket string }

// Login checks a password. Every refusal looks the same. An operator who asks to enrol an authenticator is treated as if one were required.
func Login(ctx context.Context, env *work.Env, typedName, password string, enrol bool) (Admission, error) {
	name := Name(typedName)
	// The try is counted before the password is looked at, so that guesses made at once cannot outrun the lock.
	var hash string
	err := env.Write(ctx, name, func(tx work.Tx) error {
		if hash = ""; !nameForm.MatchString(name) {
			return nil
		}
		if operator := tx.Operator(name); operator != nil && !operator.Disabled && !tx.Now.Before(operator.LockedUntil) {
			hash = operator.PasswordHash
			countFailure(tx, operator)
			tx.SaveOperator(operator)
		}
		return nil
	})
	if err != nil {
		return Admission{}, err
	}
	matches := len(password) <= maxPasswordBytes && passwordMatches(hash, password)
	if hash == "" {
		return Admission{}, refusedLogin()
	}
	var admission Admission
	err = env.Write(ctx, name, func(tx work.Tx) error {
		admission = Admission{}
		operator := tx.Operator(name)
		if !matches || operator == nil || operator.PasswordHash != hash || operator.Disabled || lapsed(tx.View(), operator) {
			tx.Audit(bus.AuditEntry{Operator: name, Action: "login", Refusal: bus.ErrUnauthorized})
			return nil
		}
		if operator.TOTPKey != "" || enrol || tx.Config.Login.RequireTOTP {
			// Only this try is given back. If a password cleared the count, whoever knew it could guess codes for ever.
			operator.Failures = max(operator.Failures-1, 0)
			admission.Ticket = challenge(tx, operator)
		} else {
			operator.Failures = 0
			admission.Session = startSession(tx, operator, store.ByPassword)
		}
		operator.LockedUntil = time.Time{}
		tx.SaveOperator(operator)
		return nil
	})
	if err != nil || admission == (Admission{}) {
		return Admission{}, cmp.Or(err, refusedLogin())
	}
	return admission, nil
}

func countFailure(tx work.Tx, operator *store.Operator) {
	operator.Failures++
	if operator.Failures >= freeTries {
		operator.LockedUntil = tx.Now.Add(work.Backoff(operator.Failures-freeTries+1, firstLock, lastLock))
	}
}

func startSession(tx work.Tx, operator *store.Operator, way store.Way) (secret string) {
	secret = rand.Text()
	makeRoom(tx, operator.Name)
	tx.SaveToken(&store.Token{Digest: digest(secret), Operator: operator.Name, Session: true, Way: way, CreatedAt: tx.Now, SeenAt: tx.Now})
	tx.Audit(bus.AuditEntry{Operator: operator.Name, Action: "login", Detail: string(way)})
	return secret
}

func isSession(token *store.Token) bool { return token.Session }

// makeRoom ends an operator's sessions that have expired and, to leave room for one more, those used longest ago.
func makeRoom(tx work.Tx, name string) {
	sessions := slices.DeleteFunc(tx.Tokens(name), func(token *store.Token) bool { return !token.Session })
	slices.SortFunc(sessions, func(a, b *store.Token) int { return b.SeenAt.Compare(a.SeenAt) })
	for i, session := range sessions {
		if i >= maxSessions-1 || expired(tx.View(), session) {
			tx.DeleteToken(session.Digest)
		}
	}
}

func expired(v work.View, session *store.Token) bool {
	if session.Way == store.ByPassword && v.Config.Login.RequireTOTP {
		return true
	}
	return v.Now.Sub(session.SeenAt) >= v.Config.HTTP.SessionIdle.Std() || v.Now.Sub(session.CreatedAt) >= v.Config.HTTP.SessionMax.Std()
}

// Resume returns a session's operator. A request that a person made is active, and keeps the session from going idle.
func Resume(ctx context.Context, env *work.Env, secret string, active bool) (*store.Operator, error) {
	var operator *store.Operator
	err := env.ReadPinned(ctx, func(v work.View) error {
		session := v.Token(digest(secret))
		if session != nil && session.Session && !expired(v, session) {
			operator = v.Operator(session.Operator)
			active = active && v.Now.Sub(session.SeenAt) >= min(seenEvery, v.Config.HTTP.SessionIdle.Std()/10)
		}
		if operator == nil || operator.Disabled || lapsed(v, operator) {
			return bus.ErrUnauthorized.At("", "the session has ended")
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if active {
		env.Record(ctx, "the use of a session", func(tx work.Tx) {
			if session := tx.Token(digest(secret)); session != nil {
				session.SeenAt = tx.Now
				tx.SaveToken(session)
			}
		})
	}
	return operator, nil
}

// Logout ends a session.
func Logout(ctx context.Context, env *work.Env, secret string) error {
	return env.Write(ctx, store.System, func(tx work.Tx) error {
		if session := tx.Token(digest(secret)); session != nil && session.Session {
			tx.DeleteToken(session.Digest)
			tx.Audit(bus.AuditEntry{Operator: session.Operator, Action: "logout"})
		}
		return nil
	})
}
