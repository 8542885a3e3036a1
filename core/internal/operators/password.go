package operators

import (
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/crypto/argon2"
)

const (
	minPasswordLength = 12
	maxPasswordBytes  = 1024
	// Argon2id with OWASP's minimum: 19 MiB and two passes.
	argonKiB    = 19 * 1024
	argonPasses = 2
	argonForm   = "$argon2id$v=19$m=%d,t=%d,p=1"
)

// hashing bounds the memory that a burst of logins can take.
var hashing = make(chan struct{}, 2)

func derive(password string, salt []byte, kib, passes uint32) string {
	hashing <- struct{}{}
	defer func() { <-hashing }()
	return base64.RawStdEncoding.EncodeToString(argon2.IDKey([]byte(password), salt, passes, kib, 1, 32))
}

func hashPassword(password string) (string, error) {
	if utf8.RuneCountInString(password) < minPasswordLength || len(password) > maxPasswordBytes {
		return "", fmt.Errorf("a password needs at least %d characters, and at most %d bytes", minPasswordLength, maxPasswordBytes)
	}
	salt := []byte(rand.Text())
	return fmt.Sprintf(argonForm+"$%s$%s", argonKiB, argonPasses, base64.RawStdEncoding.EncodeToString(salt), derive(password, salt, argonKiB, argonPasses)), nil
}

// passwordMatches takes as long with no hash as with one, so timing does not tell which names exist.
func passwordMatches(hash, password string) bool {
	kib, passes, salt, want := uint32(argonKiB), uint32(argonPasses), []byte("no such operator"), ""
	if parts := strings.Split(hash, "$"); len(parts) == 6 {
		_, err := fmt.Sscanf(strings.Join(parts[:4], "$"), argonForm, &kib, &passes)
		if stored, saltErr := base64.RawStdEncoding.DecodeString(parts[4]); err == nil && saltErr == nil {
			salt, want = stored, parts[5]
		}
	}
	return subtle.ConstantTimeCompare([]byte(derive(password, salt, kib, passes)), []byte(want)) == 1
}
