package sm

import (
	"cmp"
	"crypto/ecdsa"
	"crypto/rand"
	"encoding/asn1"
	"errors"
	"fmt"
	"math/big"

	"github.com/emmansun/gmsm/sm2"
	"github.com/emmansun/gmsm/sm3"
)

// ErrSignature means that no listed key made the signature over these bytes.
var ErrSignature = errors.New("the SM2 signature does not verify")

const scalarBytes = 32

type signatureParts struct{ R, S *big.Int }

// Sign signs a message.
func (s Settings) Sign(key *sm2.PrivateKey, message []byte) ([]byte, error) {
	digest, err := s.digest(&key.PublicKey, message)
	if err != nil {
		return nil, fmt.Errorf("signing with SM2: %w", err)
	}
	der, err := sm2.SignASN1(rand.Reader, key, digest, nil)
	if err != nil {
		return nil, fmt.Errorf("signing with SM2: %w", err)
	}
	if s.Signature != Raw {
		return der, nil
	}
	var parts signatureParts
	if _, err := asn1.Unmarshal(der, &parts); err != nil {
		return nil, fmt.Errorf("signing with SM2: %w", err)
	}
	raw := make([]byte, 2*scalarBytes)
	parts.R.FillBytes(raw[:scalarBytes])
	parts.S.FillBytes(raw[scalarBytes:])
	return raw, nil
}

// Verify returns the key among keys that signed the message, or [ErrSignature].
// A peer that is changing its key is listed with both.
func (s Settings) Verify(keys []*ecdsa.PublicKey, message, signature []byte) (*ecdsa.PublicKey, error) {
	for _, key := range keys {
		if digest, err := s.digest(key, message); err == nil && s.verifyDigest(key, digest, signature) {
			return key, nil
		}
	}
	return nil, ErrSignature
}

func (s Settings) verifyDigest(key *ecdsa.PublicKey, digest, signature []byte) bool {
	if s.Signature != Raw {
		return sm2.VerifyASN1(key, digest, signature)
	}
	return len(signature) == 2*scalarBytes && sm2.Verify(key, digest,
		new(big.Int).SetBytes(signature[:scalarBytes]), new(big.Int).SetBytes(signature[scalarBytes:]))
}

// digest returns SM3(ZA ‖ message), where ZA binds the signer's key and user id.
func (s Settings) digest(key *ecdsa.PublicKey, message []byte) ([]byte, error) {
	if !sm2.IsSM2PublicKey(key) {
		return nil, errors.New("the key is not an SM2 key")
	}
	hash := sm3.New()
	if s.UserID == NoUserID {
		hash.Write(anonymousZA(key))
	} else {
		za, err := sm2.CalculateZA(key, []byte(cmp.Or(s.UserID, DefaultUserID)))
		if err != nil {
			return nil, err
		}
		hash.Write(za)
	}
	hash.Write(message)
	return hash.Sum(nil), nil
}

// anonymousZA is ZA for the empty user id, which gmsm would replace with the default.
func anonymousZA(key *ecdsa.PublicKey) []byte {
	curve := key.Params()
	a := new(big.Int).Sub(curve.P, big.NewInt(3))
	hash := sm3.New()
	hash.Write([]byte{0, 0}) // The id's length in bits.
	//nolint:staticcheck // The standard library has no other access to a point on this curve.
	for _, n := range []*big.Int{a, curve.B, curve.Gx, curve.Gy, key.X, key.Y} {
		hash.Write(n.FillBytes(make([]byte, scalarBytes)))
	}
	return hash.Sum(nil)
}
