package pgp

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/ProtonMail/go-crypto/openpgp"
	"github.com/ProtonMail/go-crypto/openpgp/armor"
	"github.com/ProtonMail/go-crypto/openpgp/packet"

	"github.com/bankgate/bankgate/internal/keyfile"
	"github.com/bankgate/bankgate/protocol/keys"
)

func readPGP(path string) (openpgp.EntityList, error) {
	data, isText, err := keyfile.Read(path)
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

// WriteKey generates an RSA key of 2,048 bits at keyPath unless one is there,
// and writes its public half to publicPath unless that exists.
func WriteKey(owner, keyPath, publicPath string) error {
	if _, err := os.Lstat(keyPath); err != nil {
		config := &packet.Config{Algorithm: packet.PubKeyAlgoRSA, RSABits: minRSABits, DefaultCipher: packet.CipherAES256}
		fresh, err := openpgp.NewEntity(owner, "", "", config)
		if err != nil {
			return err
		}
		if err := writeArmoured(keyPath, openpgp.PrivateKeyType, func(w io.Writer) error { return fresh.SerializePrivate(w, config) }); err != nil {
			return err
		}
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
