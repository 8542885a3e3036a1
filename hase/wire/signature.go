package wire

import (
	"bytes"
	"crypto"
	"crypto/ecdsa"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"errors"
	"fmt"

	"github.com/emmansun/gmsm/sm2"
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/bankgate/bankgate/internal/lenient"
	"github.com/bankgate/bankgate/protocol/sm"
)

// The ways in which a body fails. None quotes it, since it holds client data.
var (
	ErrEnvelope  = errors.New("the body is not a JSON object with a message and its signature")
	ErrSignature = errors.New("the signature does not verify")
	ErrMessage   = errors.New("the signed message has a malformed field")
)

// ParseEnvelope splits a body, and verifies nothing.
func ParseEnvelope(body []byte) (Envelope, error) {
	var e Envelope
	if lenient.Envelope(body, &e) != nil || e.Message.Kind() != '{' {
		return Envelope{}, ErrEnvelope
	}
	return e, nil
}

// Bytes returns the body, with the message untouched.
func (e Envelope) Bytes() []byte {
	// Marshalling would rewrite the message, so that takes the place of a stand-in afterwards.
	body, _ := json.Marshal(Envelope{Message: jsontext.Value("{}"), Signature: e.Signature})
	return bytes.Replace(body, []byte("{}"), e.Message, 1)
}

// Keys are one side's keys. Each is SM2 or RSA, and its kind picks the algorithm.
type Keys struct {
	Own   crypto.Signer
	Peers []crypto.PublicKey
	SM2   sm.Settings
}

// Seal signs a message.
func Seal[M Request | Reply](keys Keys, message M) (e Envelope, err error) {
	if e.Message, err = json.Marshal(message); err != nil {
		return Envelope{}, ErrMessage
	}
	switch key := keys.Own.(type) {
	case *sm2.PrivateKey:
		e.Signature, err = keys.SM2.Sign(key, e.Message)
	case *rsa.PrivateKey:
		digest := sha256.Sum256(e.Message)
		e.Signature, err = rsa.SignPKCS1v15(rand.Reader, key, crypto.SHA256, digest[:])
	default:
		err = fmt.Errorf("cannot sign with a %T", key)
	}
	return e, err
}

// Verify reports whether one of the peer's keys signed the message.
func (k Keys) Verify(e Envelope) bool {
	// A bank that writes a byte-order mark before its message may have signed that too.
	return k.verify(e.Message, e.Signature) || k.verify(lenient.Marked(e.Message), e.Signature)
}

func (k Keys) verify(message, signature []byte) bool {
	for _, peer := range k.Peers {
		err := ErrSignature
		switch key := peer.(type) {
		case *ecdsa.PublicKey:
			_, err = k.SM2.Verify([]*ecdsa.PublicKey{key}, message, signature)
		case *rsa.PublicKey:
			digest := sha256.Sum256(message)
			err = rsa.VerifyPKCS1v15(key, crypto.SHA256, digest[:], signature)
		}
		if err == nil {
			return true
		}
	}
	return false
}

// Open verifies a message and, only then, reads it.
func Open[M Request | Reply](keys Keys, e Envelope) (message M, err error) {
	if !keys.Verify(e) {
		return message, ErrSignature
	}
	if lenient.Message(e.Message, &message) != nil {
		return *new(M), ErrMessage
	}
	return message, nil
}
