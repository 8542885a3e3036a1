package sftplink

import (
	"errors"
	"net"
	"path/filepath"
	"sync"
	"testing"

	"golang.org/x/crypto/ssh"

	"github.com/bankgate/bankgate/protocol/keys"
)

func TestHardenedServersKeyExchanges(t *testing.T) {
	t.Parallel()
	key, public := filepath.Join(t.TempDir(), "key"), filepath.Join(t.TempDir(), "pub")
	err := WriteKey(key, public)
	hostKey, keyErr := LoadKey(key, "")
	listener, listenErr := net.Listen("tcp", "127.0.0.1:0")
	if err := errors.Join(err, keyErr, listenErr); err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	noPassword := func(*keys.Loader, string) (string, bool) { return "", true }
	ours := Load(new(keys.Loader), "bank", Login{Key: key, Password: noPassword}, []string{public})
	for _, exchange := range []string{"diffie-hellman-group16-sha512", "diffie-hellman-group-exchange-sha256"} {
		theirs := &ssh.ServerConfig{NoClientAuth: true, Config: ssh.Config{KeyExchanges: []string{exchange}}}
		theirs.AddHostKey(hostKey)
		var serving sync.WaitGroup
		serving.Go(func() {
			if conn, err := listener.Accept(); err == nil {
				if secured, _, _, err := ssh.NewServerConn(conn, theirs); err == nil {
					_ = secured.Wait()
				}
				_ = conn.Close()
			}
		})
		if client, err := ssh.Dial("tcp", listener.Addr().String(), ours.config); err != nil {
			t.Errorf("%s: %v", exchange, err)
		} else {
			_ = client.Close()
		}
		serving.Wait()
	}
}
