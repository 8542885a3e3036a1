package pgp

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/ProtonMail/go-crypto/openpgp"
	"github.com/ProtonMail/go-crypto/openpgp/packet"

	"github.com/bankgate/bankgate/protocol/keys"
)

const minRSABits = 2048

// LoadSecretKeys loads and unlocks the PGP secret keys in a file. A problem goes to the loader under name.
func LoadSecretKeys(loader *keys.Loader, name, path, password string) openpgp.EntityList {
	entities, err := readPGP(path)
	for _, entity := range entities {
		switch {
		case entity.PrivateKey == nil:
			err = fmt.Errorf("%s holds a public key where the secret key belongs", path)
		case entity.DecryptPrivateKeys([]byte(password)) != nil:
			err = fmt.Errorf("%s: %w", path, keys.ErrPassword)
		}
	}
	if loader.Check(name, err); err != nil {
		return nil
	}
	return entities
}

// ChooseOwnKeys picks the first of a file's keys that can sign, and proves that
// it or another can decrypt. Those in second only decrypt. After a problem, or for no keys, it returns nil.
func ChooseOwnKeys(
	loader *keys.Loader, name, path string, own openpgp.EntityList, second ...*openpgp.Entity,
) (signer *openpgp.Entity, others openpgp.EntityList) {
	if len(own) == 0 {
		return nil, nil
	}
	usable, lapsed := sift(loader, name, path, own)
	signs := slices.IndexFunc(usable, reallySigns)
	decrypts := slices.ContainsFunc(slices.Concat(usable, second), reallyDecrypts)
	loader.Lapsed(name, signs >= 0 && decrypts, lapsed...)
	switch {
	case len(usable) == 0:
	case signs < 0:
		loader.Check(name, fmt.Errorf("%s: no key in it can sign: the part that signs, or its secret, is missing, expired or revoked", path))
	case !decrypts:
		loader.Check(name, fmt.Errorf("%s: our keys must be able both to sign and to encrypt, and none can decrypt: "+
			"that part, or its secret, is missing, expired or revoked", path))
	default:
		signer = usable[signs]
		return signer, slices.DeleteFunc(slices.Concat(own, second), func(key *openpgp.Entity) bool { return key == signer })
	}
	return nil, nil
}

// reallySigns tries the key, since an export may hold a stub in place of the secret.
func reallySigns(key *openpgp.Entity) bool {
	signing, able := key.SigningKey(time.Now())
	return able && hasSecret(signing) && openpgp.DetachSign(io.Discard, key, strings.NewReader("trial"), nil) == nil
}

func reallyDecrypts(key *openpgp.Entity) bool {
	encrypting, able := key.EncryptionKey(time.Now())
	return able && hasSecret(encrypting)
}

func hasSecret(key openpgp.Key) bool { return key.PrivateKey != nil && !key.PrivateKey.Dummy() }

// LoadPeerKeys loads the PGP public keys in some files. Between them they must be able to sign and to encrypt.
// Problems, warnings and expiries go to the loader under name.
func LoadPeerKeys[P ~string](loader *keys.Loader, name string, paths []P) (peers openpgp.EntityList) {
	if len(paths) == 0 {
		loader.Check(name, errors.New("name at least one PGP public key"))
	}
	var lapsed []error
	for _, path := range paths {
		entities, err := readPGP(string(path))
		if slices.ContainsFunc(entities, func(entity *openpgp.Entity) bool { return entity.PrivateKey != nil }) {
			err = fmt.Errorf("%s holds a secret key where a public key belongs", path)
		}
		loader.Check(name, err)
		usable, ended := sift(loader, name, string(path), entities)
		peers, lapsed = append(peers, usable...), append(lapsed, ended...)
	}
	signs := slices.ContainsFunc(peers, func(peer *openpgp.Entity) bool { return partsOf(peer).signs })
	encrypts := slices.ContainsFunc(peers, func(peer *openpgp.Entity) bool { return partsOf(peer).encrypts })
	loader.Lapsed(name, signs && encrypts, lapsed...)
	if len(peers) > 0 && !signs {
		loader.Check(name, errors.New("none of these keys can sign: list the bank's signing key too"))
	}
	if len(peers) > 0 && !encrypts {
		loader.Check(name, errors.New("none of these keys can encrypt: list the bank's encryption key too"))
	}
	return peers
}

// parts is what a key can do today, and with which of its parts.
type parts struct {
	signs, encrypts bool
	keys            []openpgp.Key
}

func partsOf(entity *openpgp.Entity) (p parts) {
	now := time.Now().Add(clockSkew)
	primary, _ := entity.PrimarySelfSignature()
	p.keys = []openpgp.Key{{PublicKey: entity.PrimaryKey, SelfSignature: primary}}
	if key, able := entity.SigningKey(now); able {
		p.signs, p.keys = true, append(p.keys, key)
	}
	if key, able := entity.EncryptionKey(now); able {
		p.encrypts, p.keys = true, append(p.keys, key)
	}
	return p
}

// sift returns a file's keys that can sign or encrypt today, and says of each other one why it cannot.
// It records when each usable key will end.
func sift(loader *keys.Loader, name, path string, entities openpgp.EntityList) (usable openpgp.EntityList, lapsed []error) {
	for _, entity := range entities {
		p := partsOf(entity)
		end, weakest := p.limits()
		switch able := p.signs || p.encrypts; {
		case !able && !end.IsZero() && time.Until(end) < clockSkew:
			lapsed = append(lapsed, fmt.Errorf("%s: the key expired on %s", path, end.Format(time.DateOnly)))
		case !able:
			lapsed = append(lapsed, fmt.Errorf("%s: the key can neither sign nor encrypt: its parts are missing, expired or revoked", path))
		case weakest < minRSABits:
			loader.Check(name, fmt.Errorf("%s: the key has %d bits, and must have at least %d", path, weakest, minRSABits))
		default:
			if usable = append(usable, entity); !end.IsZero() {
				loader.Expiries = append(loader.Expiries, keys.Expiry{Name: name, NotAfter: end})
			}
		}
	}
	return usable, lapsed
}

// limits returns when the first part ends, which is zero for never, and the bits of any RSA part that has too few.
func (p parts) limits() (first time.Time, weakest uint16) {
	weakest = minRSABits
	for _, key := range p.keys {
		if bits, _ := key.PublicKey.BitLength(); key.PublicKey.PubKeyAlgo == packet.PubKeyAlgoRSA {
			weakest = min(weakest, bits)
		}
		if end, ends := expiry(key.PublicKey, key.SelfSignature); ends && (first.IsZero() || end.Before(first)) {
			first = end
		}
	}
	return first, weakest
}

func expiry(key *packet.PublicKey, binding *packet.Signature) (time.Time, bool) {
	if binding == nil || binding.KeyLifetimeSecs == nil || *binding.KeyLifetimeSecs == 0 {
		return time.Time{}, false
	}
	return key.CreationTime.Add(time.Duration(*binding.KeyLifetimeSecs) * time.Second), true
}

// Secret is a file of secret keys, and what unlocks it.
type Secret struct {
	Path string
	// Password reads the passphrase. It reports any problem itself.
	Password func(files *keys.Loader, name string) (password string, ok bool)
}

// Load loads a link's keys, which its section of the config names as key, second_key and bank_keys.
// The second, which only decrypts, may have no path.
func Load[P ~string](loader *keys.Loader, section string, key, second Secret, bankKeys []P) *Keys {
	unlock := func(name string, secret Secret) openpgp.EntityList {
		password, ok := secret.Password(loader, name+"_password")
		if !ok {
			return nil
		}
		return LoadSecretKeys(loader, name, secret.Path, password)
	}
	own := unlock(section+".key", key)
	var decrypting openpgp.EntityList
	if second.Path != "" {
		decrypting = unlock(section+".second_key", second)
	}
	loaded := new(Keys)
	loaded.Own, loaded.Others = ChooseOwnKeys(loader, section+".key", key.Path, own, decrypting...)
	loaded.Peers = LoadPeerKeys(loader, section+".bank_keys", bankKeys)
	return loaded
}
