package xmltree

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
)

// The bounds of a document.
const (
	MaxDepth    = 8
	MaxElements = 16384
)

const spaces = " \t\r\n"

var (
	errCut   = errors.New("the document is cut short")
	errTag   = errors.New("a tag is malformed")
	lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")
	entities = map[string]rune{"lt": '<', "gt": '>', "amp": '&', "apos": '\'', "quot": '"'}
)

type parser struct {
	rest  string
	nodes []node
	// open holds the places in nodes of the elements that have not ended.
	open []int
	// text gathers the text since the last tag, where that comes in pieces.
	text []byte
}

// Parse returns the root of a document that is already UTF-8, whatever its
// declaration says. An error gives a place and never quotes the text.
func Parse(document string) (Element, error) {
	p := parser{rest: document, nodes: make([]node, 0, min(strings.Count(document, "<")/2+1, MaxElements)), open: make([]int, 0, MaxDepth)}
	err := p.declaration()
	for err == nil && p.rest != "" {
		err = p.step()
	}
	if err == nil && (len(p.open) > 0 || len(p.nodes) == 0) {
		err = errCut
	}
	if err != nil {
		return Element{}, fmt.Errorf("XML, at byte %d: %w", len(document)-len(p.rest)+1, err)
	}
	return Element{p.nodes}, nil
}

func (p *parser) declaration() error {
	if p.rest = strings.TrimPrefix(p.rest, "\ufeff"); p.skip("<?xml ") {
		_, err := p.until("?>")
		return err
	}
	return nil
}

// step reads a run of text and the markup after it.
func (p *parser) step() error {
	end := strings.IndexByte(p.rest, '<')
	if end < 0 {
		end = len(p.rest)
	}
	raw := p.rest[:end]
	if len(p.open) == 0 && strings.Trim(raw, spaces) != "" {
		return errors.New("there is text outside the root element")
	}
	p.rest = p.rest[end:]
	// The usual leaf has its whole text in one plain piece, which needs no copy.
	if len(p.text) == 0 && strings.IndexByte(raw, '&') < 0 && strings.IndexByte(raw, '\r') < 0 && p.skip("</") {
		return p.endTag(raw)
	}
	if err := p.unescape(raw); err != nil {
		return err
	}
	switch {
	case !p.skip("<"):
		return nil
	case p.skip("/"):
		return p.endTag(string(p.text))
	case p.skip("!--"):
		_, err := p.until("-->")
		return err
	case len(p.open) > 0 && p.skip("![CDATA["):
		literal, err := p.until("]]>")
		p.text = append(p.text, lineEnds.Replace(literal)...)
		return err
	case p.skip("!") || p.skip("?"):
		return errors.New("a DTD or a processing instruction is not allowed")
	}
	return p.startTag()
}

func (p *parser) unescape(raw string) error {
	for raw != "" {
		plain, after, escaped := strings.Cut(raw, "&")
		if p.text = append(p.text, lineEnds.Replace(plain)...); !escaped {
			break
		}
		name, after, closed := strings.Cut(after, ";")
		r, known := entities[name]
		if digits, numeric := strings.CutPrefix(name, "#"); numeric {
			base := 10
			if hex, ok := strings.CutPrefix(digits, "x"); ok {
				digits, base = hex, 16
			}
			n, err := strconv.ParseUint(digits, base, 21)
			r, known = rune(n), err == nil && n > 0 && utf8.ValidRune(rune(n))
		}
		if !closed || !known {
			return errors.New("the text before holds an entity other than &lt; &gt; &amp; &apos; &quot; or a character's number")
		}
		p.text, raw = utf8.AppendRune(p.text, r), after
	}
	return nil
}

func (p *parser) startTag() error {
	name := p.name()
	switch {
	case name == "":
		return errTag
	case len(p.open) == 0 && len(p.nodes) > 0:
		return errors.New("there is a second root element")
	case len(p.open) == MaxDepth:
		return fmt.Errorf("elements are more than %d deep", MaxDepth)
	case len(p.nodes) == MaxElements:
		return fmt.Errorf("there are more than %d elements", MaxElements)
	}
	p.nodes, p.text = append(p.nodes, node{name: name, size: 1}), p.text[:0]
	for !p.skip(">") {
		if p.skipSpaces(); p.skip("/>") {
			return nil
		}
		if !strings.HasPrefix(p.rest, ">") && !p.skipAttribute() {
			return errTag
		}
	}
	p.open = append(p.open, len(p.nodes)-1)
	return nil
}

func (p *parser) skipAttribute() bool {
	name := p.name()
	if p.skipSpaces(); name == "" || !p.skip("=") {
		return false
	}
	p.skipSpaces()
	for _, quote := range []string{`"`, "'"} {
		if p.skip(quote) {
			_, err := p.until(quote)
			return err == nil
		}
	}
	return false
}

func (p *parser) endTag(text string) error {
	name := p.name()
	if p.skipSpaces(); !p.skip(">") {
		return errTag
	}
	last := len(p.open) - 1
	if last < 0 || p.nodes[p.open[last]].name != name {
		return errors.New("an end tag does not match its start tag")
	}
	ended := &p.nodes[p.open[last]]
	ended.text, ended.size = text, len(p.nodes)-p.open[last]
	p.open, p.text = p.open[:last], p.text[:0]
	return nil
}

func (p *parser) name() string {
	end := 0
	for ; end < len(p.rest); end++ {
		c := p.rest[end]
		letter := c|0x20 >= 'a' && c|0x20 <= 'z' || c == '_' || c >= utf8.RuneSelf
		if !letter && (end == 0 || (c < '0' || c > '9') && c != '.' && c != '-' && c != ':') {
			break
		}
	}
	name := p.rest[:end]
	p.rest = p.rest[end:]
	return name
}

func (p *parser) skip(prefix string) (found bool) {
	p.rest, found = strings.CutPrefix(p.rest, prefix)
	return found
}

func (p *parser) skipSpaces() {
	if p.rest != "" && p.rest[0] <= ' ' {
		p.rest = strings.TrimLeft(p.rest, spaces)
	}
}

// until consumes and returns what comes before a marker, and consumes the marker.
func (p *parser) until(marker string) (string, error) {
	before, after, found := strings.Cut(p.rest, marker)
	if !found {
		return "", errCut
	}
	p.rest = after
	return before, nil
}
