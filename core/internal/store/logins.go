package store

import "time"

// Way is how an operator logged in.
type Way string

// The ways in.
const (
	ByPassword Way = ""
	ByCode     Way = "totp"
	ByProvider Way = "sso"
)

// Challenge is a login that has given its password, and waits for its code.
type Challenge struct {
	// Digest is the SHA-256 of the browser's ticket, in hex.
	Digest string    `json:"digest"`
	Until  time.Time `json:"until"`
	// NewKey becomes the operator's TOTPKey with its first right code.
	NewKey string `json:"new_key,omitzero"`
}

// Subject is an account at an OpenID provider, by the id that it keeps whatever its name.
type Subject struct {
	Issuer string `json:"issuer"`
	ID     string `json:"id"`
}

// SSOLink ties an operator to their account at the provider.
type SSOLink struct {
	// Account is its name there. None says instead that this person has no account.
	Account string `json:"account,omitzero"`
	None    bool   `json:"none,omitzero"`
	// Subject is set by the account's first login.
	Subject Subject `json:"subject,omitzero"`
	// Former are those that it was before. None of them can become another operator.
	Former []Subject `json:"former,omitzero"`
	// VouchedAt is when the provider last put the account in a mapped group. It is zero once it has said otherwise.
	VouchedAt time.Time `json:"vouched_at,omitzero"`
}

// Bound reports whether the account has logged in, so that the provider decides the operator's roles.
func (l SSOLink) Bound() bool { return l.Subject != Subject{} }

// Unsaid reports whether nobody has said if the operator has an account.
func (l SSOLink) Unsaid() bool { return l.Account == "" && !l.None }
