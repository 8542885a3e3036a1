// Package sftplink visits a bank's SFTP server, whose host key is pinned.
package sftplink

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"net/url"
	"os"
	"slices"
	"time"

	"github.com/pkg/sftp"
	"golang.org/x/crypto/ssh"

	"github.com/bankgate/bankgate/internal/tunnel"
	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/keys"
)

// timeout bounds each of signing on, listing a folder, and a wait in the middle of a file.
const timeout = time.Minute

// Server is a bank's SFTP server, and our login there.
type Server struct {
	address string
	config  *ssh.ClientConfig
	proxy   *url.URL
}

// Login is how a section of the config says that a server is reached.
type Login struct {
	Address, User, Key string
	// Password reads the key's passphrase. It reports any problem itself.
	Password func(files *keys.Loader, name string) (password string, ok bool)
	Proxy    *url.URL
}

// keyExchanges adds to the library's usual choice the slower ones that it supports, since a hardened server may have no others.
func keyExchanges() []string {
	var usual ssh.Config
	usual.SetDefaults()
	all := ssh.SupportedAlgorithms().KeyExchanges
	return append(all, slices.DeleteFunc(slices.Clone(usual.KeyExchanges), func(name string) bool { return slices.Contains(all, name) })...)
}

// Load loads the keys that a section of the config names as sftp_key and sftp_host_keys. Problems go to the loader.
func Load[P ~string](loader *keys.Loader, section string, login Login, hostKeys []P) Server {
	config := &ssh.ClientConfig{User: login.User, Config: ssh.Config{KeyExchanges: keyExchanges()}}
	if password, ok := login.Password(loader, section+".sftp_key_password"); ok {
		signer, err := LoadKey(login.Key, password)
		loader.Check(section+".sftp_key", err)
		config.Auth = []ssh.AuthMethod{ssh.PublicKeys(signer)}
	}
	if len(hostKeys) == 0 {
		loader.Check(section+".sftp_host_keys", errors.New("name at least one public key"))
	}
	var pinned []ssh.PublicKey
	for _, file := range hostKeys {
		found, err := LoadPublicKeys(string(file))
		loader.Check(section+".sftp_host_keys", err)
		pinned = append(pinned, found...)
	}
	// A server with keys of several kinds must show one of a kind that is pinned.
	for _, key := range pinned {
		if key.Type() == ssh.KeyAlgoRSA {
			config.HostKeyAlgorithms = append(config.HostKeyAlgorithms, ssh.KeyAlgoRSASHA512, ssh.KeyAlgoRSASHA256)
		} else {
			config.HostKeyAlgorithms = append(config.HostKeyAlgorithms, key.Type())
		}
	}
	config.HostKeyCallback = func(_ string, _ net.Addr, shown ssh.PublicKey) error {
		if slices.ContainsFunc(pinned, func(key ssh.PublicKey) bool { return bytes.Equal(key.Marshal(), shown.Marshal()) }) {
			return nil
		}
		return fmt.Errorf("its host key %s is not in %s.sftp_host_keys: ask the bank before adding it", ssh.FingerprintSHA256(shown), section)
	}
	return Server{address: login.Address, config: config, proxy: login.Proxy}
}

// Session is one visit to the server.
type Session struct {
	conn   net.Conn
	client *sftp.Client
}

// Visit signs on, calls use and hangs up.
func (r Server) Visit(ctx context.Context, use func(*Session) error) error {
	dialling, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	conn, err := tunnel.Dial(dialling, r.proxy, r.address)
	if err != nil {
		return fmt.Errorf("reaching the SFTP server: %w", err)
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()

	s := &Session{conn: conn}
	untimed := s.timed()
	secured, channels, requests, err := ssh.NewClientConn(conn, r.address, r.config)
	if err == nil {
		s.client, err = sftp.NewClient(ssh.NewClient(secured, channels, requests))
	}
	if untimed(); err != nil {
		return fmt.Errorf("signing on to the SFTP server %s: %w", r.address, err)
	}
	defer s.client.Close()
	defer conn.Close() // First, so that closing the client waits for nothing from the server.
	return use(s)
}

// timed gives the server a while to answer, until the returned function is called.
func (s *Session) timed() (untimed func()) {
	_ = s.conn.SetDeadline(time.Now().Add(timeout)) // A closed connection fails the next read anyway.
	return func() { _ = s.conn.SetDeadline(time.Time{}) }
}

// List returns what a folder holds.
func (s *Session) List(dir string) ([]fs.FileInfo, error) {
	defer s.timed()()
	files, err := s.client.ReadDir(dir)
	if err != nil {
		return nil, fmt.Errorf("listing the folder %s: %w", dir, err)
	}
	return files, nil
}

// Fetch copies a file, cut off after limit bytes.
func (s *Session) Fetch(out io.Writer, path string, limit int64) error {
	defer s.timed()()
	file, err := s.client.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	const stride = 1 << 20
	for ; limit > 0; limit -= stride {
		s.timed()
		if _, err := io.CopyN(out, file, min(limit, stride)); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
	}
	return nil
}

// Put writes a file. Its error wraps [protocol.ErrNotSent] if no byte of it left.
func (s *Session) Put(path string, content []byte) error {
	defer s.timed()()
	file, err := s.client.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC)
	if err != nil {
		return fmt.Errorf("%w: creating %s: %w", protocol.ErrNotSent, path, err)
	}
	_, err = file.Write(content)
	if err := errors.Join(err, file.Close()); err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return nil
}

// Rename gives a file another name, which must be free.
func (s *Session) Rename(from, to string) error {
	defer s.timed()()
	if err := s.client.Rename(from, to); err != nil {
		return fmt.Errorf("renaming %s: %w", from, err)
	}
	return nil
}
