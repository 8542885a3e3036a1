// Package storekey makes and reads the text of a store's key.
package storekey

import (
	"crypto/rand"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/bankgate/bankgate/protocol/keys"
)

const size = 32

// New returns the content of a new key's file.
func New() []byte {
	key := make([]byte, size)
	_, _ = rand.Read(key) // It never fails.
	return []byte(hex.EncodeToString(key) + "\n")
}

// Create writes a new key to a path, unless a file is there. It returns once the file would outlast a power cut, as what it seals will.
func Create(path string) error {
	if err := keys.WriteFile(path, New()); err != nil {
		return err
	}
	dir, err := os.Open(filepath.Dir(path))
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}

// Read returns the key in the text of a secret, or nil if that is empty. A passphrase is refused, since it could be guessed.
func Read(text string, err error) ([]byte, error) {
	if text = strings.Join(strings.Fields(text), ""); err != nil || text == "" {
		return nil, err
	}
	for _, decode := range []func(string) ([]byte, error){hex.DecodeString, base64.StdEncoding.DecodeString} {
		if key, err := decode(text); err == nil && len(key) == size {
			return key, nil
		}
	}
	return nil, errors.New("must be 32 random bytes in hexadecimal or Base64, as `openssl rand -hex 32` prints")
}
