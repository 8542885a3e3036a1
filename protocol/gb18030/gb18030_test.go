package gb18030_test

import (
	"bytes"
	"errors"
	"os/exec"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/bankgate/bankgate/fixtures/need"
	"github.com/bankgate/bankgate/protocol/gb18030"
)

// The bytes are iconv's.
func TestKnownBytes(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		"陳𠮷文": "\xEA\x90\x95\x34\xB2\x35\xCE\xC4", "東": "\x96\x7C", "€": "\xA2\xE3", "\uFFFD": "\x84\x31\xA4\x37", "O'Neil & <Sons>": "O'Neil & <Sons>",
	} {
		if got, err := gb18030.Encode(text); err != nil || string(got) != want {
			t.Errorf("Encode(%q) = %X, %v", text, got, err)
		}
		if got, err := gb18030.Decode([]byte(want)); err != nil || got != text {
			t.Errorf("Decode(%X) = %q, %v", want, got, err)
		}
	}
}

func TestOnlyTheMisencodedPrivateUseCharactersAreRefused(t *testing.T) {
	t.Parallel()
	refused := 0
	for r := range rune(0x10000) {
		if _, err := gb18030.Encode(string(r)); err != nil {
			refused++
			if !unicode.Is(unicode.Co, r) || !errors.Is(err, gb18030.ErrInexact) {
				t.Fatalf("%U: %v", r, err)
			}
		}
	}
	if refused != 2068 {
		t.Errorf("refused %d characters", refused)
	}
}

func TestHanAgainstIconv(t *testing.T) {
	t.Parallel()
	var text strings.Builder
	// The editions of GB18030 disagree on a few characters just past each of these ranges.
	for _, span := range [][2]rune{{0x3400, 0x9FA5}, {0x24200, 0x2A6D6}} {
		for r := span[0]; r <= span[1]; r++ {
			text.WriteRune(r)
		}
	}
	iconv := exec.Command(need.Tool(t, "iconv"), "-f", "UTF-8", "-t", "GB18030")
	iconv.Stdin = strings.NewReader(text.String())
	want, err := iconv.Output()
	if err != nil {
		t.Fatal(err)
	}
	if got, err := gb18030.Encode(text.String()); err != nil || !bytes.Equal(got, want) {
		t.Errorf("differs from iconv: %v", err)
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{"陳\uE000": "U+E000", "ab\xFF": "byte 3 is not UTF-8"} {
		if got, err := gb18030.Append([]byte("kept"), text); err == nil || !strings.Contains(err.Error(), want) || string(got) != "kept" {
			t.Errorf("Append(%q) = %q, %v", text, got, err)
		}
	}
	for _, tail := range []string{"\xAA\xA1", "\xCE", "\x95\x34\xB2", "\x80", "\xFF"} {
		data := []byte("\xEA\x90" + tail)
		if got, err := gb18030.Decode(data); !errors.Is(err, gb18030.ErrInexact) || !strings.Contains(err.Error(), "byte 3") {
			t.Errorf("Decode(%X) = %q, %v", data, got, err)
		}
		if got := gb18030.DecodeLossy(data); !strings.HasPrefix(got, "陳") || !utf8.ValidString(got) {
			t.Errorf("DecodeLossy(%X) = %q", data, got)
		}
	}
}

func TestWidthsCountBytes(t *testing.T) {
	t.Parallel()
	for _, width := range []int{8, 9, 200} {
		field, err := gb18030.AppendField(nil, "陳𠮷文", width)
		if got, _ := gb18030.DecodeField(field); err != nil || len(field) != width || got != "陳𠮷文" {
			t.Errorf("width %d: %X, %v", width, field, err)
		}
	}
	if got, err := gb18030.AppendField(nil, "陳𠮷文", 7); !errors.Is(err, gb18030.ErrTooLong) || len(got) > 0 {
		t.Errorf("width 7: %X, %v", got, err)
	}
	if _, err := gb18030.AppendField(nil, "文 ", 8); err == nil {
		t.Error("a trailing space would be lost")
	}
}

func TestMemoIsCutBetweenCharacters(t *testing.T) {
	t.Parallel()
	for width, want := range []string{"", "", "東", "東", "東", "東", "東𠮷", "東𠮷?", "東𠮷?", "東𠮷?文", "東𠮷?文"} {
		field := gb18030.AppendMemo(nil, "東𠮷\uE000文", width)
		if got, err := gb18030.DecodeField(field); err != nil || got != want || len(field) != width {
			t.Errorf("width %d: %q, %v", width, got, err)
		}
	}
}

func FuzzExactOrRefused(f *testing.F) {
	for _, seed := range []string{"", "plain", "陳𠮷文", "\uE000", "\xAA\xA1", "\x95\x34\xB2", "\x81\x3F\x81\x30", "\x96\x7C  "} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if text, err := gb18030.Decode(data); err == nil {
			if back, err := gb18030.Encode(text); err != nil || !bytes.Equal(back, data) {
				t.Errorf("decoded to %q, which encodes to %X, %v", text, back, err)
			}
		}
		if field, err := gb18030.AppendField(nil, string(data), 16); err == nil {
			if back, err := gb18030.DecodeField(field); err != nil || back != string(data) {
				t.Errorf("encoded to %X, which decodes to %q, %v", field, back, err)
			}
		}
		if _, err := gb18030.DecodeField(gb18030.AppendMemo(nil, string(data), 7)); err != nil {
			t.Errorf("memo: %v", err)
		}
	})
}
