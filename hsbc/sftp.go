package hsbc

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"net/url"
	"path"
	"slices"
	"time"

	"github.com/pkg/sftp"
	"golang.org/x/crypto/ssh"

	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/hsbc/wire"
	"github.com/bankgate/bankgate/internal/tunnel"
	"github.com/bankgate/bankgate/protocol/keys"
)

// sftpTimeout bounds each of signing on, listing the folder and fetching a file.
const sftpTimeout = time.Minute

// reportServer is the bank's SFTP server.
type reportServer struct {
	address, dir string
	config       *ssh.ClientConfig
	proxy        *url.URL
}

// keyExchanges adds to the library's usual choice the slower ones that it supports, since a hardened server may have no others.
func keyExchanges() []string {
	var usual ssh.Config
	usual.SetDefaults()
	all := ssh.SupportedAlgorithms().KeyExchanges
	return append(all, slices.DeleteFunc(slices.Clone(usual.KeyExchanges), func(name string) bool { return slices.Contains(all, name) })...)
}

func loadReportServer(loader *keys.Loader, cfg conf.HSBC) reportServer {
	config := &ssh.ClientConfig{User: cfg.SFTPUser, Config: ssh.Config{KeyExchanges: keyExchanges()}}
	if password, ok := cfg.SFTPKeyPassword.Load(loader, "hsbc.sftp_key_password"); ok {
		signer, err := wire.LoadSSHKey(string(cfg.SFTPKey), password)
		loader.Check("hsbc.sftp_key", err)
		config.Auth = []ssh.AuthMethod{ssh.PublicKeys(signer)}
	}
	if len(cfg.SFTPHostKeys) == 0 {
		loader.Check("hsbc.sftp_host_keys", errors.New("name at least one public key"))
	}
	var pinned []ssh.PublicKey
	for _, file := range cfg.SFTPHostKeys {
		found, err := wire.LoadSSHPublicKeys(string(file))
		loader.Check("hsbc.sftp_host_keys", err)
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
		return fmt.Errorf("its host key %s is not in hsbc.sftp_host_keys: ask the bank before adding it", ssh.FingerprintSHA256(shown))
	}
	server := reportServer{address: cfg.SFTPAddress, dir: cfg.SFTPDir, config: config}
	if server.proxy = cfg.SFTPProxy.LoadProxy(loader, "hsbc.sftp_proxy"); cfg.SFTPProxy == "" {
		server.proxy = cfg.Proxy.LoadProxy(new(keys.Loader), "hsbc.proxy") // The sender reports what is wrong with it.
	}
	return server
}

// session is one visit to the server.
type session struct {
	conn   net.Conn
	client *sftp.Client
	dir    string
}

// visit signs on, calls use and hangs up.
func (r reportServer) visit(ctx context.Context, use func(*session) error) error {
	dialling, cancel := context.WithTimeout(ctx, sftpTimeout)
	defer cancel()
	conn, err := tunnel.Dial(dialling, r.proxy, r.address)
	if err != nil {
		return fmt.Errorf("reaching the SFTP server: %w", err)
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()

	s := &session{conn: conn, dir: r.dir}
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
func (s *session) timed() (untimed func()) {
	_ = s.conn.SetDeadline(time.Now().Add(sftpTimeout)) // A closed connection fails the next read anyway.
	return func() { _ = s.conn.SetDeadline(time.Time{}) }
}

func (s *session) list() ([]fs.FileInfo, error) {
	defer s.timed()()
	files, err := s.client.ReadDir(s.dir)
	if err != nil {
		return nil, fmt.Errorf("listing hsbc.sftp_dir, %s: %w", s.dir, err)
	}
	return files, nil
}

// fetch returns a file, cut off one byte past the bound of a report.
func (s *session) fetch(name string) ([]byte, error) {
	defer s.timed()()
	file, err := s.client.Open(path.Join(s.dir, name))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, wire.MaxReportBytes+1))
}
