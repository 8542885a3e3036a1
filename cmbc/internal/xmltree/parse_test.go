package xmltree_test

import (
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/bankgate/bankgate/cmbc/internal/xmltree"
)

var sound = map[string]string{
	`<a><b>1</b><c><d>2</d></c></a>`: "b=1 c/d=2",
	"\ufeff<?xml version=\"1.0\"?>\r\n<a xmlns='x' y = \"/>\">\r\n <b >1</b > <c/><d e='f' /></a>\n": "b=1 c= d=",
	`<a><b>O&apos;Neil &amp; &lt;Sons&gt; &quot;&#38515;&#x20BB7;</b></a>`:                           `b=O'Neil & <Sons> "陳𠮷`,
	"<!-- x --><a><b> 1<!-- <c> -->2<![CDATA[<&\r>]]>\r\n</b></a>":                                   "b= 12<&\n>\n",
}

func leaves(root xmltree.Element) (list []string) {
	for path, text := range root.Leaves() {
		list = append(list, path+"="+text)
	}
	return list
}

func TestReadsWhatAnyWriterMayWrite(t *testing.T) {
	t.Parallel()
	for document, want := range sound {
		root, err := xmltree.Parse(document)
		if got := strings.Join(leaves(root), " "); got != want || err != nil {
			t.Errorf("%q: got %q, %v", document, got, err)
		}
	}
}

func TestRefuses(t *testing.T) {
	t.Parallel()
	nested := func(depth int) string { return strings.Repeat("<a>", depth) + strings.Repeat("</a>", depth) }
	wide := func(count int) string { return "<a>" + strings.Repeat("<b/>", count-1) + "</a>" }
	for document, cause := range map[string]string{
		`<!DOCTYPE a [<!ENTITY x "y">]><a>&x;</a>`: "DTD",
		`<a><?php ?></a>`:                          "processing instruction",
		`<a>&x;</a>`:                               "entity",
		`<a>A & B</a>`:                             "entity",
		`<a>&#0;</a>`:                              "entity",
		`<a>&#xD800;</a>`:                          "entity",
		`<a><b></a></b>`:                           "does not match",
		`</a>`:                                     "does not match",
		`<a/><a/>`:                                 "second root",
		`<a/>b`:                                    "outside the root",
		`<a b></a>`:                                "malformed",
		`<a><b>1`:                                  "cut short",
		``:                                         "cut short",
		nested(xmltree.MaxDepth + 1):               "deep",
		wide(xmltree.MaxElements + 1):              "more than 16384 elements",
	} {
		if _, err := xmltree.Parse(document); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%.50q: got %v, want %q", document, err, cause)
		}
	}
	for _, document := range []string{nested(xmltree.MaxDepth), wide(xmltree.MaxElements)} {
		if _, err := xmltree.Parse(document); err != nil {
			t.Errorf("at the bound: %v", err)
		}
	}
}

// standardLeaves is what encoding/xml reads.
func standardLeaves(document string) (list []string, err error) {
	var (
		open []string
		text string
		leaf bool
	)
	for decoder := xml.NewDecoder(strings.NewReader(document)); ; {
		token, err := decoder.RawToken()
		if errors.Is(err, io.EOF) {
			return list, nil
		} else if err != nil {
			return nil, err
		}
		switch token := token.(type) {
		case xml.StartElement:
			open, text, leaf = append(open, strings.TrimPrefix(token.Name.Space+":"+token.Name.Local, ":")), "", true
		case xml.CharData:
			text += string(token)
		case xml.EndElement:
			if leaf && len(open) > 1 {
				list = append(list, strings.Join(open[1:], "/")+"="+text)
			}
			open, leaf = open[:max(len(open)-1, 0)], false
		}
	}
}

// FuzzParse holds the reader to encoding/xml, wherever both accept a document.
func FuzzParse(f *testing.F) {
	for document := range sound {
		f.Add(document)
	}
	f.Fuzz(func(t *testing.T, document string) {
		root, err := xmltree.Parse(document)
		if err != nil {
			return
		}
		if want, err := standardLeaves(document); err == nil && !slices.Equal(leaves(root), want) {
			t.Fatalf("got %q, want %q", leaves(root), want)
		}
	})
}
