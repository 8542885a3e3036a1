// Package tunnel opens a TCP connection to a bank, directly or through an HTTP proxy.
//
// The tunnel stands before the caller writes anything of its own, so a failure
// here always means that nothing was sent.
package tunnel

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
)

const maxAnswerBytes = 16 << 10

// Dial connects to a host and port, through the proxy unless that is nil. ctx bounds only the dial.
func Dial(ctx context.Context, proxy *url.URL, address string) (*net.TCPConn, error) {
	if proxy == nil {
		return dialTCP(ctx, address)
	}
	through := net.JoinHostPort(proxy.Hostname(), cmp.Or(proxy.Port(), "80"))
	conn, err := dialTCP(ctx, through)
	if err != nil {
		return nil, fmt.Errorf("reaching the proxy: %w", err)
	}
	stop := context.AfterFunc(ctx, func() { _ = conn.Close() })
	err = connect(conn, proxy.User, address)
	if !stop() {
		err = fmt.Errorf("no answer: %w", context.Cause(ctx))
	}
	if err != nil {
		_ = conn.Close()
		return nil, fmt.Errorf("asking the proxy %s for %s: %w", through, address, err)
	}
	return conn, nil
}

func dialTCP(ctx context.Context, address string) (*net.TCPConn, error) {
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
	tcp, _ := conn.(*net.TCPConn)
	return tcp, err
}

func connect(conn net.Conn, user *url.Userinfo, address string) error {
	request := &http.Request{
		Method: http.MethodConnect, URL: &url.URL{Opaque: address}, Host: address, Header: http.Header{"User-Agent": {"bankgate"}},
	}
	if user != nil {
		password, _ := user.Password()
		request.Header.Set("Proxy-Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(user.Username()+":"+password)))
	}
	if err := request.Write(conn); err != nil {
		return err
	}
	head, err := readHead(conn)
	if err != nil {
		return err
	}
	response, err := http.ReadResponse(bufio.NewReader(bytes.NewReader(head)), request) //nolint:bodyclose // Only the head was read.
	switch {
	case err != nil:
		return errors.New("its answer is not HTTP")
	case response.StatusCode == http.StatusProxyAuthRequired:
		return errors.New("it answered HTTP 407: check the user and password in the proxy's address")
	case response.StatusCode/100 != 2:
		return fmt.Errorf("it answered HTTP %d", response.StatusCode)
	}
	return nil
}

// readHead reads a byte at a time, because what follows the head is the bank's, and an SSH server speaks first.
func readHead(conn net.Conn) ([]byte, error) {
	var head []byte
	for next := make([]byte, 1); !bytes.HasSuffix(head, []byte("\n\r\n")) && !bytes.HasSuffix(head, []byte("\n\n")); {
		if len(head) == maxAnswerBytes {
			return nil, errors.New("its answer is too long")
		}
		if _, err := conn.Read(next); err != nil {
			return nil, fmt.Errorf("it hung up: %w", err)
		}
		head = append(head, next[0])
	}
	return head, nil
}
