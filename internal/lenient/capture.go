package lenient

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httputil"
	"regexp"
	"strings"

	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/textfile"
)

const maxCapturedBytes = 16 << 20

var (
	// headLine is a status line, a request line or a header, perhaps behind the mark that curl -v gives it.
	headLine  = regexp.MustCompile(`^[<>*]? ?(?:HTTP/\d|[A-Z]+ \S+ HTTP/\d|([\w-]+):(.*))`)
	curlAside = regexp.MustCompile(`^(?:[<>]?$|\* |[{}] \[\d+ bytes data\])`)
)

// Capture splits a captured HTTP message, which has been through a terminal or
// an editor and may lack its header. The body is as the receiver would have read it.
func Capture(captured []byte) (http.Header, []byte) {
	// A signature may cover the body's own line ends, so only UTF-16 is converted.
	if text, err := textfile.Decode(captured); err == nil && bytes.IndexByte(captured, 0) >= 0 {
		captured = []byte(text)
	}
	header, body := http.Header{}, captured
	for rest := captured; len(rest) > 0; {
		var line []byte
		line, rest, _ = bytes.Cut(rest, []byte("\n"))
		text := protocol.Trim(string(line))
		parts := headLine.FindStringSubmatch(text)
		if parts == nil && !curlAside.MatchString(text) {
			break
		}
		if parts != nil && parts[1] != "" {
			header.Set(parts[1], protocol.Trim(parts[2]))
		}
		body = rest
	}
	// Most tools undo the chunks and the compression, and leave the header as it was.
	if strings.EqualFold(header.Get("Transfer-Encoding"), "chunked") {
		if whole, err := io.ReadAll(httputil.NewChunkedReader(bytes.NewReader(body))); err == nil {
			body = whole
		}
	}
	if unpacked, err := Unpack(body, header.Get("Content-Encoding"), maxCapturedBytes); err == nil {
		body = unpacked
	}
	return header, body
}
