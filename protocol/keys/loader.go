// Package keys loads and writes the key and certificate files of bank links.
//
// It is for those who write a bank's connector or its fake. Services need only package bus.
//
// A file may be PEM, DER or bare Base64, saved by any editor. A private key may
// also be encrypted PKCS #8, a P12 file or a CFCA .sm2 file, and a certificate
// stands in for its public key. What a file holds is read from its content,
// never from its name or its PEM label.
package keys

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/rsa"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/emmansun/gmsm/sm2"
	"github.com/emmansun/gmsm/smx509"
)

// ErrPassword is wrapped by the error for a wrong or missing password.
var ErrPassword = errors.New("wrong password")

// Loader loads the files of one link and collects every problem, so that all
// are reported at once. Each method takes the config key that names the file,
// and returns nil after a problem. The zero Loader is ready to use.
type Loader struct {
	// Expiries has an entry for each certificate loaded.
	Expiries []Expiry
	// Warnings are of what does no harm yet, each starting with its config key.
	Warnings []string
	problems []error
}

// Expiry says when the certificate named by a config key runs out.
type Expiry struct {
	Name     string
	NotAfter time.Time
}

// Err joins the problems so far, each starting with its config key.
func (l *Loader) Err() error { return errors.Join(l.problems...) }

// Check records err, unless it is nil, as a problem with a config key.
func (l *Loader) Check(name string, err error) {
	if err != nil {
		l.problems = append(l.problems, fmt.Errorf("%s: %w", name, err))
	}
}

// Lapsed records keys that have expired. Beside a usable one each is a warning, and without one a problem.
func (l *Loader) Lapsed(name string, besideUsable bool, lapsed ...error) {
	for _, err := range lapsed {
		if besideUsable {
			l.Warnings = append(l.Warnings, fmt.Sprintf("%s: %v; it is not used", name, err))
		} else {
			l.Check(name, fmt.Errorf("%w: replace it", err))
		}
	}
}

// Private loads a private key of any kind. The password is empty for a file that has none.
func (l *Loader) Private(name, path, password string) crypto.Signer {
	file, err := readPrivate(path, password)
	if err == nil {
		if i := slices.IndexFunc(file.certificates, file.certifies); i >= 0 {
			err = l.inDate(name, path, file.certificates[i])
		} else if len(file.certificates) > 0 {
			err = fmt.Errorf("%s: no certificate in it belongs to its key", path)
		}
	}
	if l.Check(name, err); err != nil {
		return nil
	}
	return file.private
}

// Second loads a private key that only decrypts, and so may have expired. For an empty path it returns nil.
func Second[Key *sm2.PrivateKey | *rsa.PrivateKey](l *Loader, kind Kind, name, path, password string) Key {
	if path == "" {
		return nil
	}
	file, err := readPrivate(path, password)
	if l.Check(name, err); err != nil || !l.is(kind, name, path, file.private.Public()) {
		return nil
	}
	key, _ := file.private.(Key)
	return key
}

// SM2 loads an SM2 private key.
func (l *Loader) SM2(name, path, password string) *sm2.PrivateKey {
	signer := l.Private(name, path, password)
	if signer == nil || !l.is(SM2, name, path, signer.Public()) {
		return nil
	}
	key, _ := signer.(*sm2.PrivateKey)
	return key
}

// RSA loads an RSA private key.
func (l *Loader) RSA(name, path, password string) *rsa.PrivateKey {
	signer := l.Private(name, path, password)
	if signer == nil || !l.is(RSA, name, path, signer.Public()) {
		return nil
	}
	key, _ := signer.(*rsa.PrivateKey)
	return key
}

// Public loads a public key of any kind, or that of a file's first certificate.
func (l *Loader) Public(name, path string) crypto.PublicKey {
	if found := Publics(l, name, []string{path}, func(string, crypto.PublicKey) bool { return true }); len(found) > 0 {
		return found[0]
	}
	return nil
}

// Publics loads a list of one or more public keys or certificates, and keeps
// those that suit. One that has expired is left out, with a warning if any other is usable.
func Publics[Path ~string](l *Loader, name string, paths []Path, suits func(string, crypto.PublicKey) bool) (list []crypto.PublicKey) {
	if len(paths) == 0 {
		l.Check(name, errors.New("name at least one public key or certificate"))
	}
	var lapsed []error
	for _, named := range paths {
		path := string(named)
		file, err := read(path, "")
		if errors.Is(err, ErrPassword) || err == nil && file.private != nil {
			err = fmt.Errorf("%s holds a private key where a public key or a certificate belongs", path)
		}
		if l.Check(name, err); err != nil {
			continue
		}
		if file.public == nil {
			file.public, err = file.certificates[0].PublicKey, l.expiry(name, path, file.certificates[0])
		}
		if err != nil {
			lapsed = append(lapsed, err)
		} else if suits(path, file.public) {
			list = append(list, file.public)
		}
	}
	l.Lapsed(name, len(list) > 0, lapsed...)
	return list
}

// SM2Publics loads a list of one or more SM2 public keys.
func SM2Publics[Path ~string](l *Loader, name string, paths []Path) []*ecdsa.PublicKey {
	return publics[*ecdsa.PublicKey](l, SM2, name, paths)
}

// RSAPublics loads a list of one or more RSA public keys.
func RSAPublics[Path ~string](l *Loader, name string, paths []Path) []*rsa.PublicKey {
	return publics[*rsa.PublicKey](l, RSA, name, paths)
}

func publics[Key crypto.PublicKey, Path ~string](l *Loader, kind Kind, name string, paths []Path) (list []Key) {
	for _, public := range Publics(l, name, paths, func(path string, key crypto.PublicKey) bool { return l.is(kind, name, path, key) }) {
		key, _ := public.(Key)
		list = append(list, key)
	}
	return list
}

// CA loads the certificates that a TLS peer must chain to. For an empty path
// it returns nil, which to [tls.Config] means the system's roots.
func (l *Loader) CA(name, path string) *x509.CertPool {
	if path == "" {
		return nil
	}
	certificates, err := readCertificates(path, "")
	if l.Check(name, err); err != nil {
		return nil
	}
	pool := x509.NewCertPool()
	for _, certificate := range certificates {
		parsed, err := x509.ParseCertificate(certificate.Raw)
		if err != nil {
			l.Check(name, fmt.Errorf("%s cannot be used for TLS: %w", path, err))
			return nil
		}
		pool.AddCert(parsed)
	}
	// A bundle is good for as long as its newest member: the old one stays in it during a rotation.
	newest := slices.MaxFunc(certificates, func(a, b *smx509.Certificate) int { return a.NotAfter.Compare(b.NotAfter) })
	l.Check(name, l.inDate(name, path, newest))
	return pool
}

// TLS loads a certificate chain and its unencrypted key, for
// [tls.Config.Certificates]. It returns nil if both paths are empty.
func (l *Loader) TLS(certName, certPath, keyName, keyPath string) []tls.Certificate {
	return l.LockedTLS(certName, certPath, keyName, keyPath, "")
}

// LockedTLS is [Loader.TLS] for a key that may have a password. Both paths may name one P12 file.
func (l *Loader) LockedTLS(certName, certPath, keyName, keyPath, password string) []tls.Certificate {
	if certPath == "" && keyPath == "" {
		return nil
	}
	chain, certErr := readCertificates(certPath, password)
	l.Check(certName, certErr)
	file, keyErr := readPrivate(keyPath, password)
	l.Check(keyName, keyErr)
	if certErr != nil || keyErr != nil {
		return nil
	}
	leaf := slices.IndexFunc(chain, file.certifies)
	switch {
	case leaf < 0:
		l.Check(keyName, fmt.Errorf("%s is not the key of the certificate %s", keyPath, certPath))
		return nil
	case KindOf(file.private.Public()) == SM2:
		l.Check(keyName, fmt.Errorf("%s is an SM2 key, which TLS cannot use", keyPath))
		return nil
	}
	l.Check(certName, l.inDate(certName, certPath, chain[leaf]))
	pair := tls.Certificate{PrivateKey: file.private, Certificate: [][]byte{chain[leaf].Raw}}
	for _, issuer := range slices.Delete(chain, leaf, leaf+1) {
		pair.Certificate = append(pair.Certificate, issuer.Raw)
	}
	return []tls.Certificate{pair}
}

const minRSABits = 2048

func (l *Loader) is(want Kind, name, path string, key crypto.PublicKey) bool {
	if got := KindOf(key); got != want {
		l.Check(name, fmt.Errorf("%s: the key is %s, and must be %s", path, got, want))
		return false
	}
	if key, ok := key.(*rsa.PublicKey); ok && key.N.BitLen() < minRSABits {
		l.Check(name, fmt.Errorf("%s: the key has %d bits, and must have at least %d", path, key.N.BitLen(), minRSABits))
		return false
	}
	return true
}

func (l *Loader) inDate(name, path string, certificate *smx509.Certificate) error {
	if err := l.expiry(name, path, certificate); err != nil {
		return fmt.Errorf("%w: replace it", err)
	}
	return nil
}

// expiry lets a certificate that is not valid yet pass, since the next one is installed ahead of a rotation.
func (l *Loader) expiry(name, path string, certificate *smx509.Certificate) error {
	if time.Now().After(certificate.NotAfter) {
		return fmt.Errorf("%s: the certificate expired on %s", path, certificate.NotAfter.Format(time.DateOnly))
	}
	l.Expiries = append(l.Expiries, Expiry{Name: name, NotAfter: certificate.NotAfter})
	return nil
}
