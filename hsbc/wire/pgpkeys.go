package wire

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/ProtonMail/go-crypto/openpgp"
	"github.com/ProtonMail/go-crypto/openpgp/armor"
	"github.com/ProtonMail/go-crypto/openpgp/packet"

	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/keys"
	"github.com/bankgate/bankgate/protocol/textfile"
)

const (
	maxKeyFileBytes = 1 << 20
	minRSABits      = 2048
)

// readKeyFile returns a binary file as it is, and a text file as an editor may have left it, tidied.
func readKeyFile(path string) (data []byte, isText bool, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, false, err
	}
	defer file.Close()
	if data, err = io.ReadAll(io.LimitReader(file, maxKeyFileBytes+1)); err != nil {
		return nil, false, err
	}
	if len(data) > maxKeyFileBytes {
		return nil, false, fmt.Errorf("%s is larger than %d bytes", path, maxKeyFileBytes)
	}
	text, notText := textfile.Decode(data)
	if notText != nil || !strings.Contains(text, "-") {
		return data, false, nil
	}
	var tidy []byte
	for line := range strings.Lines(text) {
		tidy = append(append(tidy, protocol.Trim(line)...), '\n')
	}
	return tidy, true, nil
}

func readPGP(path string) (openpgp.EntityList, error) {
	data, isText, err := readKeyFile(path)
	if err != nil {
		return nil, err
	}
	blocks, read := [][]byte{data}, openpgp.ReadKeyRing
	if begin := []byte("-----BEGIN PGP"); isText {
		blocks, read = bytes.Split(data, begin)[1:], openpgp.ReadArmoredKeyRing
		for i := range blocks {
			blocks[i] = append(bytes.Clone(begin), blocks[i]...)
		}
	}
	var entities openpgp.EntityList
	for _, block := range blocks {
		more, err := read(bytes.NewReader(block))
		if err != nil {
			// The parser's message may quote the file, and so a secret key.
			return nil, fmt.Errorf("%s is not a PGP key, or is damaged: export it again with gpg --armor", path)
		}
		entities = append(entities, more...)
	}
	if len(entities) == 0 {
		return nil, fmt.Errorf("%s holds no PGP key", path)
	}
	return entities, nil
}

// LoadOwnKey loads a PGP secret key, armoured or binary. Problems and its expiry go to the loader under name.
func LoadOwnKey(loader *keys.Loader, name, path, password string) *openpgp.Entity {
	entities, err := readPGP(path)
	switch {
	case err != nil:
	case len(entities) > 1:
		err = fmt.Errorf("%s holds %d keys, and must hold one", path, len(entities))
	case entities[0].PrivateKey == nil:
		err = fmt.Errorf("%s holds a public key where the secret key belongs", path)
	case entities[0].DecryptPrivateKeys([]byte(password)) != nil:
		err = fmt.Errorf("%s: %w", path, keys.ErrPassword)
	default:
		err = checkUsable(loader, name, path, entities[0])
	}
	if loader.Check(name, err); err != nil {
		return nil
	}
	return entities[0]
}

// LoadPeerKeys loads the PGP public keys in some files. Problems and expiries go to the loader under name.
func LoadPeerKeys[P ~string](loader *keys.Loader, name string, paths []P) (peers openpgp.EntityList) {
	if len(paths) == 0 {
		loader.Check(name, errors.New("name at least one PGP public key"))
	}
	for _, path := range paths {
		entities, err := readPGP(string(path))
		loader.Check(name, err)
		for _, entity := range entities {
			if entity.PrivateKey != nil {
				loader.Check(name, fmt.Errorf("%s holds a secret key where a public key belongs", path))
			}
			loader.Check(name, checkUsable(loader, name, string(path), entity))
		}
		peers = append(peers, entities...)
	}
	return peers
}

// checkUsable says why a key cannot both sign and encrypt today, and records when it no longer will.
func checkUsable(loader *keys.Loader, name, path string, entity *openpgp.Entity) error {
	now := time.Now().Add(clockSkew)
	primary, _ := entity.PrimarySelfSignature()
	if end, ends := expiry(entity.PrimaryKey, primary); ends && end.Before(now) {
		return fmt.Errorf("%s: the key expired on %s: replace it", path, end.Format(time.DateOnly))
	}
	signing, signs := entity.SigningKey(now)
	encrypting, encrypts := entity.EncryptionKey(now)
	if !signs || !encrypts {
		return fmt.Errorf("%s: the key must be able both to sign and to encrypt; a part of it is missing, expired or revoked", path)
	}
	var first time.Time
	for _, key := range []openpgp.Key{{PublicKey: entity.PrimaryKey, SelfSignature: primary}, signing, encrypting} {
		if bits, _ := key.PublicKey.BitLength(); key.PublicKey.PubKeyAlgo == packet.PubKeyAlgoRSA && bits < minRSABits {
			return fmt.Errorf("%s: the key has %d bits, and must have at least %d", path, bits, minRSABits)
		}
		if end, ends := expiry(key.PublicKey, key.SelfSignature); ends && (first.IsZero() || end.Before(first)) {
			first = end
		}
	}
	if !first.IsZero() {
		loader.Expiries = append(loader.Expiries, keys.Expiry{Name: name, NotAfter: first})
	}
	return nil
}

func expiry(key *packet.PublicKey, binding *packet.Signature) (time.Time, bool) {
	if binding == nil || binding.KeyLifetimeSecs == nil || *binding.KeyLifetimeSecs == 0 {
		return time.Time{}, false
	}
	return key.CreationTime.Add(time.Duration(*binding.KeyLifetimeSecs) * time.Second), true
}

// WritePGPKey generates a Curve25519 key at keyPath unless one is there, and
// writes its public half to publicPath unless that exists.
func WritePGPKey(owner, keyPath, publicPath string) error {
	config := &packet.Config{Algorithm: packet.PubKeyAlgoEdDSA, DefaultCipher: packet.CipherAES256}
	fresh, err := openpgp.NewEntity(owner, "", "", config)
	if err != nil {
		return err
	}
	if err := writeArmoured(keyPath, openpgp.PrivateKeyType, func(w io.Writer) error { return fresh.SerializePrivate(w, config) }); err != nil {
		return err
	}
	kept, err := readPGP(keyPath)
	if err != nil {
		return err
	}
	return writeArmoured(publicPath, openpgp.PublicKeyType, kept[0].Serialize)
}

func writeArmoured(path, kind string, write func(io.Writer) error) error {
	var out bytes.Buffer
	armoured, err := armor.Encode(&out, kind, nil)
	if err == nil {
		err = errors.Join(write(armoured), armoured.Close())
	}
	if err != nil {
		return err
	}
	return keys.WriteFile(path, append(out.Bytes(), '\n'))
}
