package xmltree

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"
)

// The bounds of a document.
const (
	MaxDepth    = 32
	MaxElements = 16384
)

const spaces = " \t\r\n"

type parser struct {
	nodes []node
	// open holds the places in nodes of the elements that have not ended.
	open []int
	// text gathers the text of the innermost of them.
	text     []byte
	elements int
}

// Parse returns the root of a document that is already UTF-8, whatever its
// declaration says. An error gives a place and never quotes the text.
func Parse(document string) (Element, error) {
	decoder := xml.NewDecoder(strings.NewReader(strings.Map(legal, document)))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	p := parser{nodes: make([]node, 0, min(strings.Count(document, "<")/2+1, MaxElements))}
	for {
		token, err := decoder.RawToken()
		switch {
		case err == nil:
			err = p.take(token)
		case errors.Is(err, io.EOF) && len(p.open) == 0 && len(p.nodes) > 0:
			return Element{p.nodes}, nil
		case strings.Contains(err.Error(), "EOF"):
			err = errors.New("the document is cut short")
		default:
			// The decoder's own message quotes the text.
			err = errors.New("a tag or an entity is malformed")
		}
		if err != nil {
			return Element{}, fmt.Errorf("XML, at byte %d: %w", decoder.InputOffset(), err)
		}
	}
}

// legal replaces a character that XML forbids, so that one in a name spoils only that name.
func legal(r rune) rune {
	if r < ' ' && !strings.ContainsRune(spaces, r) || r == 0xFFFE || r == 0xFFFF {
		return utf8.RuneError
	}
	return r
}

func (p *parser) take(token xml.Token) error {
	switch token := token.(type) {
	case xml.StartElement:
		return p.start(token.Name.Local)
	case xml.EndElement:
		return p.end(token.Name.Local)
	case xml.CharData:
		if len(p.open) == 0 && strings.Trim(string(token), spaces+"\ufeff") != "" {
			return errors.New("there is text outside the root element")
		}
		p.text = append(p.text, token...)
	case xml.Directive:
		return errors.New("a DTD is not allowed")
	case xml.ProcInst:
		if token.Target != "xml" || len(p.nodes) > 0 {
			return errors.New("a processing instruction is not allowed")
		}
	}
	return nil
}

func (p *parser) start(name string) error {
	switch p.elements++; {
	case len(p.open) == 0 && len(p.nodes) > 0:
		return errors.New("there is a second root element")
	case len(p.open) == MaxDepth:
		return fmt.Errorf("elements are more than %d deep", MaxDepth)
	case p.elements > MaxElements:
		return fmt.Errorf("there are more than %d elements", MaxElements)
	}
	if last := len(p.open) - 1; last >= 0 && p.open[last] == len(p.nodes)-1 {
		p.nodes[p.open[last]].text = string(p.text) // In case the new element turns out to be empty.
	}
	p.open, p.nodes, p.text = append(p.open, len(p.nodes)), append(p.nodes, node{name: name}), p.text[:0]
	return nil
}

func (p *parser) end(name string) error {
	last := len(p.open) - 1
	if last < 0 || p.nodes[p.open[last]].name != name {
		return errors.New("an end tag does not match its start tag")
	}
	at := p.open[last]
	ended := &p.nodes[at]
	ended.text, ended.size = strings.Trim(string(p.text), spaces), len(p.nodes)-at
	p.open, p.text = p.open[:last], p.text[:0]
	if last > 0 && ended.size == 1 && ended.text == "" {
		p.nodes = p.nodes[:at]
		p.text = append(p.text, p.nodes[p.open[last-1]].text...)
	}
	return nil
}
