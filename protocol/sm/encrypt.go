package sm

import (
	"crypto/ecdsa"
	"crypto/rand"
	"errors"
	"fmt"

	"github.com/emmansun/gmsm/sm2"
)

// ErrDecrypt means that a ciphertext is damaged, laid out otherwise or meant for another key.
var ErrDecrypt = errors.New("the ciphertext does not decrypt")

const (
	uncompressedPoint = 0x04
	asn1Sequence      = 0x30
)

// Encrypt encrypts at least one byte for the holder of key.
func (s Settings) Encrypt(key *ecdsa.PublicKey, plaintext []byte) ([]byte, error) {
	if len(plaintext) == 0 {
		return nil, errors.New("SM2 cannot encrypt an empty message")
	}
	options := sm2.NewPlainEncrypterOpts(sm2.MarshalUncompressed, sm2.C1C3C2)
	if s.Ciphertext == ASN1 {
		options = sm2.ASN1EncrypterOpts
	} else if s.Ciphertext.hashLast() {
		options = sm2.NewPlainEncrypterOpts(sm2.MarshalUncompressed, sm2.C1C2C3)
	}
	ciphertext, err := sm2.Encrypt(rand.Reader, key, plaintext, options)
	if err != nil {
		return nil, fmt.Errorf("encrypting with SM2: %w", err)
	}
	if s.Ciphertext.bare() {
		ciphertext = ciphertext[1:]
	}
	return ciphertext, nil
}

// Decrypt returns the plaintext, or [ErrDecrypt].
func (s Settings) Decrypt(key *sm2.PrivateKey, ciphertext []byte) ([]byte, error) {
	if s.Ciphertext.bare() {
		ciphertext = append([]byte{uncompressedPoint}, ciphertext...)
	}
	// gmsm picks a layout by the first byte, so the configured one is enforced here.
	first := byte(uncompressedPoint)
	if s.Ciphertext == ASN1 {
		first = asn1Sequence
	}
	if len(ciphertext) == 0 || ciphertext[0] != first {
		return nil, ErrDecrypt
	}
	order := sm2.C1C3C2
	if s.Ciphertext.hashLast() {
		order = sm2.C1C2C3
	}
	plaintext, err := key.Decrypt(nil, ciphertext, sm2.NewPlainDecrypterOpts(order))
	if err != nil {
		return nil, ErrDecrypt
	}
	return plaintext, nil
}

func (l CiphertextLayout) bare() bool     { return l == C1C3C2No04 || l == C1C2C3No04 }
func (l CiphertextLayout) hashLast() bool { return l == C1C2C3 || l == C1C2C3No04 }
