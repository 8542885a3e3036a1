package keys

import (
	"bytes"
	"crypto/cipher"
	"crypto/des"  //nolint:gosec // Reads the P12 files that older tools write.
	"crypto/sha1" //nolint:gosec // As above.
	"crypto/x509/pkix"
	"encoding/asn1"
	"encoding/binary"
	"fmt"
	"hash"
	"unicode/utf16"

	"github.com/emmansun/gmsm/pkcs"
)

// maxIterations keeps a damaged file from stalling the start.
const maxIterations = 2_000_000

var (
	oidTripleDES = asn1.ObjectIdentifier{1, 2, 840, 113549, 1, 12, 1, 3}
	oidRC2       = asn1.ObjectIdentifier{1, 2, 840, 113549, 1, 12, 1, 6}
	oidScrypt    = asn1.ObjectIdentifier{1, 3, 6, 1, 4, 1, 11591, 4, 11}
)

type encryptedKey struct {
	Algorithm pkix.AlgorithmIdentifier
	Data      []byte
}

// stretching is how the parameters of both PBKDF2 and the PKCS #12 ciphers begin.
type stretching struct {
	Salt       []byte
	Iterations int
}

func (s stretching) bounded() bool { return s.Iterations > 0 && s.Iterations <= maxIterations }

func (c *contents) addEncrypted(sealed encryptedKey, password string) error {
	der, err := decrypt(sealed.Algorithm, sealed.Data, password)
	if err != nil {
		return err
	}
	key := parsePrivate(der)
	if key == nil {
		return passwordError(password)
	}
	return c.setPrivate(key)
}

func decrypt(algorithm pkix.AlgorithmIdentifier, data []byte, password string) ([]byte, error) {
	var (
		pbes2   pkcs.PBES2Params
		stretch stretching
	)
	switch parameters := algorithm.Parameters.FullBytes; {
	case len(data) == 0 || len(data)%des.BlockSize != 0:
		return nil, errUnknownForm
	case algorithm.Algorithm.Equal(oidTripleDES) && fits(parameters, &stretch) && stretch.bounded():
		return decryptTripleDES(stretch, data, password)
	case (pkcs.IsPBES2(algorithm) || pkcs.IsSMPBES(algorithm)) && fits(parameters, &pbes2):
		derivation := pbes2.KeyDerivationFunc
		if derivation.Algorithm.Equal(oidScrypt) || !fits(derivation.Parameters.FullBytes, &stretch) || !stretch.bounded() {
			break
		}
		return decryptPBES2(&pbes2, data, password)
	}
	return nil, fmt.Errorf("its encryption (%s) is not supported: export it again with OpenSSL 3's defaults", algorithm.Algorithm)
}

func decryptPBES2(parameters *pkcs.PBES2Params, data []byte, password string) (plain []byte, err error) {
	// The library hands the file's IV and length to crypto/cipher, which panics if they do not suit the cipher.
	defer func() {
		if recover() != nil {
			plain, err = nil, errUnknownForm
		}
	}()
	if plain, _, err = parameters.Decrypt([]byte(password), data); err != nil {
		return nil, passwordError(password)
	}
	return plain, nil
}

func decryptTripleDES(stretch stretching, data []byte, password string) ([]byte, error) {
	block, err := des.NewTripleDESCipher(stretch.derive(sha1.New, forKey, password, 3*des.BlockSize)) //nolint:gosec // See the import.
	if err != nil {
		return nil, err
	}
	plain := make([]byte, len(data))
	cipher.NewCBCDecrypter(block, stretch.derive(sha1.New, forIV, password, des.BlockSize)).CryptBlocks(plain, data)
	padding := int(plain[len(plain)-1])
	if padding == 0 || padding > des.BlockSize {
		return nil, passwordError(password)
	}
	return plain[:len(plain)-padding], nil
}

// What [stretching.derive] makes bytes for.
const (
	forKey = 1
	forIV  = 2
	forMAC = 3
)

// derive is the key derivation of PKCS #12 (RFC 7292, appendix B.2).
func (s stretching) derive(newHash func() hash.Hash, purpose byte, password string, size int) []byte {
	h := newHash()
	width := h.BlockSize()
	fill := func(pattern []byte) []byte {
		length := (len(pattern) + width - 1) / width * width
		return bytes.Repeat(pattern, width)[:length]
	}
	var wide []byte
	for _, unit := range utf16.Encode([]rune(password + "\x00")) {
		wide = binary.BigEndian.AppendUint16(wide, unit)
	}
	input := append(fill(s.Salt), fill(wide)...)
	var out []byte
	for len(out) < size {
		sum := append(fill([]byte{purpose}), input...)
		for range s.Iterations {
			h.Reset()
			h.Write(sum)
			sum = h.Sum(sum[:0])
		}
		out = append(out, sum...)
		// Each block of the input, as a big-endian number, grows by the repeated sum plus one.
		for start := 0; start < len(input); start += width {
			carry := 1
			for i := width - 1; i >= 0; i-- {
				carry += int(input[start+i]) + int(sum[i%len(sum)])
				input[start+i], carry = byte(carry&0xff), carry>>8
			}
		}
	}
	return out[:size]
}
