package wire

import (
	"bytes"
	"errors"

	"github.com/ProtonMail/go-crypto/openpgp"
	"github.com/go-json-experiment/json"

	"github.com/bankgate/bankgate/internal/lenient"
	"github.com/bankgate/bankgate/internal/pgp"
)

// MaxMessageBytes bounds a message after decryption and decompression.
const MaxMessageBytes = 1 << 20

// The ways in which an envelope fails.
var (
	ErrEnvelope  = errors.New("the body is not a JSON envelope with a PGP message in Base64")
	ErrRecipient = pgp.ErrRecipient
	ErrSigner    = pgp.ErrSigner
	ErrTooLarge  = pgp.ErrTooLarge
)

// Envelope signs and encrypts one side's messages. A nil Envelope passes them through as they are.
type Envelope struct {
	// Own signs, and Others are further keys of this side's that may decrypt.
	Own    *openpgp.Entity
	Others openpgp.EntityList
	Peers  openpgp.EntityList
}

// SealRequest makes the body of a request.
func (e *Envelope) SealRequest(message []byte) ([]byte, error) {
	return e.wrap(message, func(armoured []byte) Body { return Body{RequestBase64: armoured} })
}

// SealReply makes the body of a reply.
func (e *Envelope) SealReply(message []byte) ([]byte, error) {
	return e.wrap(message, func(armoured []byte) Body { return Body{ResponseBase64: armoured} })
}

// OpenRequest returns the message in the body of a request, if a peer signed it.
func (e *Envelope) OpenRequest(body []byte) ([]byte, error) {
	return e.unwrap(body, func(b Body) []byte { return b.RequestBase64 })
}

// OpenReply returns the message in the body of a reply, if a peer signed it.
func (e *Envelope) OpenReply(body []byte) ([]byte, error) {
	return e.unwrap(body, func(b Body) []byte { return b.ResponseBase64 })
}

func (e *Envelope) wrap(message []byte, place func([]byte) Body) ([]byte, error) {
	if e == nil {
		return message, nil
	}
	armoured, err := e.Encrypt(message)
	if err != nil {
		return nil, err
	}
	return json.Marshal(place(armoured))
}

func (e *Envelope) unwrap(data []byte, pick func(Body) []byte) ([]byte, error) {
	if e == nil {
		return data, nil
	}
	var body Body
	if lenient.Envelope(data, &body) != nil || len(pick(body)) == 0 {
		return nil, ErrEnvelope
	}
	message, err := e.Decrypt(pick(body))
	if err != nil {
		return nil, err
	}
	return message, nil
}

// Encrypt signs a message and encrypts it for each peer key that is still
// valid, and for the sender, who can thus read a capture of it.
func (e *Envelope) Encrypt(message []byte) ([]byte, error) { return (*pgp.Keys)(e).Encrypt(message) }

// Decrypt opens a message, armoured or not, and verifies that a peer signed it. If only
// the signature is at fault it returns the message too, which must not be trusted.
func (e *Envelope) Decrypt(armoured []byte) ([]byte, error) {
	var message bytes.Buffer
	if marked := bytes.TrimLeft(armoured, lenient.BOM+" \t\r\n\x00"); bytes.HasPrefix(marked, []byte("-")) {
		armoured = marked
	}
	err := (*pgp.Keys)(e).Open(&message, bytes.NewReader(armoured), MaxMessageBytes)
	if _, whole := errors.AsType[pgp.UntrustedError](err); err != nil && !whole {
		return nil, err
	}
	return message.Bytes(), err
}
