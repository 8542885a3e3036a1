package store

import (
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
)

// Operator is a member of staff.
type Operator struct {
	Name         string     `json:"name"`
	Roles        []bus.Role `json:"roles"`
	PasswordHash string     `json:"password_hash"`
	Disabled     bool       `json:"disabled,omitzero"`
	// Failures counts the wrong passwords and codes since the last login. No login is tried before LockedUntil.
	Failures    int       `json:"failures,omitzero"`
	LockedUntil time.Time `json:"locked_until,omitzero"`
	// TOTPKey is the secret of the operator's authenticator, and TOTPStep the time step of the last code that was taken.
	TOTPKey   string    `json:"totp_key,omitzero"`
	TOTPStep  int64     `json:"totp_step,omitzero"`
	Challenge Challenge `json:"challenge,omitzero"`
	SSO       SSOLink   `json:"sso,omitzero"`
}

// Has reports whether the operator holds one of the roles, or none is asked for.
func (o *Operator) Has(roles ...bus.Role) bool {
	return len(roles) == 0 || slices.ContainsFunc(roles, func(role bus.Role) bool { return slices.Contains(o.Roles, role) })
}

// Token is an API token or a console session.
type Token struct {
	// Digest is the SHA-256 of its secret, in hex.
	Digest    string    `json:"digest"`
	Operator  string    `json:"operator"`
	Session   bool      `json:"session,omitzero"`
	CreatedAt time.Time `json:"created_at"`
	// SeenAt is about when a session was last used.
	SeenAt time.Time `json:"seen_at,omitzero"`
	// ExpiresAt ends an API token. Zero is never.
	ExpiresAt time.Time `json:"expires_at,omitzero"`
	// Way is how a session was logged in to.
	Way Way `json:"way,omitzero"`
}

func states[T any](r *Reader, t *schema, where string, args ...any) (found []*T) {
	r.rows(t, func(s sealed) {
		found = append(found, new(T))
		r.decode(s.part(0), found[len(found)-1])
	}, where, args...)
	return found
}

func state[T any](r *Reader, t *schema, key string) (record *T) {
	if s, found := r.one(t, key); found {
		r.decode(s.part(0), &record)
	}
	return record
}

// Operator returns an operator, or nil.
func (r *Reader) Operator(name string) *Operator {
	return state[Operator](r, operatorRows, name)
}

// Operators returns every operator, by name.
func (r *Reader) Operators() []*Operator {
	return states[Operator](r, operatorRows, `1 = 1 ORDER BY name`)
}

// SaveOperator creates or replaces an operator.
func (tx *Tx) SaveOperator(operator *Operator) {
	tx.put(operatorRows, row{operator.Name}, tx.encode(operator))
}

// Token returns the token with a digest, or nil.
func (r *Reader) Token(digest string) *Token {
	return state[Token](r, tokenRows, digest)
}

// Tokens returns an operator's tokens and sessions.
func (r *Reader) Tokens(operator string) []*Token {
	return states[Token](r, tokenRows, `operator = ? ORDER BY digest`, operator)
}

// SaveToken creates or replaces a token.
func (tx *Tx) SaveToken(token *Token) {
	tx.put(tokenRows, row{token.Digest, token.Operator}, tx.encode(token))
}

// DeleteToken revokes a token.
func (tx *Tx) DeleteToken(digest string) { tx.remove(tokenRows, `digest = ?`, digest) }

// Audit appends to the audit log, filling in the entry's id and time.
func (tx *Tx) Audit(entry bus.AuditEntry) {
	id := tx.nextID()
	entry.ID, entry.At = makeID(kindAudit, id), tx.Now
	tx.add(auditRows, row{id, entry.Operator}, tx.encode(&entry))
}

// AuditLog returns the entries that a list asks for.
func (r *Reader) AuditLog(list bus.ListAudit) ([]bus.AuditEntry, bus.More) {
	var f filter
	equal(&f, "operator", list.Operator)
	return pageOfItems[bus.AuditEntry](r, auditRows, f, list.Page)
}
