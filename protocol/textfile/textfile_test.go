package textfile_test

import (
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"

	"github.com/bankgate/bankgate/protocol/textfile"
)

func TestEverySavedFormGivesTheSameText(t *testing.T) {
	t.Parallel()
	const want = "name = \"陳𠮷文一\"\nlimit = 5\n"
	for name, form := range map[string]encoding.Encoding{
		"UTF-8":           unicode.UTF8,
		"UTF-8, marked":   unicode.UTF8BOM,
		"UTF-16LE":        unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE":        unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-16LE marked": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE marked": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			saved, err := form.NewEncoder().String(strings.ReplaceAll(want, "\n", end))
			if err != nil {
				t.Fatal(err)
			}
			if got, err := textfile.Decode([]byte(saved)); got != want || err != nil {
				t.Errorf("%s with %q: got %q, %v", name, end, got, err)
			}
		}
	}
}

func TestAnythingElseIsRefusedWithTheCause(t *testing.T) {
	t.Parallel()
	for saved, cause := range map[string]string{
		"a\r\n\xea\x90\xce\xc4":               "line 2 is neither UTF-8",
		"\xff\xfe\x00\x00a\x00\x00\x00":       "UTF-32",
		"\xff\xfea\x00\n\x00b":                "line 2 has a broken UTF-16",
		"\xff\xfe\x42\xd8a\x00":               "line 1 has a broken UTF-16",
		"a long line with one stray\x00 zero": "zero bytes",
	} {
		if _, err := textfile.Decode([]byte(saved)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: got %v, want %q", saved, err, cause)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"", "\xef\xbb\xbfa\r\n", "\xff\xfe\x42\xd8\xb7\xdf", "\x00a\x00b"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		text, err := textfile.Decode(data)
		if err == nil && (!utf8.ValidString(text) || strings.ContainsAny(text, "\r\x00")) {
			t.Fatalf("got %q", text)
		}
	})
}
