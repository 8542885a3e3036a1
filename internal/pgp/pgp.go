// Package pgp signs and encrypts what goes to a bank, and opens what comes back.
package pgp

import (
	"bufio"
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

	"github.com/bankgate/bankgate/internal/lenient"
)

// clockSkew is how far ahead of ours a signer's clock may be.
const clockSkew = 5 * time.Minute

// The ways in which a message fails.
var (
	ErrRecipient = errors.New("the PGP message is encrypted for another key")
	ErrSigner    = errors.New("the PGP message is signed by a key that is not listed")
	ErrTooLarge  = errors.New("the PGP message is too large once opened")
)

// Keys are one side's keys, and those of its peer.
type Keys struct {
	// Own signs, and Others are further keys of this side's that may decrypt.
	Own    *openpgp.Entity
	Others openpgp.EntityList
	Peers  openpgp.EntityList
}

func (k *Keys) ownKeys() openpgp.EntityList {
	return append(openpgp.EntityList{k.Own}, k.Others...)
}

// encrypting returns the keys that a message can be encrypted for now.
func encrypting(keys openpgp.EntityList) openpgp.EntityList {
	return slices.DeleteFunc(slices.Clone(keys), func(key *openpgp.Entity) bool {
		_, valid := key.EncryptionKey(time.Now())
		return !valid
	})
}

// Encrypt signs a message and encrypts it for each peer key that is still
// valid, and for the sender, who can thus read a capture of it.
func (k *Keys) Encrypt(message []byte) ([]byte, error) {
	recipients := encrypting(k.Peers)
	if len(recipients) == 0 {
		return nil, errors.New("every PGP key of the peer has expired or been revoked")
	}
	var out bytes.Buffer
	armoured, err := armor.Encode(&out, "PGP MESSAGE", nil)
	if err != nil {
		return nil, err
	}
	config := &packet.Config{DefaultCipher: packet.CipherAES256, DefaultHash: crypto.SHA256}
	plain, err := openpgp.Encrypt(armoured, append(recipients, encrypting(k.ownKeys())...), k.Own, &openpgp.FileHints{IsBinary: true}, config)
	if err != nil {
		return nil, err
	}
	_, err = plain.Write(message)
	err = errors.Join(err, plain.Close(), armoured.Close())
	return append(out.Bytes(), '\n'), err
}

// Open decrypts a message, armoured or not, of at most limit bytes once opened, and verifies that a peer signed it.
// The signature comes last, so nothing written to out may be trusted until Open has returned nil.
func (k *Keys) Open(out io.Writer, message io.Reader, limit int64) error {
	packets, err := unarmour(bufio.NewReader(message))
	if err != nil {
		return err
	}
	config := &packet.Config{
		Time: func() time.Time { return time.Now().Add(clockSkew) },
		// The packets round the message are compressed with it.
		MaxDecompressedMessageSize: new(2 * limit),
	}
	details, err := openpgp.ReadMessage(packets, append(k.ownKeys(), k.Peers...), nil, config)
	switch {
	case errors.Is(err, pgperrors.ErrKeyIncorrect):
		return ErrRecipient
	case err != nil:
		return fmt.Errorf("the PGP message is damaged: %w", err)
	}
	size, err := io.Copy(out, io.LimitReader(details.UnverifiedBody, limit+1))
	switch {
	case size > limit:
		return ErrTooLarge
	case err != nil:
		return fmt.Errorf("the PGP message is damaged: %w", err)
	}
	if err := k.vouch(details); err != nil {
		return UntrustedError{err}
	}
	return nil
}

// UntrustedError is the error for a message that could be read whole, and whose sender is not proven.
type UntrustedError struct{ error }

func (u UntrustedError) Unwrap() error { return u.error }

func unarmour(message *bufio.Reader) (io.Reader, error) {
	start, _ := message.Peek(len(lenient.BOM)) // A shorter message fails below.
	if string(start) == lenient.BOM {
		_, _ = message.Discard(len(start))
	} else if len(start) > 0 && start[0] >= 0x80 {
		return message, nil // The first byte of every packet has its high bit set.
	}
	block, err := armor.Decode(message)
	if err != nil {
		return nil, errors.New("it is not a PGP message")
	}
	return block.Body, nil
}

// vouch says why a message that was read to its end cannot be trusted.
func (k *Keys) vouch(details *openpgp.MessageDetails) error {
	switch {
	case !details.IsEncrypted:
		return errors.New("the PGP message is not encrypted")
	case !details.IsSigned:
		return errors.New("the PGP message is not signed")
	case details.SignedBy == nil || len(k.Peers.KeysById(details.SignedByKeyId)) == 0:
		return fmt.Errorf("%w: %016X", ErrSigner, details.SignedByKeyId)
	case details.SignatureError != nil:
		return fmt.Errorf("the PGP signature does not verify: %w", details.SignatureError)
	case details.Signature == nil || details.Signature.Hash.Size() < crypto.SHA256.Size():
		return errors.New("the PGP signature must use SHA-256 or a longer hash")
	}
	return nil
}
