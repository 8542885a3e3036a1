package web_test

import (
	"context"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/bankgate/bankgate/protocol/web"
)

func plainServer(t *testing.T, options web.ServerOptions, handler http.HandlerFunc) *web.Server {
	server, err := web.Listen("127.0.0.1:0", handler, options)
	must(t, err)
	t.Cleanup(func() { must(t, server.Close()) })
	return server
}

func send(t *testing.T, server *web.Server, text string) net.Conn {
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", server.Addr().String())
	must(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	_, err = io.WriteString(conn, text)
	must(t, err)
	return conn
}

func answer(conn net.Conn) string {
	text, _ := io.ReadAll(conn) // A refusal may end in a reset.
	return string(text)
}

const head = "POST / HTTP/1.1\r\nHost: x\r\nConnection: close\r\n"

func TestServerRefusesWhatIsTooLarge(t *testing.T) {
	t.Parallel()
	server := plainServer(t, web.ServerOptions{MaxBodyBytes: 4}, func(w http.ResponseWriter, r *http.Request) {
		if _, err := io.ReadAll(r.Body); err != nil {
			w.WriteHeader(http.StatusBadRequest)
		}
	})
	for request, status := range map[string]string{
		"Content-Length: 4\r\n\r\nbody":                                     "200",
		"Content-Length: 5000000000\r\n\r\n":                                "413",
		"Transfer-Encoding: chunked\r\n\r\n5\r\nlarge\r\n0\r\n\r\n":         "400",
		"Filler: " + strings.Repeat("x", 2*web.MaxHeaderBytes) + "\r\n\r\n": "431",
	} {
		if got := answer(send(t, server, head+request)); !strings.HasPrefix(got, "HTTP/1.1 "+status) {
			t.Errorf("%.40q: got %.40q, want %s", request, got, status)
		}
	}
}

func TestSlowPeerIsDroppedAndFreesItsPlace(t *testing.T) {
	t.Parallel()
	const timeout = 500 * time.Millisecond
	server := plainServer(t, web.ServerOptions{MaxConns: 1, ReadTimeout: timeout}, func(http.ResponseWriter, *http.Request) {})
	start := time.Now()
	slow, next := send(t, server, head), send(t, server, head+"\r\n")
	if got := answer(next); !strings.HasPrefix(got, "HTTP/1.1 200") || time.Since(start) < timeout {
		t.Errorf("after %s the second peer got %q", time.Since(start), got)
	}
	if got := answer(slow); strings.Contains(got, "200") {
		t.Errorf("the slow peer got %q", got)
	}
}

func TestWaitLetsARequestFinish(t *testing.T) {
	t.Parallel()
	ctx, stop := context.WithCancel(t.Context())
	server := plainServer(t, web.ServerOptions{}, func(w http.ResponseWriter, r *http.Request) {
		stop()
		body, _ := io.ReadAll(r.Body)
		_, _ = w.Write(body)
	})
	conn := send(t, server, head+"Content-Length: 4\r\n\r\n")
	stopped := make(chan error)
	go func() { stopped <- server.Wait(ctx) }()
	<-ctx.Done()
	_, err := io.WriteString(conn, "body")
	must(t, err)
	if got := answer(conn); !strings.HasSuffix(got, "body") {
		t.Errorf("got %q", got)
	}
	must(t, <-stopped)
}
