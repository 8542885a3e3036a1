// Package sm signs and encrypts with SM2 and SM4.
//
// It is for those who write a bank's connector or its fake. Services need only package bus.
//
// SM2 peers differ in how they write a signature, which user id they hash and
// how they lay out a ciphertext. Each is a field of [Settings], and none is
// ever guessed on a live link: only the Explain methods try the alternatives.
package sm

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/bankgate/bankgate/protocol"
)

// Settings are one peer's SM2 conventions. The zero value is [DefaultSettings].
// A bank's config section embeds it.
type Settings struct {
	Signature  SignatureEncoding `toml:"sm2_signature"`
	UserID     UserID            `toml:"sm2_user_id"`
	Ciphertext CiphertextLayout  `toml:"sm2_ciphertext"`
}

// DefaultSettings returns the conventions of the national standards.
func DefaultSettings() Settings {
	return Settings{Signature: DER, UserID: DefaultUserID, Ciphertext: C1C3C2}
}

// SignatureEncoding is how a signature's r and s are written.
type SignatureEncoding string

// The signature encodings.
const (
	// DER is an ASN.1 sequence of two integers.
	DER SignatureEncoding = "der"
	// Raw is r then s, each padded on the left to 32 bytes.
	Raw SignatureEncoding = "raw"
)

var signatureEncodings = []SignatureEncoding{DER, Raw}

// UnmarshalText reads an encoding in any case.
func (e *SignatureEncoding) UnmarshalText(text []byte) error {
	return choose(e, text, signatureEncodings)
}

// CiphertextLayout is the order and form of a ciphertext's point (C1), data (C2) and hash (C3).
type CiphertextLayout string

// The layouts. A plain one starts with the byte 04 unless its name says otherwise.
const (
	C1C3C2     CiphertextLayout = "c1c3c2"
	C1C2C3     CiphertextLayout = "c1c2c3"
	C1C3C2No04 CiphertextLayout = "c1c3c2-no04"
	C1C2C3No04 CiphertextLayout = "c1c2c3-no04"
	// ASN1 is the sequence x, y, C3, C2, which OpenSSL writes.
	ASN1 CiphertextLayout = "asn1"
)

var ciphertextLayouts = []CiphertextLayout{C1C3C2, C1C2C3, C1C3C2No04, C1C2C3No04, ASN1}

// UnmarshalText reads a layout in any case.
func (l *CiphertextLayout) UnmarshalText(text []byte) error {
	return choose(l, text, ciphertextLayouts)
}

func choose[T ~string](into *T, text []byte, choices []T) error {
	word := T(strings.NewReplacer(".", "", "_", "-").Replace(strings.ToLower(protocol.Clean(string(text)))))
	if !slices.Contains(choices, word) {
		return fmt.Errorf("%.30q is not one of %q", text, choices)
	}
	*into = word
	return nil
}

// UserID is the signer's identity, which SM2 hashes into every signature.
type UserID string

// The user ids that need no agreement with the peer.
const (
	DefaultUserID UserID = "1234567812345678"
	// NoUserID stands for the empty id, which OpenSSL 3.0 uses unless it is given one.
	NoUserID UserID = "none"
)

const maxUserIDBytes = 256

// UnmarshalText reads a user id. An empty one is refused, because some peers
// take it for the default and others for no id at all.
func (u *UserID) UnmarshalText(text []byte) error {
	id := protocol.Clean(string(text))
	switch {
	case id == "":
		return fmt.Errorf("is empty: write %q for the standard user id, or %q for none", DefaultUserID, NoUserID)
	case len(id) > maxUserIDBytes || strings.ContainsFunc(id, unicode.IsControl):
		return fmt.Errorf("must be at most %d bytes, with no control characters", maxUserIDBytes)
	case strings.EqualFold(id, string(NoUserID)):
		id = string(NoUserID)
	}
	*u = UserID(id)
	return nil
}
