package keys

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"fmt"

	"github.com/emmansun/gmsm/sm2"
)

// Kind is a key's algorithm.
type Kind string

// The kinds of key.
const (
	SM2 Kind = "SM2"
	// RSA keys are generated with 2,048 bits.
	RSA Kind = "RSA"
	// ECDSA keys are generated on P-256.
	ECDSA Kind = "ECDSA"
	// Other is every kind that no bank uses.
	Other Kind = "of another kind"
)

// KindOf tells the kind of a public key.
func KindOf(key crypto.PublicKey) Kind {
	switch key := key.(type) {
	case *rsa.PublicKey:
		return RSA
	case *ecdsa.PublicKey:
		if sm2.IsSM2PublicKey(key) {
			return SM2
		}
		return ECDSA
	}
	return Other
}

func (k Kind) generate() (crypto.Signer, error) {
	switch k {
	case SM2:
		return sm2.GenerateKey(rand.Reader)
	case RSA:
		return rsa.GenerateKey(rand.Reader, minRSABits)
	case ECDSA:
		return ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	default:
		return nil, fmt.Errorf("cannot generate a key %s", k)
	}
}
