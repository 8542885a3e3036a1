// Package charset tells how a text file is encoded, and reads it as a stream of UTF-8 lines.
package charset

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
)

// Name names an encoding.
type Name string

// The encodings.
const (
	UTF8    Name = "utf-8"
	UTF16LE Name = "utf-16le"
	UTF16BE Name = "utf-16be"
	GB18030 Name = "gb18030"
	Big5    Name = "big5"
	Western Name = "windows-1252"
)

// HeadBytes is how much of a file [Marked] needs.
const HeadBytes = 512

// everyday are characters that statements and names are full of. A wrong Chinese decoding yields next to none of them.
const everyday = "日期交易金额額币幣种種别別号號参參考编編流水借贷貸支出收入存余餘结結账賬帳户戶摘要备備注註转轉款银銀行港元美人民" +
	"手续續费費状狀态態成功失败敗退回名称稱客公司有限陈陳李张張黄黃王何林吴吳刘劉大文明"

var encodings = map[Name]encoding.Encoding{
	UTF8:    unicode.UTF8BOM,
	UTF16LE: unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
	UTF16BE: unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
	GB18030: simplifiedchinese.GB18030,
	Big5:    traditionalchinese.Big5,
	Western: charmap.Windows1252,
}

// Source is a file that can be read more than once, such as a [bytes.Reader] or an [io.SectionReader].
type Source interface {
	io.ReaderAt
	Size() int64
}

// Whole returns a reader of all of a source.
func Whole(source Source) io.Reader {
	return bufio.NewReaderSize(io.NewSectionReader(source, 0, source.Size()), 64<<10)
}

// Head returns the first [HeadBytes] of a source, or all of a shorter one.
func Head(source Source) ([]byte, error) {
	return io.ReadAll(io.NewSectionReader(source, 0, min(source.Size(), HeadBytes)))
}

// Decode returns a reader of UTF-8 with no byte-order mark. What is not in the encoding becomes U+FFFD.
func (n Name) Decode(from io.Reader) io.Reader { return encodings[n].NewDecoder().Reader(from) }

// Marked returns the encoding that a file's first bytes prove, or nothing.
func Marked(head []byte) (Name, error) {
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")):
		return "", errors.New("the file is UTF-32; save it as UTF-8")
	case bytes.HasPrefix(head, []byte("\xef\xbb\xbf")):
		return UTF8, nil
	case bytes.HasPrefix(head, []byte("\xff\xfe")):
		return UTF16LE, nil
	case bytes.HasPrefix(head, []byte("\xfe\xff")):
		return UTF16BE, nil
	}
	// Without a mark, the zero halves of the ASCII characters show UTF-16 and its order.
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	const maxBytesPerZero = 16
	switch {
	case max(zeros[0], zeros[1])*maxBytesPerZero <= len(head):
		return "", nil
	case zeros[1] > 2*zeros[0]:
		return UTF16LE, nil
	case zeros[0] > 2*zeros[1]:
		return UTF16BE, nil
	}
	return "", nil
}

// Detect returns a file's encoding. The stated one, which may be empty, counts unless the file proves another.
// Guessed is true if the file is in a legacy encoding that nobody stated, so that only its ASCII is certain.
func Detect(source Source, stated Name) (name Name, guessed bool, err error) {
	head, err := Head(source)
	if err != nil {
		return "", false, err
	}
	if name, err = Marked(head); name != "" || err != nil {
		return name, false, err
	}
	if stated != "" {
		if encodings[stated] == nil {
			return "", false, fmt.Errorf("%.20q is not an encoding; use gb18030 or big5", stated)
		}
		if trial, err := try(stated.Decode(Whole(source))); err != nil || trial.broken == 0 {
			return stated, false, err
		}
	}
	plain, err := try(Whole(source))
	switch {
	case err != nil || plain.broken == 0:
		return UTF8, false, err
	case stated != "":
		return "", false, fmt.Errorf("the file is not in %s; leave the encoding out, or save the file as UTF-8", stated)
	case plain.everyday > plain.broken:
		return UTF8, true, nil
	}
	name, err = guess(source, plain)
	return name, true, err
}

func guess(source Source, plain trial) (Name, error) {
	best, score := Western, 0
	for _, name := range []Name{GB18030, Big5} {
		reading, err := try(name.Decode(Whole(source)))
		if err != nil {
			return "", err
		}
		points := 2 * (reading.everyday - reading.broken)
		// An accented letter stands alone, and as Chinese it would swallow the byte after it, which may be a delimiter.
		if reading.broken == 0 && plain.paired {
			points++
		}
		if points > score {
			best, score = name, points
		}
	}
	return best, nil
}

// trial is how a file looks in one encoding.
type trial struct {
	broken, everyday int
	// paired is true if two characters beyond ASCII stand side by side.
	paired bool
}

func try(text io.Reader) (t trial, err error) {
	in := bufio.NewReaderSize(text, 64<<10)
	for previous := rune(0); ; {
		r, size, err := in.ReadRune()
		switch {
		case errors.Is(err, io.EOF):
			return t, nil
		case err != nil:
			return t, err
		case r < utf8.RuneSelf:
		case r == utf8.RuneError:
			t.broken++
		case strings.ContainsRune(everyday, r):
			t.everyday++
		}
		t.paired = t.paired || r >= utf8.RuneSelf && (previous >= utf8.RuneSelf || size == 2)
		previous = r
	}
}
