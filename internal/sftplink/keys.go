package sftplink

import (
	"bytes"
	"crypto/ed25519"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"

	"golang.org/x/crypto/ssh"

	"github.com/bankgate/bankgate/internal/keyfile"
	"github.com/bankgate/bankgate/protocol/keys"
)

// LoadKey loads a private key as OpenSSH or OpenSSL writes it.
func LoadKey(path, password string) (ssh.Signer, error) {
	data, _, err := keyfile.Read(path)
	if err != nil {
		return nil, err
	}
	signer, err := ssh.ParsePrivateKey(data)
	if _, locked := errors.AsType[*ssh.PassphraseMissingError](err); locked {
		if signer, err = ssh.ParsePrivateKeyWithPassphrase(data, []byte(password)); password == "" || errors.Is(err, x509.IncorrectPasswordError) {
			return nil, fmt.Errorf("%s: %w", path, keys.ErrPassword)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("%s is not an SSH private key: %w", path, err)
	}
	return signer, nil
}

// LoadPublicKeys loads the keys in a .pub or known_hosts file, whatever hosts it names.
func LoadPublicKeys(path string) (found []ssh.PublicKey, err error) {
	data, _, err := keyfile.Read(path)
	if err != nil {
		return nil, err
	}
	for i, line := range bytes.Split(data, []byte("\n")) {
		if len(line) == 0 || line[0] == '#' {
			continue
		}
		// The hosts of a known_hosts line stand where an authorized key has its options.
		key, _, _, _, err := ssh.ParseAuthorizedKey(line)
		if err != nil || line[0] == '@' {
			return nil, fmt.Errorf(`%s: line %d is not a public key such as "ssh-ed25519 AAAA..."`, path, i+1)
		}
		found = append(found, key)
	}
	if len(found) == 0 {
		return nil, fmt.Errorf("%s holds no SSH public key", path)
	}
	return found, nil
}

// WriteKey generates an Ed25519 key at keyPath unless one is there, and
// writes its public half to publicPath unless that exists.
func WriteKey(keyPath, publicPath string) error {
	_, fresh, err := ed25519.GenerateKey(nil)
	if err != nil {
		return err
	}
	block, err := ssh.MarshalPrivateKey(fresh, "")
	if err != nil {
		return err
	}
	if err := keys.WriteFile(keyPath, pem.EncodeToMemory(block)); err != nil {
		return err
	}
	kept, err := LoadKey(keyPath, "")
	if err != nil {
		return err
	}
	return keys.WriteFile(publicPath, ssh.MarshalAuthorizedKey(kept.PublicKey()))
}
