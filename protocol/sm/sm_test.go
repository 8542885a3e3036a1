package sm

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/rand"
	"encoding/hex"
	"errors"
	"strings"
	"testing"

	"github.com/emmansun/gmsm/sm2"
	"github.com/emmansun/gmsm/sm3"
	"github.com/emmansun/gmsm/smx509"
)

var message = []byte("pay 1234.50 to 陳𠮷文")

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newKey() *sm2.PrivateKey { return must(sm2.GenerateKey(rand.Reader)) }

func publics(keys ...*sm2.PrivateKey) (list []*ecdsa.PublicKey) {
	for _, key := range keys {
		list = append(list, &key.PublicKey)
	}
	return list
}

// gmsm v0.44.0 rejects this valid signature on processors with BMI2 and ADX.
func TestSignatureThatGmsmOnceRejected(t *testing.T) {
	t.Parallel()
	key := must(smx509.ParsePKIXPublicKey(must(hex.DecodeString("3059301306072a8648ce3d020106082a811ccf5501822d03420004" +
		"ef4de57af00ae424c00c4caadff7193f804a19dd73a7e2954db9d0d15ab4cbba67728c3f4572878b7a674735da9fde1682fe2d9e0799c4a5cde57e3d473039a2")))).(*ecdsa.PublicKey)
	const r, s = "BE0EA64E1EC06F0D247093F3CCBBADCFB6260224272F86DDB78326E7CD6C7560", "E9F6AB2FCC48A2CEF94838E66B5C7E21FD8E4DE25990DD98CA5243F4966F2853"
	for encoding, signature := range map[SignatureEncoding]string{DER: "3046022100" + r + "022100" + s, Raw: r + s} {
		if !(Settings{Signature: encoding}).verifyDigest(key, make([]byte, 32), must(hex.DecodeString(signature))) {
			t.Errorf("%s: rejected", encoding)
		}
	}
}

func TestVerifyFindsTheSignerInAList(t *testing.T) {
	t.Parallel()
	var s Settings
	old, next := newKey(), newKey()
	signature := must(s.Sign(next, message))
	if key, err := s.Verify(publics(old, next), message, signature); err != nil || key != &next.PublicKey {
		t.Errorf("got %v, %v", key, err)
	}
	if _, err := s.Verify(publics(old), message, signature); !errors.Is(err, ErrSignature) {
		t.Errorf("another key: %v", err)
	}
	if _, err := s.Verify(publics(next), message[1:], signature); !errors.Is(err, ErrSignature) {
		t.Errorf("another message: %v", err)
	}
}

func TestRawSignatureIsPaddedOnTheLeft(t *testing.T) {
	t.Parallel()
	s, key := Settings{Signature: Raw}, newKey()
	for {
		signature := must(s.Sign(key, message))
		if signature[0] != 0 {
			continue
		}
		if _, err := s.Verify(publics(key), message, signature); err != nil || len(signature) != 64 {
			t.Fatalf("%x: %v", signature, err)
		}
		if got := s.ExplainSignature("cmb", publics(key), message, signature[1:]); !strings.Contains(got, "does not pad") {
			t.Fatalf("unpadded: %q", got)
		}
		return
	}
}

func TestOtherSignatureSettingsFailAndAreNamed(t *testing.T) {
	t.Parallel()
	key, ours := newKey(), DefaultSettings()
	for want, theirs := range map[string]Settings{
		`with cmb.sm2_signature = "raw"`:                         {Signature: Raw},
		`with cmb.sm2_user_id = "none"`:                          {UserID: NoUserID},
		`cmb.sm2_signature = "raw" and cmb.sm2_user_id = "none"`: {Signature: Raw, UserID: NoUserID},
		`an id of its own for cmb.sm2_user_id`:                   {UserID: "sample"},
	} {
		signature := must(theirs.Sign(key, message))
		if got := ours.ExplainSignature("cmb", publics(key), message, signature); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
		if got := theirs.ExplainSignature("cmb", publics(key), message, signature); got != "" {
			t.Errorf("%+v: %s", theirs, got)
		}
	}
	bare := sm3.Sum(message)
	if got := ours.ExplainSignature("cmb", publics(key), message, must(sm2.SignASN1(rand.Reader, key, bare[:], nil))); !strings.Contains(got, "bare SM3") {
		t.Errorf("without ZA: %q", got)
	}
}

func TestOnlyTheConfiguredLayoutDecrypts(t *testing.T) {
	t.Parallel()
	key := newKey()
	for _, theirs := range ciphertextLayouts {
		ciphertext := must(Settings{Ciphertext: theirs}.Encrypt(&key.PublicKey, message))
		for _, layout := range ciphertextLayouts {
			ours := Settings{Ciphertext: layout}
			if _, err := ours.Decrypt(key, ciphertext); (err == nil) != (layout == theirs) {
				t.Errorf("%s read as %s: %v", theirs, layout, err)
			}
			plaintext, got := ours.ExplainCiphertext("cmb", key, ciphertext)
			if !bytes.Equal(plaintext, message) || strings.HasSuffix(got, `cmb.sm2_ciphertext = "`+string(theirs)+`"`) == (layout == theirs) {
				t.Errorf("%s read as %s: %q, %q", theirs, layout, plaintext, got)
			}
		}
		if _, got := (Settings{}).ExplainCiphertext("cmb", newKey(), ciphertext); !strings.Contains(got, "another key") {
			t.Errorf("%s with another key: %q", theirs, got)
		}
	}
}

func TestSettingsAsTyped(t *testing.T) {
	t.Parallel()
	var s Settings
	err := errors.Join(s.Signature.UnmarshalText([]byte(" ＲＡＷ ")), s.UserID.UnmarshalText([]byte("None")), s.Ciphertext.UnmarshalText([]byte("ASN.1")))
	if err != nil || s != (Settings{Raw, NoUserID, ASN1}) {
		t.Errorf("got %+v, %v", s, err)
	}
	if s.Signature.UnmarshalText([]byte("pem")) == nil || s.UserID.UnmarshalText(nil) == nil || s.Ciphertext.UnmarshalText([]byte("c2c1c3")) == nil {
		t.Error("a bad setting was accepted")
	}
}

func FuzzUntrustedBytes(f *testing.F) {
	key, session := newKey(), must(NewSM4(NewSM4Key()))
	f.Add([]byte{})
	f.Add(must(Settings{}.Sign(newKey(), message)))
	f.Add(session.Encrypt(nil, message))
	for _, layout := range ciphertextLayouts {
		f.Add(must(Settings{Ciphertext: layout}.Encrypt(&newKey().PublicKey, message)))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if (Settings{}).ExplainSignature("cmb", publics(key), message, data) == "" {
			t.Error("verified under a key that signed nothing")
		}
		if plaintext, _ := (Settings{}).ExplainCiphertext("cmb", key, data); len(plaintext) > 0 {
			t.Error("decrypted with a key that nothing was encrypted for")
		}
		if plaintext, err := session.Decrypt(data); err == nil && len(session.Encrypt(nil, plaintext)) != len(data) {
			t.Error("SM4 took off the wrong padding")
		}
	})
}
