package lenient

import (
	"bytes"
	"compress/gzip"
	"regexp"
	"slices"
)

// These write the forms that this package reads, for fake banks and for tests.

// Marked returns data behind a byte-order mark.
func Marked(data []byte) []byte { return append([]byte(BOM), data...) }

var longBase64 = regexp.MustCompile(`"[A-Za-z0-9+/]{80,}={0,2}"`)

// Folded breaks the Base64 in some JSON into lines, as a MIME encoder does.
func Folded(text []byte) []byte {
	const lineChars = 76
	return longBase64.ReplaceAllFunc(text, func(quoted []byte) []byte {
		return bytes.Join(slices.Collect(slices.Chunk(quoted, lineChars)), []byte(`\r\n`))
	})
}

// Gzipped returns data compressed.
func Gzipped(data []byte) []byte {
	var out bytes.Buffer
	packer, _ := gzip.NewWriterLevel(&out, gzip.BestSpeed) // The level is valid, and a buffer takes every write.
	_, _ = packer.Write(data)
	_ = packer.Close()
	return out.Bytes()
}
