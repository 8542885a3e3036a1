package console

import (
	"bytes"
	"context"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/bankgate/bankgate/bus"
)

const (
	fakesTimeout       = 10 * time.Second
	maxFakesReplyBytes = 16 << 20
	rememberedControls = 256
)

// control is a call to a fake bank. Its path follows the bank's, and may hold {ref}.
type control struct{ method, path string }

// fakeBank names the fake of a channel, or that of a host-to-host link.
type fakeBank struct {
	channel bus.Channel
	link    bus.Link
}

var linkName = regexp.MustCompile(`^[\w-]{1,64}$`)

func (b fakeBank) path() (string, error) {
	switch {
	case linkName.MatchString(string(b.link)):
		return "/h2h/" + string(b.link), nil
	case slices.Contains(b.channel.Values(), b.channel):
		return "/" + string(b.channel), nil
	}
	return "", bus.ErrNotFound.At("channel", "there is no such bank")
}

// fakes reaches a sandbox's fake banks through their HTTP controls.
type fakes struct {
	base   string
	client *http.Client

	mu sync.Mutex
	// worked are the latest forms' request ids. The controls have none of their own to make a double click harmless.
	worked []string
}

func newFakes(listen string) *fakes {
	return &fakes{base: "http://" + listen, client: &http.Client{
		Timeout: fakesTimeout, Transport: &http.Transport{DisableKeepAlives: true},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
}

func (f *fakes) work(ctx context.Context, c *control, posted url.Values, body []byte) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	id := posted.Get("request_id")
	if id == "" || len(id) > 128 {
		return bus.ErrInvalidRequest.At("request_id", "is required, and may be at most 128 bytes")
	}
	if slices.Contains(f.worked, id) {
		return nil
	}
	// The browser drops the first request of a double click, which must still be remembered.
	path := strings.Replace(c.path, "{ref}", url.PathEscape(posted.Get("ref")), 1)
	bank := fakeBank{channel: bus.Channel(posted.Get("channel")), link: bus.Link(posted.Get("link"))}
	_, err := f.call(context.WithoutCancel(ctx), c.method, bank, path, body)
	if err == nil {
		f.worked = append(f.worked[max(0, len(f.worked)+1-rememberedControls):], id)
	}
	return err
}

func (f *fakes) call(ctx context.Context, method string, bank fakeBank, path string, body []byte) ([]byte, error) {
	root, err := bank.path()
	if err != nil {
		return nil, err
	}
	request, err := http.NewRequestWithContext(ctx, method, f.base+root+path, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	response, err := f.client.Do(request)
	if err != nil {
		return nil, bus.ErrUnavailable.At("", "the fake banks do not answer at %s; start them with bankgate fakebanks", f.base)
	}
	defer response.Body.Close()
	reply, err := io.ReadAll(io.LimitReader(response.Body, maxFakesReplyBytes))
	if err != nil || response.StatusCode == http.StatusOK {
		return reply, err
	}
	var refusal struct {
		Error *bus.Error `json:"error"`
	}
	if json.Unmarshal(reply, &refusal) != nil || refusal.Error == nil {
		return nil, bus.ErrUnavailable.At("", "the fake banks answered %s", response.Status)
	}
	return nil, refusal.Error
}

// askFake is [ask] for what a fake bank holds.
func askFake[Reply any](v *visit, bank fakeBank, path string) (reply Reply) {
	if v.err == nil {
		var data []byte
		if data, v.err = v.fakes.call(v.r.Context(), http.MethodGet, bank, path, nil); v.err == nil {
			v.err = json.Unmarshal(data, &reply)
		}
	}
	return reply
}
