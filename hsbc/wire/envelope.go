package wire

import (
	"bytes"
	"crypto"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/ProtonMail/go-crypto/openpgp"
	"github.com/ProtonMail/go-crypto/openpgp/armor"
	pgperrors "github.com/ProtonMail/go-crypto/openpgp/errors"
	"github.com/ProtonMail/go-crypto/openpgp/packet"
	"github.com/go-json-experiment/json"

	"github.com/bankgate/bankgate/internal/lenient"
)

const (
	// MaxMessageBytes bounds a message after decryption and decompression.
	MaxMessageBytes = 1 << 20
	// clockSkew is how far ahead of ours a signer's clock may be.
	clockSkew = 5 * time.Minute
)

// The ways in which an envelope fails.
var (
	ErrEnvelope  = errors.New("the body is not a JSON envelope with a PGP message in Base64")
	ErrRecipient = errors.New("the PGP message is encrypted for another key")
	ErrSigner    = errors.New("the PGP message is signed by a key that is not listed")
	ErrTooLarge  = fmt.Errorf("the PGP message is larger than %d bytes once opened", MaxMessageBytes)
)

// Envelope signs and encrypts one side's messages. A nil Envelope passes them through as they are.
type Envelope struct {
	// Own signs, and Others are further keys of this side's that may decrypt.
	Own    *openpgp.Entity
	Others openpgp.EntityList
	Peers  openpgp.EntityList
}

func (e *Envelope) ownKeys() openpgp.EntityList {
	return append(openpgp.EntityList{e.Own}, e.Others...)
}

// encrypting returns the keys that a message can be encrypted for now.
func encrypting(keys openpgp.EntityList) openpgp.EntityList {
	return slices.DeleteFunc(slices.Clone(keys), func(key *openpgp.Entity) bool {
		_, valid := key.EncryptionKey(time.Now())
		return !valid
	})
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
func (e *Envelope) Encrypt(message []byte) ([]byte, error) {
	recipients := encrypting(e.Peers)
	if len(recipients) == 0 {
		return nil, errors.New("every PGP key of the peer has expired or been revoked")
	}
	var out bytes.Buffer
	armoured, err := armor.Encode(&out, "PGP MESSAGE", nil)
	if err != nil {
		return nil, err
	}
	config := &packet.Config{DefaultCipher: packet.CipherAES256, DefaultHash: crypto.SHA256}
	plain, err := openpgp.Encrypt(armoured, append(recipients, encrypting(e.ownKeys())...), e.Own, &openpgp.FileHints{IsBinary: true}, config)
	if err != nil {
		return nil, err
	}
	_, err = plain.Write(message)
	err = errors.Join(err, plain.Close(), armoured.Close())
	return append(out.Bytes(), '\n'), err
}

// Decrypt opens a message, armoured or not, and verifies that a peer signed it. If only
// the signature is at fault it returns the message too, which must not be trusted.
func (e *Envelope) Decrypt(armoured []byte) ([]byte, error) {
	packets, err := unarmour(armoured)
	if err != nil {
		return nil, err
	}
	config := &packet.Config{
		Time: func() time.Time { return time.Now().Add(clockSkew) },
		// The packets round the message are compressed with it.
		MaxDecompressedMessageSize: new(int64(2 * MaxMessageBytes)),
	}
	details, err := openpgp.ReadMessage(packets, append(e.ownKeys(), e.Peers...), nil, config)
	switch {
	case errors.Is(err, pgperrors.ErrKeyIncorrect):
		return nil, ErrRecipient
	case err != nil:
		return nil, fmt.Errorf("the PGP message is damaged: %w", err)
	}
	message, err := io.ReadAll(io.LimitReader(details.UnverifiedBody, MaxMessageBytes+1))
	switch {
	case len(message) > MaxMessageBytes:
		return nil, ErrTooLarge
	case err != nil:
		return nil, fmt.Errorf("the PGP message is damaged: %w", err)
	}
	return message, e.vouch(details)
}

func unarmour(message []byte) (io.Reader, error) {
	// The first byte of every packet has its high bit set, and so has that of a byte-order mark.
	if len(message) > 0 && message[0] >= 0x80 && !bytes.HasPrefix(message, []byte(lenient.BOM)) {
		return bytes.NewReader(message), nil
	}
	block, err := armor.Decode(bytes.NewReader(lenient.Trim(message)))
	if err != nil {
		return nil, errors.New("the Base64 does not hold a PGP message")
	}
	return block.Body, nil
}

// vouch says why a message that was read to its end cannot be trusted.
func (e *Envelope) vouch(details *openpgp.MessageDetails) error {
	switch {
	case !details.IsEncrypted:
		return errors.New("the PGP message is not encrypted")
	case !details.IsSigned:
		return errors.New("the PGP message is not signed")
	case details.SignedBy == nil || len(e.Peers.KeysById(details.SignedByKeyId)) == 0:
		return fmt.Errorf("%w: %016X", ErrSigner, details.SignedByKeyId)
	case details.SignatureError != nil:
		return fmt.Errorf("the PGP signature does not verify: %w", details.SignatureError)
	case details.Signature == nil || details.Signature.Hash.Size() < crypto.SHA256.Size():
		return errors.New("the PGP signature must use SHA-256 or a longer hash")
	}
	return nil
}
