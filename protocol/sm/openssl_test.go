package sm

import (
	"bytes"
	"encoding/asn1"
	"encoding/hex"
	"math/big"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/emmansun/gmsm/sm2"
	"github.com/emmansun/gmsm/smx509"

	"github.com/bankgate/bankgate/fixtures/need"
)

func openssl(t *testing.T, input []byte, args ...string) []byte {
	t.Helper()
	var complaints bytes.Buffer
	command := exec.Command(need.Tool(t, "openssl"), args...)
	command.Stdin, command.Stderr = bytes.NewReader(input), &complaints
	output, err := command.Output()
	if err != nil {
		t.Fatalf("openssl %q: %v\n%s%s", args, err, output, &complaints)
	}
	return output
}

func file(t *testing.T, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "data")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func opensslKey(t *testing.T) (*sm2.PrivateKey, string) {
	t.Helper()
	pem := openssl(t, nil, "genpkey", "-algorithm", "SM2")
	der := openssl(t, pem, "pkcs8", "-topk8", "-nocrypt", "-outform", "DER")
	return must(smx509.ParsePKCS8PrivateKey(der)).(*sm2.PrivateKey), file(t, pem)
}

func padded(numbers ...*big.Int) (data []byte) {
	for _, n := range numbers {
		data = append(data, n.FillBytes(make([]byte, 32))...)
	}
	return data
}

func number(data []byte) *big.Int { return new(big.Int).SetBytes(data) }

func TestSignaturesAgainstOpenSSL(t *testing.T) {
	t.Parallel()
	key, keyFile := opensslKey(t)
	for _, id := range []UserID{DefaultUserID, "sample-broker", NoUserID} {
		args := []string{"pkeyutl", "-inkey", keyFile, "-rawin", "-digest", "sm3", "-in", file(t, message)}
		if id != NoUserID {
			args = append(args, "-pkeyopt", "distid:"+string(id))
		}
		for _, encoding := range signatureEncodings {
			s := Settings{Signature: encoding, UserID: id}
			ours, theirs := must(s.Sign(key, message)), openssl(t, nil, append(args, "-sign")...)
			if encoding == Raw {
				var parts signatureParts
				must(asn1.Unmarshal(theirs, &parts))
				ours, theirs = must(asn1.Marshal(signatureParts{number(ours[:32]), number(ours[32:])})), padded(parts.R, parts.S)
			}
			openssl(t, nil, append(args, "-verify", "-sigfile", file(t, ours))...)
			if _, err := s.Verify(publics(key), message, theirs); err != nil {
				t.Errorf("%+v: %v", s, err)
			}
		}
	}
}

// OpenSSL knows only ASN.1, so the test splices the plain layouts itself.
func TestCiphertextsAgainstOpenSSL(t *testing.T) {
	t.Parallel()
	key, keyFile := opensslKey(t)
	type parts struct {
		X, Y   *big.Int
		C3, C2 []byte
	}
	der := openssl(t, message, "pkeyutl", "-encrypt", "-inkey", keyFile)
	var p parts
	must(asn1.Unmarshal(der, &p))
	c1, n := padded(p.X, p.Y), len(message)
	for layout, c := range map[CiphertextLayout]struct {
		theirs     []byte
		c1, c3, c2 int
	}{
		ASN1:       {theirs: der},
		C1C3C2:     {slices.Concat([]byte{4}, c1, p.C3, p.C2), 1, 65, 97},
		C1C2C3:     {slices.Concat([]byte{4}, c1, p.C2, p.C3), 1, 65 + n, 65},
		C1C3C2No04: {slices.Concat(c1, p.C3, p.C2), 0, 64, 96},
		C1C2C3No04: {slices.Concat(c1, p.C2, p.C3), 0, 64 + n, 64},
	} {
		s := Settings{Ciphertext: layout}
		if got, err := s.Decrypt(key, c.theirs); err != nil || !bytes.Equal(got, message) {
			t.Errorf("%s: got %q, %v", layout, got, err)
		}
		ours := must(s.Encrypt(&key.PublicKey, message))
		if layout != ASN1 {
			ours = must(asn1.Marshal(parts{number(ours[c.c1:][:32]), number(ours[c.c1+32:][:32]), ours[c.c3:][:32], ours[c.c2:][:n]}))
		}
		if got := openssl(t, ours, "pkeyutl", "-decrypt", "-inkey", keyFile); !bytes.Equal(got, message) {
			t.Errorf("%s: openssl read %q", layout, got)
		}
	}
}

func TestSM4AgainstOpenSSL(t *testing.T) {
	t.Parallel()
	key, iv := NewSM4Key(), NewSM4Key()
	session := must(NewSM4(key))
	for _, plaintext := range [][]byte{nil, message[:16], message} {
		ours := session.Encrypt([]byte("kept"), plaintext)[len("kept"):]
		if got := openssl(t, ours[16:], "enc", "-d", "-sm4-cbc", "-K", hex.EncodeToString(key), "-iv", hex.EncodeToString(ours[:16])); !bytes.Equal(got, plaintext) {
			t.Errorf("openssl read %q, want %q", got, plaintext)
		}
		theirs := openssl(t, plaintext, "enc", "-sm4-cbc", "-K", hex.EncodeToString(key), "-iv", hex.EncodeToString(iv))
		if got, err := session.Decrypt(slices.Concat(iv, theirs)); err != nil || !bytes.Equal(got, plaintext) {
			t.Errorf("got %q, %v, want %q", got, err, plaintext)
		}
	}
}
