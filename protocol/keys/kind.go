package keys

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"fmt"
	"slices"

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

// SameSM2 reports whether two loads of an SM2 link have the same key of ours, which may be nil, and the same keys of the bank's.
func SameSM2(own, otherOwn *sm2.PrivateKey, peers, otherPeers []*ecdsa.PublicKey) bool {
	sameOwn := own == otherOwn || own != nil && otherOwn != nil && own.Equal(otherOwn)
	return sameOwn && slices.EqualFunc(peers, otherPeers, func(a, b *ecdsa.PublicKey) bool { return a.Equal(b) })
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
