package seal

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"testing"
)

var sample = New([]byte("a sample key"))

var sampleParts = []string{`{"id":"wd_1","direction":"withdrawal","request_id":"sample","source":"client"}`, "", "陳𠮷文"}

// TestTheFormatStaysAsItWas fails for a change that would keep a stored row from opening or from being found.
func TestTheFormatStaysAsItWas(t *testing.T) {
	t.Parallel()
	body, _ := hex.DecodeString("ca2b93cc2692d21c287065bfe7aeb1b7f37f1e26b7756bc0774e12390858b7a078e7f6c90ae71e41f6d62af13bf5b8c10252066d03c84b" +
		"2fa3ca63a46f9dc4abaa029359f8ea")
	parts, ok := sample.Open(8, []byte("columns"), body)
	got := fmt.Sprintf("%s %x %x %.8x", sample.ID(), sample.Blind("778800000001"), sample.Mark([]byte("row"), body), sha256.Sum256(words))
	want := "5c7662232e52ec05 44ce5c8b1da779ca aa9472f6bb6af456 7239a9c46496c380"
	if !ok || !slices.Equal(parts, sampleParts) || got != want {
		t.Errorf("got %s and %q, want %s", got, parts, want)
	}
}

func TestABodyOpensOnlyWhereItWasSealed(t *testing.T) {
	t.Parallel()
	for _, parts := range [][]string{nil, {"short"}, sampleParts, {strings.Repeat("a long part ", 100_000)}} {
		body := sample.Seal(8, []byte("columns"), parts)
		if got, ok := sample.Open(8, []byte("columns"), body); !ok || !slices.Equal(got, parts) {
			t.Errorf("%.40q does not come back", parts)
		}
		_, otherTable := sample.Open(9, []byte("columns"), body)
		_, otherColumns := sample.Open(8, []byte("columnz"), body)
		_, otherKey := New(nil).Open(8, []byte("columns"), body)
		_, cut := sample.Open(8, []byte("columns"), body[:5])
		again := sample.Seal(8, []byte("columns"), parts)
		if otherTable || otherColumns || otherKey || cut || sample.Mark(nil, again) == sample.Mark(nil, body) {
			t.Errorf("%.40q opens elsewhere, or two versions of it share a mark", parts)
		}
	}
}
