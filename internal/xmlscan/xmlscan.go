// Package xmlscan streams another party's XML in bounded memory, by local names, whatever its namespaces.
package xmlscan

import (
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/bankgate/bankgate/internal/charset"
)

// The limits. No entity is ever expanded or fetched, and a DOCTYPE is refused.
const (
	MaxDepth     = 64
	MaxNameBytes = 128
	// MaxTokenBytes bounds one tag, one comment and one element's text.
	MaxTokenBytes = 1 << 20
)

// Element is an element that has just opened or closed. It is valid until the next is read.
type Element struct {
	// Path holds the local names from the root down, each after a slash.
	Path []byte
	Name string
	// Closed is false at the start tag. Text is known only once it is true.
	Closed bool
	Text   []byte
	attrs  []xml.Attr
}

// Attr returns an attribute by its local name.
func (e *Element) Attr(name string) string {
	for _, attr := range e.attrs {
		if attr.Name.Local == name {
			return attr.Value
		}
	}
	return ""
}

// Scanner reads a document's elements.
type Scanner struct {
	decoder *xml.Decoder
	input   *metered
	open    []xml.StartElement
	element Element
}

// New reads a document in UTF-8, UTF-16 or the encoding that it declares.
func New(from io.Reader) (*Scanner, error) {
	buffered := bufio.NewReaderSize(from, 64<<10)
	head, err := buffered.Peek(charset.HeadBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	marked, err := charset.Marked(head)
	if err != nil {
		return nil, err
	}
	s := &Scanner{input: &metered{from: buffered}}
	if marked != "" {
		s.input.from = marked.Decode(buffered)
	}
	s.decoder = xml.NewDecoder(s.input)
	declared := marked != ""
	s.decoder.CharsetReader = func(label string, input io.Reader) (io.Reader, error) {
		// An editor that saves a file anew leaves its declaration as it was, and one that is readable here is not in UTF-16.
		if declared || strings.HasPrefix(strings.ToLower(label), "utf") {
			return input, nil
		}
		declared = true
		encoding, err := htmlindex.Get(label)
		if err != nil {
			return nil, errors.New("the encoding is not known; save the file as UTF-8")
		}
		return encoding.NewDecoder().Reader(input), nil
	}
	return s, nil
}

// Line returns the number of the line that has been reached.
func (s *Scanner) Line() int {
	line, _ := s.decoder.InputPos()
	return line
}

// Next returns the next opening or closing of an element, or [io.EOF] after a whole document.
func (s *Scanner) Next() (*Element, error) {
	e := &s.element
	if e.Closed {
		e.Path = e.Path[:len(e.Path)-len(e.Name)-1]
	}
	e.Text, e.Closed = e.Text[:0], false
	for s.input.left = MaxTokenBytes; ; {
		token, err := s.decoder.RawToken()
		if errors.Is(err, io.EOF) && len(s.open) > 0 {
			return nil, fmt.Errorf("line %d: the file ends inside <%s>, so it is cut short; fetch it again", s.Line(), s.open[len(s.open)-1].Name.Local)
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return nil, fmt.Errorf("line %d: the XML is damaged or cut short (%.80s); fetch the file again", syntax.Line, syntax.Msg)
		}
		if err != nil {
			return nil, err
		}
		switch token := token.(type) {
		case xml.StartElement:
			return e, s.enter(token)
		case xml.EndElement:
			return e, s.leave(token)
		case xml.CharData:
			e.Text = append(e.Text, token...)
		case xml.Directive:
			return nil, fmt.Errorf("line %d: the XML has a DOCTYPE, which no bank's file needs; use the file as the bank gave it", s.Line())
		}
	}
}

func (s *Scanner) enter(start xml.StartElement) error {
	if len(s.open) == MaxDepth || len(start.Name.Local) > MaxNameBytes {
		return fmt.Errorf("line %d: the XML is nested deeper than %d, or has a name longer than %d bytes", s.Line(), MaxDepth, MaxNameBytes)
	}
	s.open = append(s.open, start)
	e := &s.element
	e.Path = append(append(e.Path, '/'), start.Name.Local...)
	e.Name, e.attrs = start.Name.Local, start.Attr
	return nil
}

func (s *Scanner) leave(end xml.EndElement) error {
	if len(s.open) == 0 || s.open[len(s.open)-1].Name != end.Name {
		return fmt.Errorf("line %d: the XML is damaged: </%.40s> does not close the open element; fetch the file again", s.Line(), end.Name.Local)
	}
	e := &s.element
	e.Name, e.attrs, e.Closed = end.Name.Local, s.open[len(s.open)-1].Attr, true
	s.open = s.open[:len(s.open)-1]
	return nil
}

// metered fails once too much has been read for one token, since the decoder would hold it all.
type metered struct {
	from io.Reader
	left int
}

func (m *metered) Read(into []byte) (int, error) {
	if m.left <= 0 {
		return 0, fmt.Errorf("the XML has a tag or a text longer than %d MiB", MaxTokenBytes>>20)
	}
	n, err := m.from.Read(into)
	m.left -= n
	return n, err
}
