package keys

import (
	"crypto"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha1" //nolint:gosec // Reads the P12 files that older tools write.
	"crypto/sha256"
	"crypto/sha512"
	"crypto/x509/pkix"
	"encoding/asn1"
	"errors"
	"fmt"
	"hash"

	"github.com/emmansun/gmsm/pkcs8"
	"github.com/emmansun/gmsm/sm3"
	"golang.org/x/crypto/pkcs12"
)

// The P12 libraries refuse SM2 keys, so the container (RFC 7292) is read here.

var (
	oidData          = asn1.ObjectIdentifier{1, 2, 840, 113549, 1, 7, 1}
	oidEncryptedData = asn1.ObjectIdentifier{1, 2, 840, 113549, 1, 7, 6}
	oidKeyBag        = asn1.ObjectIdentifier{1, 2, 840, 113549, 1, 12, 10, 1, 1}
	oidSealedKeyBag  = asn1.ObjectIdentifier{1, 2, 840, 113549, 1, 12, 10, 1, 2}
	oidCertBag       = asn1.ObjectIdentifier{1, 2, 840, 113549, 1, 12, 10, 1, 3}
	oidX509          = asn1.ObjectIdentifier{1, 2, 840, 113549, 1, 9, 22, 1}
	oidSHA1          = asn1.ObjectIdentifier{1, 3, 14, 3, 2, 26}
	oidSHA256        = asn1.ObjectIdentifier{2, 16, 840, 1, 101, 3, 4, 2, 1}

	macHashes = map[string]func() hash.Hash{
		oidSHA1.String():         sha1.New,
		oidSHA256.String():       sha256.New,
		"2.16.840.1.101.3.4.2.2": sha512.New384,
		"2.16.840.1.101.3.4.2.3": sha512.New,
		"1.2.156.10197.1.401":    sm3.New,
	}

	errDamagedP12 = errors.New("the P12 file is damaged")
)

type pfx struct {
	Version int
	Safes   octets
	MAC     struct {
		Digest struct {
			Algorithm pkix.AlgorithmIdentifier
			Sum       []byte
		}
		Salt       []byte
		Iterations int `asn1:"optional,default:1"`
	} `asn1:"optional"`
}

// typed is a safe or a bag: an identifier, and a value under an explicit tag.
type typed struct {
	Type  asn1.ObjectIdentifier
	Value asn1.RawValue `asn1:"tag:0,explicit"`
}

// octets is a [typed] whose value is a string of bytes.
type octets struct {
	Type  asn1.ObjectIdentifier
	Bytes []byte `asn1:"tag:0,explicit"`
}

type encryptedSafe struct {
	Version int
	Content struct {
		Type      asn1.ObjectIdentifier
		Algorithm pkix.AlgorithmIdentifier
		Data      []byte `asn1:"tag:0"`
	}
}

func (p *pfx) sum(password string) ([]byte, error) {
	newHash, known := macHashes[p.MAC.Digest.Algorithm.Algorithm.String()]
	stretch := stretching{p.MAC.Salt, p.MAC.Iterations}
	if !known || !stretch.bounded() {
		return nil, fmt.Errorf("its integrity check (%s) is not supported: export it again with OpenSSL 3's defaults", p.MAC.Digest.Algorithm.Algorithm)
	}
	mac := hmac.New(newHash, stretch.derive(newHash, forMAC, password, newHash().Size()))
	mac.Write(p.Safes.Bytes)
	return mac.Sum(nil), nil
}

func (c *contents) addP12(archive *pfx, password string) error {
	if archive.MAC.Digest.Sum != nil {
		sum, err := archive.sum(password)
		if err != nil {
			return err
		}
		if !hmac.Equal(sum, archive.MAC.Digest.Sum) {
			return passwordError(password)
		}
	}
	var safes []typed
	if !fits(archive.Safes.Bytes, &safes) {
		return errDamagedP12
	}
	for _, safe := range safes {
		if err := c.addSafe(safe, password); err != nil {
			return err
		}
	}
	if c.private == nil && c.certificates == nil {
		return errors.New("the P12 file is empty")
	}
	return nil
}

func (c *contents) addSafe(safe typed, password string) (err error) {
	var (
		plain  []byte
		sealed encryptedSafe
		bags   []typed
	)
	switch {
	case safe.Type.Equal(oidData) && fits(safe.Value.Bytes, &plain):
	case !safe.Type.Equal(oidEncryptedData) || !fits(safe.Value.Bytes, &sealed):
		return errDamagedP12
	case sealed.Content.Algorithm.Algorithm.Equal(oidRC2):
		return c.addRC2Safe(safe, sealed, password)
	default:
		if plain, err = decrypt(sealed.Content.Algorithm, sealed.Content.Data, password); err != nil {
			return err
		}
	}
	if !fits(plain, &bags) {
		return errDamagedP12
	}
	for _, bag := range bags {
		var certificate octets
		switch {
		case bag.Type.Equal(oidKeyBag), bag.Type.Equal(oidSealedKeyBag):
			err = c.addKeyBag(bag.Value.Bytes, password)
		case bag.Type.Equal(oidCertBag) && fits(bag.Value.Bytes, &certificate):
			err = c.addCertificate(certificate.Bytes)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *contents) addKeyBag(der []byte, password string) error {
	if key := parsePrivate(der); key != nil {
		return c.setPrivate(key)
	}
	var sealed encryptedKey
	if !fits(der, &sealed) {
		return errDamagedP12
	}
	return c.addEncrypted(sealed, password)
}

// addRC2Safe reads certificates as OpenSSL before version 3 sealed them. Only
// x/crypto has that cipher, and it would stop at an SM2 key, so it is given a
// file with this safe and an empty one.
func (c *contents) addRC2Safe(safe typed, sealed encryptedSafe, password string) error {
	var stretch stretching
	if !fits(sealed.Content.Algorithm.Parameters.FullBytes, &stretch) || !stretch.bounded() {
		return errDamagedP12
	}
	empty, err := plainSafe(nil)
	if err != nil {
		return err
	}
	alone, err := marshalPFX([]typed{safe, empty}, oidSHA1, password)
	if err != nil {
		return err
	}
	blocks, err := pkcs12.ToPEM(alone, password)
	if err != nil {
		return errDamagedP12
	}
	for _, block := range blocks {
		if err := c.addCertificate(block.Bytes); err != nil {
			return err
		}
	}
	return nil
}

func explicit(kind asn1.ObjectIdentifier, der []byte) typed {
	return typed{kind, asn1.RawValue{Class: asn1.ClassContextSpecific, IsCompound: true, Bytes: der}}
}

func plainSafe(bags []typed) (typed, error) {
	der, err := asn1.Marshal(bags)
	if err == nil {
		der, err = asn1.Marshal(der)
	}
	return explicit(oidData, der), err
}

func marshalPFX(safes []typed, macHash asn1.ObjectIdentifier, password string) (der []byte, err error) {
	archive := pfx{Version: 3, Safes: octets{Type: oidData}}
	if archive.Safes.Bytes, err = asn1.Marshal(safes); err != nil {
		return nil, err
	}
	archive.MAC.Digest.Algorithm = pkix.AlgorithmIdentifier{Algorithm: macHash, Parameters: asn1.NullRawValue}
	archive.MAC.Salt, archive.MAC.Iterations = []byte(rand.Text()), 2048
	if archive.MAC.Digest.Sum, err = archive.sum(password); err != nil {
		return nil, err
	}
	return asn1.Marshal(archive)
}

// marshalP12 seals the key with AES-256 under PBKDF2, as OpenSSL 3 does.
func marshalP12(key crypto.Signer, certificate []byte, password string) ([]byte, error) {
	if password == "" {
		return nil, errors.New("a P12 file needs a password")
	}
	sealed, err := pkcs8.MarshalPrivateKey(key, []byte(password), nil)
	if err != nil {
		return nil, err
	}
	bag, err := asn1.Marshal(octets{oidX509, certificate})
	if err != nil {
		return nil, err
	}
	safe, err := plainSafe([]typed{explicit(oidCertBag, bag), explicit(oidSealedKeyBag, sealed)})
	if err != nil {
		return nil, err
	}
	return marshalPFX([]typed{safe}, oidSHA256, password)
}
