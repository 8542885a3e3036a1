package wire

import (
	"github.com/ProtonMail/go-crypto/openpgp"
	"golang.org/x/crypto/ssh"

	"github.com/bankgate/bankgate/internal/pgp"
	"github.com/bankgate/bankgate/internal/sftplink"
	"github.com/bankgate/bankgate/protocol/keys"
)

// LoadOwnKey loads a PGP secret key that can both sign and decrypt, armoured
// or binary. Problems and its expiry go to the loader under name.
func LoadOwnKey(loader *keys.Loader, name, path, password string) *openpgp.Entity {
	signer, _ := pgp.ChooseOwnKeys(loader, name, path, pgp.LoadSecretKeys(loader, name, path, password))
	return signer
}

// LoadPeerKeys loads the PGP public keys in some files. Between them they must be able to sign and to encrypt.
// Problems, warnings and expiries go to the loader under name.
func LoadPeerKeys[P ~string](loader *keys.Loader, name string, paths []P) openpgp.EntityList {
	return pgp.LoadPeerKeys(loader, name, paths)
}

// WritePGPKey generates an RSA key of 2,048 bits at keyPath unless one is there,
// and writes its public half to publicPath unless that exists.
func WritePGPKey(owner, keyPath, publicPath string) error {
	return pgp.WriteKey(owner, keyPath, publicPath)
}

// LoadSSHKey loads a private key as OpenSSH or OpenSSL writes it.
func LoadSSHKey(path, password string) (ssh.Signer, error) { return sftplink.LoadKey(path, password) }

// LoadSSHPublicKeys loads the keys in a .pub or known_hosts file, whatever hosts it names.
func LoadSSHPublicKeys(path string) ([]ssh.PublicKey, error) { return sftplink.LoadPublicKeys(path) }

// WriteSSHKey generates an Ed25519 key at keyPath unless one is there, and
// writes its public half to publicPath unless that exists.
func WriteSSHKey(keyPath, publicPath string) error { return sftplink.WriteKey(keyPath, publicPath) }
