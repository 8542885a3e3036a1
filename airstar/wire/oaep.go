package wire

import (
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	_ "crypto/sha1" //nolint:gosec // The bank's OAEP hash, where collisions do not matter.
	_ "crypto/sha256"
	_ "crypto/sha512"
	"errors"
	"fmt"
	"slices"

	"github.com/bankgate/bankgate/conf"
)

// maxBlocks bounds the RSA blocks of a message, and so the work of opening one.
const maxBlocks = 1024

// errDecrypt means that a ciphertext is damaged, made with other hashes or meant for another key.
var errDecrypt = errors.New("the message does not decrypt")

// Hashes returns the hashes that OAEP may use, by their names in the config.
func Hashes() map[conf.Hash]crypto.Hash {
	return map[conf.Hash]crypto.Hash{"sha1": crypto.SHA1, "sha256": crypto.SHA256, "sha384": crypto.SHA384, "sha512": crypto.SHA512}
}

// OAEP cuts a plaintext into blocks, encrypts each with RSA-OAEP and joins the results.
type OAEP struct {
	BlockBytes int
	Hash       crypto.Hash
	MGF1Hash   crypto.Hash
}

// Check says why the settings do not suit a key, or returns nil.
func (o OAEP) Check(key *rsa.PublicKey) error {
	if !o.Hash.Available() || !o.MGF1Hash.Available() {
		return errors.New("the OAEP and MGF1 hashes must be set")
	}
	if most := key.Size() - 2*o.Hash.Size() - 2; o.BlockBytes < 1 || o.BlockBytes > most {
		return fmt.Errorf("must be from 1 to %d for a %d-bit key with %s", most, key.N.BitLen(), o.Hash)
	}
	return nil
}

// Encrypt encrypts for the holder of key.
func (o OAEP) Encrypt(key *rsa.PublicKey, plaintext []byte) ([]byte, error) {
	if err := o.Check(key); err != nil {
		return nil, err
	}
	if len(plaintext) > maxBlocks*o.BlockBytes {
		return nil, fmt.Errorf("a message of %d bytes needs more than %d blocks", len(plaintext), maxBlocks)
	}
	var ciphertext []byte
	for block := range slices.Chunk(plaintext, o.BlockBytes) {
		sealed, err := rsa.EncryptOAEPWithOptions(rand.Reader, key, block, &rsa.OAEPOptions{Hash: o.Hash, MGFHash: o.MGF1Hash})
		if err != nil {
			return nil, err
		}
		ciphertext = append(ciphertext, sealed...)
	}
	return ciphertext, nil
}

// Decrypt returns the plaintext, whatever its sender's block size, or errDecrypt.
func (o OAEP) Decrypt(key *rsa.PrivateKey, ciphertext []byte) ([]byte, error) {
	if len(ciphertext) == 0 || len(ciphertext)%key.Size() != 0 || len(ciphertext) > maxBlocks*key.Size() {
		return nil, errDecrypt
	}
	var plaintext []byte
	for sealed := range slices.Chunk(ciphertext, key.Size()) {
		block, err := key.Decrypt(nil, sealed, &rsa.OAEPOptions{Hash: o.Hash, MGFHash: o.MGF1Hash})
		if err != nil {
			return nil, errDecrypt
		}
		plaintext = append(plaintext, block...)
	}
	return plaintext, nil
}
