package xmltree_test

import (
	"strings"
	"testing"

	"github.com/bankgate/bankgate/cmbc/internal/xmltree"
)

var sound = map[string]string{
	`<a><b>1</b><c><d>2</d></c></a>`: "b=1 c/d=2",
	"\ufeff<?xml version=\"1.0\"?>\r\n<a xmlns='x' y = \"/>\">\r\n <b >1</b > <c/><d e='f' /></a>\n": "b=1",
	`<a><b>O&apos;Neil &amp; &lt;Sons&gt; &quot;&#38515;&#x20BB7;</b></a>`:                           `b=O'Neil & <Sons> "陳𠮷`,
	"<!-- x --><a><b> 1<!-- <c> -->2<![CDATA[<&\r>]]>\r\n</b></a>":                                   "b=12<&\n>",
	"<n:a xmlns:n='x'><n:b>1<c/>2</n:b><d><e/></d><f>&#xD800;\x01</f></n:a>":                         "b=12 f=\ufffd\ufffd",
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

func FuzzParse(f *testing.F) {
	for document := range sound {
		f.Add(document)
	}
	f.Fuzz(func(t *testing.T, document string) {
		root, _ := xmltree.Parse(document)
		for path, text := range root.Leaves() {
			if text == "" || text != strings.Trim(text, " \t\r\n") {
				t.Fatalf("%s holds %q", path, text)
			}
		}
	})
}
