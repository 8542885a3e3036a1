package charset

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
)

// MaxLineBytes bounds one line.
const MaxLineBytes = 256 << 10

// Lines reads text line by line, whichever way its lines end.
type Lines struct {
	scanner *bufio.Scanner
	// Number is that of the line last read, from 1.
	Number int
}

// NewLines reads UTF-8.
func NewLines(text io.Reader) *Lines {
	scanner := bufio.NewScanner(text)
	scanner.Buffer(make([]byte, 64<<10), MaxLineBytes)
	scanner.Split(splitLine)
	return &Lines{scanner: scanner}
}

// Next returns the next line without its end, or [io.EOF].
func (l *Lines) Next() (string, error) {
	if !l.scanner.Scan() {
		err := l.scanner.Err()
		if errors.Is(err, bufio.ErrTooLong) {
			return "", fmt.Errorf("line %d is longer than %d KiB; check that this is the right file", l.Number+1, MaxLineBytes>>10)
		}
		if err == nil {
			err = io.EOF
		}
		return "", err
	}
	l.Number++
	// Files that were joined keep their byte-order marks, and old systems end a file with Ctrl-Z or pad it with zeros.
	line := strings.TrimRight(strings.TrimLeft(l.scanner.Text(), "\ufeff"), "\x1a\x00")
	if strings.Contains(line, "\x00") {
		return "", fmt.Errorf("line %d holds zero bytes, so the file is not text; save it again as CSV", l.Number)
	}
	return line, nil
}

func splitLine(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := bytes.IndexAny(data, "\r\n")
	switch {
	case end < 0 && atEOF && len(data) > 0:
		return len(data), data, nil
	case end < 0:
		return 0, nil, nil
	case data[end] == '\n':
		return end + 1, data[:end], nil
	case end+1 == len(data) && !atEOF:
		return 0, nil, nil // A line feed may follow.
	case bytes.HasPrefix(data[end:], []byte("\r\n")):
		return end + 2, data[:end], nil
	}
	return end + 1, data[:end], nil
}
