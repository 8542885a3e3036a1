package keys

import (
	"crypto"
	"crypto/rand"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"time"

	"github.com/emmansun/gmsm/smx509"
)

const certificateYears = 10

// WriteFile creates a file with mode 0600, and its folders with mode 0700. The
// file appears whole or not at all. One that exists is kept, and is no error.
func WriteFile(path string, data []byte) error {
	if exists(path) {
		return nil
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	draft, err := os.CreateTemp(filepath.Dir(path), ".key-*")
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(draft.Name()) }()
	_, err = draft.Write(data)
	if err := errors.Join(err, draft.Sync(), draft.Close()); err != nil {
		return err
	}
	// Unlike a rename, a link cannot replace a file that appeared meanwhile.
	if err := os.Link(draft.Name(), path); !errors.Is(err, fs.ErrExist) {
		return err
	}
	return nil
}

// WritePair generates a private key at keyPath unless one is there, and writes
// its public half to each of publicPaths that does not exist yet.
func WritePair(kind Kind, keyPath string, publicPaths ...string) error {
	key, err := ensureKey(kind, keyPath)
	if err != nil {
		return err
	}
	der, err := smx509.MarshalPKIXPublicKey(key.Public())
	if err != nil {
		return err
	}
	return writePEM("PUBLIC KEY", der, publicPaths...)
}

// WriteP12 generates a key and a self-signed certificate for a subject, in a
// P12 file unless one is there, and writes the certificate to each of
// certPaths that does not exist yet.
func WriteP12(kind Kind, subject, path, password string, certPaths ...string) error {
	if !exists(path) {
		key, err := kind.generate()
		if err != nil {
			return err
		}
		self := template(subject)
		certificate, err := smx509.CreateCertificate(rand.Reader, self, self, key.Public(), key)
		if err != nil {
			return err
		}
		archive, err := marshalP12(key, certificate, password)
		if err != nil {
			return err
		}
		if err := WriteFile(path, archive); err != nil {
			return err
		}
	}
	file, err := readPrivate(path, password)
	if err != nil {
		return err
	}
	for _, certificate := range file.certificates {
		if file.certifies(certificate) {
			return writePEM("CERTIFICATE", certificate.Raw, certPaths...)
		}
	}
	return fmt.Errorf("%s: no certificate in it belongs to its key", path)
}

// WriteTLS generates a key, and a certificate for it that is good for a server
// or a client on loopback and on the given hosts. The certificate of its
// issuer goes to caPath; the issuer's key is thrown away, so trusting it
// trusts this one certificate. Files that exist are kept.
func WriteTLS(certPath, keyPath, caPath string, hosts ...string) error {
	key, err := ensureKey(ECDSA, keyPath)
	if err != nil {
		return err
	}
	if !exists(certPath) {
		if exists(caPath) {
			return fmt.Errorf("%s exists but %s does not: remove it to have both made anew", caPath, certPath)
		}
		chain, err := issue(key.Public(), append([]string{"localhost", "127.0.0.1", "::1"}, hosts...))
		if err != nil {
			return err
		}
		if err := WriteFile(certPath, chain); err != nil {
			return err
		}
	}
	chain, err := readCertificates(certPath, "")
	if err != nil {
		return err
	}
	return writePEM("CERTIFICATE", chain[len(chain)-1].Raw, caPath)
}

// issue returns, in PEM, a certificate and that of the new CA which signed it.
func issue(public crypto.PublicKey, hosts []string) ([]byte, error) {
	caKey, err := ECDSA.generate()
	if err != nil {
		return nil, err
	}
	ca, leaf := template("bankgate CA"), template("bankgate")
	ca.IsCA, ca.MaxPathLenZero, ca.KeyUsage = true, true, smx509.KeyUsageCertSign
	leaf.ExtKeyUsage = []smx509.ExtKeyUsage{smx509.ExtKeyUsageServerAuth, smx509.ExtKeyUsageClientAuth}
	for _, host := range hosts {
		if ip := net.ParseIP(host); ip != nil {
			leaf.IPAddresses = append(leaf.IPAddresses, ip)
		} else {
			leaf.DNSNames = append(leaf.DNSNames, host)
		}
	}
	caDER, err := smx509.CreateCertificate(rand.Reader, ca, ca, caKey.Public(), caKey)
	if err != nil {
		return nil, err
	}
	if ca, err = smx509.ParseCertificate(caDER); err != nil {
		return nil, err
	}
	leafDER, err := smx509.CreateCertificate(rand.Reader, leaf, ca, public, caKey)
	return append(toPEM("CERTIFICATE", leafDER), toPEM("CERTIFICATE", caDER)...), err
}

func template(subject string) *smx509.Certificate {
	now := time.Now()
	return &smx509.Certificate{
		Subject:   pkix.Name{CommonName: subject},
		NotBefore: now.AddDate(0, 0, -1), NotAfter: now.AddDate(certificateYears, 0, 0),
		KeyUsage: smx509.KeyUsageDigitalSignature, BasicConstraintsValid: true,
	}
}

func ensureKey(kind Kind, path string) (crypto.Signer, error) {
	if !exists(path) {
		key, err := kind.generate()
		if err != nil {
			return nil, err
		}
		der, err := smx509.MarshalPKCS8PrivateKey(key)
		if err != nil {
			return nil, err
		}
		if err := writePEM("PRIVATE KEY", der, path); err != nil {
			return nil, err
		}
	}
	file, err := readPrivate(path, "")
	if err != nil {
		return nil, err
	}
	return file.private, nil
}

func toPEM(label string, der []byte) []byte {
	return pem.EncodeToMemory(&pem.Block{Type: label, Bytes: der})
}

func writePEM(label string, der []byte, paths ...string) error {
	for _, path := range paths {
		if err := WriteFile(path, toPEM(label, der)); err != nil {
			return err
		}
	}
	return nil
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
