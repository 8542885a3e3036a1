package wire_test

import (
	"bytes"
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bankgate/bankgate/airstar/wire"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/fixtures/need"
	"github.com/bankgate/bankgate/protocol/keys"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// TestOpenSSLPlaysTheBank has openssl verify and decrypt our request, and encrypt and sign the reply.
func TestOpenSSLPlaysTheBank(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	openssl := func(input []byte, args string) []byte {
		t.Helper()
		command := exec.CommandContext(t.Context(), need.Tool(t, "openssl"), strings.Fields(args)...)
		command.Dir, command.Stdin = dir, bytes.NewReader(input)
		output, err := command.Output()
		if err != nil {
			t.Fatalf("openssl %s: %v", args, err)
		}
		return output
	}
	for _, name := range []string{"broker", "bank", "old"} {
		openssl(nil, "genpkey -algorithm RSA -out "+name)
		openssl(nil, "pkey -pubout -in "+name+" -out "+name+".pub")
	}
	// A character lies across the end of the first block.
	plaintext := []byte(`{"name":"O'Neil & <Sons>` + strings.Repeat("陳𠮷文", 40) + `"}`)

	for _, c := range []conf.Airstar{
		{BlockBytes: 200, OAEPHash: "sha1", MGF1Hash: "sha1"},
		{BlockBytes: 190, OAEPHash: "sha256", MGF1Hash: "sha1"},
		{BlockBytes: 100, OAEPHash: "sha256", MGF1Hash: "sha256"},
	} {
		c.BrokerID = "BROKER"
		codec, files := wire.NewCodec(c), new(keys.Loader)
		codec.Key = files.RSA("key", filepath.Join(dir, "broker"), "")
		codec.Peers = keys.RSAPublics(files, "bank_keys", []string{filepath.Join(dir, "bank.pub"), filepath.Join(dir, "old.pub")})
		must(t, files.Err())
		padding := fmt.Sprintf(" -pkeyopt rsa_padding_mode:oaep -pkeyopt rsa_oaep_md:%s -pkeyopt rsa_mgf1_md:%s", c.OAEPHash, c.MGF1Hash)

		request, exchange, err := codec.SealRequest(wire.PathTransfer, plaintext, time.UnixMilli(1772416800000))
		must(t, err)
		signature, err := base64.StdEncoding.DecodeString(request.Header.Get("X-Signature"))
		must(t, err)
		must(t, os.WriteFile(filepath.Join(dir, "signature"), signature, 0o600))
		covered := "\n/v1/transfer/create\nBROKER\n1772416800000\n" + request.Header.Get("X-Nonce") + "\n"
		openssl([]byte("request"+covered+string(request.Body)), "dgst -sha256 -verify broker.pub -signature signature")

		ciphertext, err := base64.StdEncoding.DecodeString(strings.TrimSuffix(strings.TrimPrefix(string(request.Body), `{"messageBody":"`), `"}`))
		must(t, err)
		var answer []byte
		for i, want := range slices.Collect(slices.Chunk(plaintext, c.BlockBytes)) {
			if got := openssl(ciphertext[i*256:][:256], "pkeyutl -decrypt -inkey bank"+padding); !bytes.Equal(got, want) {
				t.Fatalf("%s: block %d is %q", padding, i, got)
			}
			answer = append(answer, openssl(want, "pkeyutl -encrypt -pubin -inkey broker.pub"+padding)...)
		}

		body := `{"messageBody": "` + base64.StdEncoding.EncodeToString(answer) + `"}`
		for signer, want := range map[string]error{"bank": nil, "old": nil, "broker": wire.ErrSignature} {
			got, err := codec.OpenReply(exchange, wire.Message{Body: []byte(body), Header: http.Header{
				"X-Timestamp": {"1772416800000"},
				"X-Signature": {base64.StdEncoding.EncodeToString(openssl([]byte("reply"+covered+body), "dgst -sha256 -sign "+signer))},
			}})
			if !errors.Is(err, want) || err == nil && !bytes.Equal(got, plaintext) {
				t.Errorf("%s, signed by %s: got %q, %v", padding, signer, got, err)
			}
		}
	}
}
