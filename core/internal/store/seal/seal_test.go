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
	body, _ := hex.DecodeString("BODY")
	parts, ok := sample.Open(8, []byte("columns"), body)
	got := fmt.Sprintf("%s %x %x %.8x", sample.ID(), sample.Blind("778800000001"), sample.Mark([]byte("row"), body), sha256.Sum256(words))
	if want := "WANT"; !ok || !slices.Equal(parts, sampleParts) || got != want {
		t.Errorf("got %s and %q, want %s; SEALED %x", got, parts, want, sample.Seal(8, []byte("columns"), sampleParts))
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
