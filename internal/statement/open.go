package statement

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"

	"github.com/bankgate/bankgate/internal/charset"
	"github.com/bankgate/bankgate/internal/table"
	"github.com/bankgate/bankgate/protocol"
)

// The limits of a file. Packages table and xmlscan state those of their formats.
const (
	MaxBytes      = table.MaxBytes
	MaxLines      = 1_000_000
	MaxStatements = 100_000
	// MaxEntryBytes bounds one entry with its details, which are held until it is known whether they add up.
	MaxEntryBytes = 128 << 20
	// maxSum keeps any sum of sums within an int64.
	maxSum = 10 * protocol.MaxAmount
	// sniffBytes is how much of a file its format is told from.
	sniffBytes = 8 << 10
)

var mt940Tag = regexp.MustCompile(`(?m)(^|\r|\{4:)[ \x01]*:(25P?|60[FM]|61):`)

// Hints say what a table may not say by itself. Only Encoding bears on MT940, and none on camt.
type Hints struct {
	// Currency is that of the rows for which the file names none.
	Currency  protocol.Currency
	DateOrder DateOrder
	Encoding  charset.Name
	// Today tells 26/12/14 from 14/12/26: the reading that lies years away is not meant.
	Today protocol.Date
	Mapping
}

// File is a statement that can be read any number of times.
type File struct {
	read func(each func(Line) error) (Summary, error)
}

// Read calls each for every entry, in the order of the file, and stops at its first error.
// The lines count only if there is no error, and the summary has no problem that the caller minds.
func (f *File) Read(each func(Line) error) (Summary, error) { return f.read(each) }

// Open tells a file's format from its content. It goes through a table once, to learn its columns from their cells.
func Open(source charset.Source, hints Hints) (*File, error) {
	if source.Size() > MaxBytes {
		return nil, errTooLarge
	}
	head, err := sniff(source)
	switch {
	case err != nil:
		return nil, err
	case len(head) == 0 && source.Size() <= sniffBytes:
		return nil, errors.New("the file is empty")
	case bytes.HasPrefix(head, []byte("-----BEGIN PGP")):
		return nil, errors.New("the file is encrypted or signed with PGP; decrypt it first")
	case bytes.HasPrefix(head, []byte("<")):
		return &File{func(each func(Line) error) (Summary, error) { return ReadCamt(charset.Whole(source), each) }}, nil
	case mt940Tag.Match(head) && !bytes.HasPrefix(head, []byte("PK\x03\x04")):
		encoding, _, err := charset.Detect(source, hints.Encoding)
		if err != nil {
			return nil, err
		}
		return &File{func(each func(Line) error) (Summary, error) {
			return readMT940(encoding.Decode(charset.Whole(source)), each)
		}}, nil
	}
	rows, err := table.Open(source, hints.Encoding)
	if err != nil {
		return nil, err
	}
	surveyed, err := survey(rows, hints)
	if err != nil {
		return nil, err
	}
	return &File{surveyed.read}, nil
}

var errTooLarge = fmt.Errorf("the file is larger than %d MiB; split it by days", MaxBytes>>20)

// sniff returns the start of a file as text.
func sniff(source charset.Source) ([]byte, error) {
	head, err := io.ReadAll(io.LimitReader(charset.Whole(source), sniffBytes))
	if err != nil {
		return nil, err
	}
	marked, err := charset.Marked(head[:min(len(head), charset.HeadBytes)])
	if marked != "" {
		head, err = io.ReadAll(marked.Decode(bytes.NewReader(head)))
	}
	return bytes.Trim(head, " \t\r\n\ufeff"), err
}
