package lenient_test

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/bankgate/bankgate/internal/lenient"
)

func TestCode(t *testing.T) {
	t.Parallel()
	for read, want := range map[string]string{
		"0": "00", "00000000": "00", "+0": "00", "-0": "00", "-0000005": "-5", "+099": "99", "007": "7", "-07": "-7",
		"": "", "+": "+", "-": "-", "+-5": "+-5", "0x0": "0x0", "0.0": "0.0", "0 0": "0 0", "E00": "E00",
	} {
		if got := lenient.Code(read, "00", "-5", "99"); got != want {
			t.Errorf("%q: got %q, want %q", read, got, want)
		}
	}
}

type envelope struct {
	Message jsontext.Value `json:"m"`
	Data    []byte         `json:"d"`
}

func TestEnvelopeKeepsTheMessageAsItIs(t *testing.T) {
	t.Parallel()
	const message = "{\"a\":\r\n \"\\\\\\\"\ufeff\"}"
	for _, form := range []string{
		`{"m":%s,"d":"+/+/Pg=="}`, `{"m":%s,"d":"+/+/\r\nPg==\n"}`, "{\"m\":%s,\"d\":\"+/+/\r\nPg==\"}", `{"m":%s,"d":"-_-_Pg"}`,
		`{"m":%s,"d":"+\/+\/ Pg=="}`, "\ufeff\r\n{\"m\":\ufeff%s,\"d\":\"+/+/Pg==\"}\r\n\x00",
	} {
		var got envelope
		if err := lenient.Envelope(fmt.Appendf(nil, form, message), &got); err != nil || string(got.Message) != message || string(got.Data) != "\xfb\xff\xbf>" {
			t.Errorf("%q: got %q, %v", form, got, err)
		}
	}
	for _, bad := range []string{`{"d":"*"}`, `{"d":"AA==","d":"AQ=="}`, `{"d":"AA=="}{}`, `{"d":1}`} {
		if lenient.Envelope([]byte(bad), new(envelope)) == nil {
			t.Errorf("%s passed", bad)
		}
	}
}

func TestUnpackIsBounded(t *testing.T) {
	t.Parallel()
	packed := lenient.Gzipped(make([]byte, 1000))
	if got, err := lenient.Unpack(packed, "", 1000); err != nil || len(got) != 1000 {
		t.Errorf("got %d bytes, %v", len(got), err)
	}
	if _, err := lenient.Unpack(packed, "gzip", 999); !errors.Is(err, lenient.ErrTooLarge) {
		t.Errorf("past the bound: %v", err)
	}
	if _, err := lenient.Unpack(packed[:len(packed)-1], "gzip", 1000); err == nil {
		t.Error("a cut body passed")
	}
}

func TestCapture(t *testing.T) {
	t.Parallel()
	const body, head = `{"a":"b: c"}`, "HTTP/1.1 201 Created\r\nX-Id: 7\r\n"
	packed := lenient.Gzipped([]byte(body))
	for name, captured := range map[string]string{
		"plain":           head + "\r\n" + body,
		"chunked":         head + "Transfer-Encoding: chunked\r\n\r\nc\r\n" + body + "\r\n0\r\n\r\n",
		"undone by curl":  head + "Transfer-Encoding: chunked\r\nContent-Encoding: gzip\r\n\r\n" + body,
		"gzip in chunks":  fmt.Sprintf("%sTransfer-Encoding: chunked\r\n\r\n%x\r\n%s\r\n0\r\n\r\n", head, len(packed), packed),
		"through a proxy": "HTTP/1.1 200 Connection established\r\n\r\n" + head + "\r\n" + body,
		"curl -v":         "* Connected\n< " + strings.ReplaceAll(head, "\r\n", "\n< ") + "\n" + body,
	} {
		if header, got := lenient.Capture([]byte(captured)); string(got) != body || header.Get("X-Id") != "7" {
			t.Errorf("%s: got %v and %q", name, header, got)
		}
	}
}

func FuzzEnvelope(f *testing.F) {
	f.Add([]byte("\ufeff{\"m\":{\"a\":\"\\\"\"},\"d\":\"AA\n==\"}"))
	f.Fuzz(func(t *testing.T, body []byte) {
		_, _ = lenient.Capture(body)
		var got envelope
		if lenient.Envelope(body, &got) == nil && jsontext.Value(body).IsValid() && !bytes.Contains(body, got.Message) {
			t.Errorf("sound JSON was rewritten to %q", got.Message)
		}
	})
}
