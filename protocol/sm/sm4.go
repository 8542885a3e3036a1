package sm

import (
	"bytes"
	"crypto/cipher"
	"crypto/rand"
	"fmt"
	"slices"

	"github.com/emmansun/gmsm/sm4"
)

// SM4KeyBytes is the length of an SM4 key.
const SM4KeyBytes = 16

// SM4 encrypts in CBC mode with PKCS #7 padding. A ciphertext starts with its
// random 16-byte IV. It is safe for concurrent use.
//
// CBC proves nothing about the sender: verify a signature over the ciphertext before decrypting it.
type SM4 struct {
	block cipher.Block
}

// NewSM4Key returns a random key.
func NewSM4Key() []byte {
	key := make([]byte, SM4KeyBytes)
	rand.Read(key)
	return key
}

// NewSM4 returns the cipher for a key of [SM4KeyBytes].
func NewSM4(key []byte) (*SM4, error) {
	block, err := sm4.NewCipher(key)
	if err != nil {
		return nil, fmt.Errorf("an SM4 key has %d bytes, not %d", SM4KeyBytes, len(key))
	}
	return &SM4{block: block}, nil
}

// Encrypt appends the ciphertext to dst, which must not overlap plaintext.
func (c *SM4) Encrypt(dst, plaintext []byte) []byte {
	padding := sm4.BlockSize - len(plaintext)%sm4.BlockSize
	start, size := len(dst), sm4.BlockSize+len(plaintext)+padding
	dst = slices.Grow(dst, size)[:start+size]
	iv, body := dst[start:start+sm4.BlockSize], dst[start+sm4.BlockSize:]
	rand.Read(iv)
	for i := copy(body, plaintext); i < len(body); i++ {
		body[i] = byte(padding)
	}
	cipher.NewCBCEncrypter(c.block, iv).CryptBlocks(body, body)
	return dst
}

// Decrypt returns the plaintext, or [ErrDecrypt].
func (c *SM4) Decrypt(ciphertext []byte) ([]byte, error) {
	if len(ciphertext) < 2*sm4.BlockSize || len(ciphertext)%sm4.BlockSize != 0 {
		return nil, ErrDecrypt
	}
	padded := make([]byte, len(ciphertext)-sm4.BlockSize)
	cipher.NewCBCDecrypter(c.block, ciphertext[:sm4.BlockSize]).CryptBlocks(padded, ciphertext[sm4.BlockSize:])
	last := padded[len(padded)-1:]
	padding := int(last[0])
	if padding == 0 || padding > sm4.BlockSize || bytes.Count(padded[len(padded)-padding:], last) != padding {
		return nil, ErrDecrypt
	}
	return padded[:len(padded)-padding], nil
}
