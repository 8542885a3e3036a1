package sm

import (
	"cmp"
	"crypto/ecdsa"
	"encoding/asn1"
	"fmt"
	"strings"

	"github.com/emmansun/gmsm/sm2"
	"github.com/emmansun/gmsm/sm3"
)

// ExplainSignature says why a signature fails under s, naming the settings
// that would fit as keys of a config section such as "cmb". It returns "" for
// a signature that verifies.
func (s Settings) ExplainSignature(section string, keys []*ecdsa.PublicKey, message, signature []byte) string {
	if _, err := s.Verify(keys, message, signature); err == nil {
		return ""
	}
	s.Signature, s.UserID = cmp.Or(s.Signature, DER), cmp.Or(s.UserID, DefaultUserID)
	bare := sm3.Sum(message)
	for _, encoding := range signatureEncodings {
		for _, id := range []UserID{s.UserID, DefaultUserID, NoUserID} {
			if _, err := (Settings{Signature: encoding, UserID: id}).Verify(keys, message, signature); err != nil {
				continue
			}
			var changes []string
			if encoding != s.Signature {
				changes = append(changes, fmt.Sprintf("%s.sm2_signature = %q", section, encoding))
			}
			if id != s.UserID {
				changes = append(changes, fmt.Sprintf("%s.sm2_user_id = %q", section, id))
			}
			return "the signature fails as configured, and verifies with " + strings.Join(changes, " and ")
		}
		for _, key := range keys {
			if (Settings{Signature: encoding}).verifyDigest(key, bare[:], signature) {
				return "the signature is over the bare SM3 hash, without the signer's key and user id (ZA): the sender does not follow GB/T 32918, and no setting fits"
			}
		}
	}
	if rest, err := asn1.Unmarshal(signature, new(signatureParts)); (err != nil || len(rest) > 0) && len(signature) != 2*scalarBytes {
		return fmt.Sprintf("the signature's %d bytes are neither DER nor 64 bytes of r and s: it was cut, or the sender does not pad r and s", len(signature))
	}
	return fmt.Sprintf("the signature fails under every encoding and the usual user ids: the message was altered, "+
		"it was signed with another key, or the sender has an id of its own for %s.sm2_user_id", section)
}

// ExplainCiphertext says why a ciphertext does not decrypt under s, naming the
// layout that would fit as a key of a config section. It returns the plaintext
// if any layout fits, and no explanation if the configured one does.
func (s Settings) ExplainCiphertext(section string, key *sm2.PrivateKey, ciphertext []byte) (plaintext []byte, explanation string) {
	if plaintext, err := s.Decrypt(key, ciphertext); err == nil {
		return plaintext, ""
	}
	for _, layout := range ciphertextLayouts {
		if plaintext, err := (Settings{Ciphertext: layout}).Decrypt(key, ciphertext); err == nil {
			return plaintext, fmt.Sprintf("the ciphertext fails as configured, and decrypts with %s.sm2_ciphertext = %q", section, layout)
		}
	}
	return nil, "the ciphertext fails in every layout: it was altered, or encrypted for another key"
}
