package keys

import (
	"crypto"
	"encoding/asn1"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"

	"github.com/emmansun/gmsm/cfca"
	"github.com/emmansun/gmsm/smx509"

	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/textfile"
)

const maxFileBytes = 1 << 20

var errUnknownForm = errors.New("not a key or a certificate in PEM, DER, P12 or CFCA form")

// contents is what one file holds. At least one field is set.
type contents struct {
	private      crypto.Signer
	public       crypto.PublicKey
	certificates []*smx509.Certificate
}

func (c *contents) certifies(certificate *smx509.Certificate) bool {
	public, ok := c.private.Public().(interface{ Equal(crypto.PublicKey) bool })
	return ok && public.Equal(certificate.PublicKey)
}

func read(path, password string) (*contents, error) {
	if path == "" {
		return nil, errors.New("no file is named")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	data, err := io.ReadAll(io.LimitReader(file, maxFileBytes+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxFileBytes {
		return nil, fmt.Errorf("%s is over %d bytes, too large for a key file", path, maxFileBytes)
	}
	found, err := parse(data, password)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return found, nil
}

func readPrivate(path, password string) (*contents, error) {
	file, err := read(path, password)
	if err == nil && file.private == nil {
		return nil, fmt.Errorf("%s holds no private key, only a public key or a certificate", path)
	}
	return file, err
}

func readCertificates(path, password string) ([]*smx509.Certificate, error) {
	file, err := read(path, password)
	if err != nil {
		return nil, err
	}
	if len(file.certificates) == 0 {
		return nil, fmt.Errorf("%s holds no certificate", path)
	}
	return file.certificates, nil
}

// pemBlock is looser than encoding/pem, which gives up on the indents and
// joined lines that mail and chat leave in a pasted key.
var pemBlock = regexp.MustCompile(`(?s)-----\s*BEGIN ([^-]+)-----(.*?)-----\s*END `)

func parse(data []byte, password string) (*contents, error) {
	found := &contents{}
	if isSequence(data) {
		return found, found.add(data, password)
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, errUnknownForm
	}
	blocks := pemBlock.FindAllStringSubmatch(text, -1)
	if blocks == nil {
		if strings.Contains(text, "BEGIN") {
			return nil, errors.New("the PEM block has no END line: the file is cut short")
		}
		blocks = [][]string{{text, "", text}}
	}
	for _, block := range blocks {
		label, body := protocol.Trim(block[1]), block[2]
		if strings.HasSuffix(label, "PARAMETERS") {
			continue
		}
		if strings.Contains(body, "Proc-Type:") {
			return nil, errors.New(`the key has OpenSSL's old PEM encryption: convert it with "openssl pkcs8 -topk8"`)
		}
		der, err := base64.StdEncoding.DecodeString(protocol.Trim(strings.Join(strings.Fields(body), "")))
		if err != nil {
			return nil, errUnknownForm
		}
		if err := found.add(der, password); err != nil {
			return nil, err
		}
	}
	if found.private == nil && found.public == nil && found.certificates == nil {
		return nil, errUnknownForm
	}
	return found, nil
}

func isSequence(data []byte) bool {
	var value asn1.RawValue
	rest, err := asn1.Unmarshal(data, &value)
	return err == nil && value.Tag == asn1.TagSequence && value.IsCompound && strings.TrimSpace(string(rest)) == ""
}

// add takes in one DER value, of whichever form it turns out to be.
func (c *contents) add(der []byte, password string) error {
	var whole asn1.RawValue
	if _, err := asn1.Unmarshal(der, &whole); err != nil {
		return errUnknownForm
	}
	der = whole.FullBytes
	if c.addCertificate(der) == nil {
		return nil
	}
	if key := parsePrivate(der); key != nil {
		return c.setPrivate(key)
	}
	if key, err := smx509.ParsePKIXPublicKey(der); err == nil {
		return c.setPublic(key)
	}
	var (
		archive pfx
		sealed  encryptedKey
		sm2File struct {
			Version          int
			Key, Certificate struct{ Type asn1.ObjectIdentifier }
		}
	)
	switch {
	case fits(der, &sm2File):
		key, certificate, err := cfca.ParseSM2([]byte(password), der)
		if err != nil {
			return passwordError(password)
		}
		c.certificates = append(c.certificates, certificate)
		return c.setPrivate(key)
	case fits(der, &archive):
		return c.addP12(&archive, password)
	case fits(der, &sealed):
		return c.addEncrypted(sealed, password)
	}
	if key, err := smx509.ParsePKCS1PublicKey(der); err == nil {
		return c.setPublic(key)
	}
	return errUnknownForm
}

func (c *contents) addCertificate(der []byte) error {
	certificate, err := smx509.ParseCertificate(der)
	if err == nil {
		c.certificates = append(c.certificates, certificate)
	}
	return err
}

func (c *contents) setPrivate(key crypto.Signer) error {
	if c.private != nil {
		return errors.New("it holds two private keys: keep one in each file")
	}
	c.private = key
	return nil
}

func (c *contents) setPublic(key crypto.PublicKey) error {
	if c.public != nil {
		return errors.New("it holds two public keys: keep one in each file")
	}
	c.public = key
	return nil
}

// parsePrivate reads PKCS #8, SEC 1 or PKCS #1, and returns nil for anything else.
func parsePrivate(der []byte) crypto.Signer {
	key, err := smx509.ParsePKCS8PrivateKey(der)
	if err != nil {
		key, err = smx509.ParseTypedECPrivateKey(der)
	}
	if err != nil {
		key, err = smx509.ParsePKCS1PrivateKey(der)
	}
	if err != nil {
		return nil
	}
	signer, _ := key.(crypto.Signer)
	return signer
}

func fits[T any](der []byte, shape *T) bool {
	_, err := asn1.Unmarshal(der, shape)
	return err == nil
}

func passwordError(password string) error {
	if password == "" {
		return fmt.Errorf("%w: the file needs one and none is set", ErrPassword)
	}
	return ErrPassword
}
