package server

import (
	"bytes"
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"go.uber.org/zap"

	"github.com/bankgate/bankgate/internal/calm"
	"github.com/bankgate/bankgate/internal/servicesubject"
)

const (
	// A server that misses two pings is given up at the third, 1.4 to 2.1 s after it fell silent.
	pingInterval  = 700 * time.Millisecond
	missedPings   = 2
	reconnectWait = 100 * time.Millisecond
	// refusedWait follows a login that the servers have refused, which trying again at once does not mend.
	refusedWait = 2 * time.Second
	// dialWait bounds the time lost on a paused server, whose port still accepts.
	dialWait  = time.Second
	writeWait = 2 * time.Second
)

// Dial says how a part reaches NATS.
type Dial struct {
	URLs  []string
	Login Login
	// TLS, if set, is required of every server.
	TLS *tls.Config
	// RenewedTLS, if set, gives each later connection the roots and the certificate that are current.
	RenewedTLS func() *tls.Config
	// Patient returns a connection that keeps trying, not an error, if no server answers at first.
	Patient bool
	// Log gets each loss and return of the connection. It is silent by default.
	Log *zap.Logger
}

// Connect returns a part's connection, which reconnects for ever.
func Connect(part Part, dial Dial) (*nats.Conn, error) {
	if part == Core {
		// The shared login may read _INBOX.>, and must not see what core is told.
		return connect(part, dial, nats.CustomInboxPrefix(coreInbox))
	}
	return connect(part, dial)
}

// ConnectService is [Connect] for a [NamedService].
func ConnectService(name string, dial Dial) (*nats.Conn, error) {
	return connect(Part(name), dial, nats.CustomInboxPrefix(servicesubject.Inbox(name)))
}

func connect(part Part, dial Dial, more ...nats.Option) (*nats.Conn, error) {
	log := calm.Wrap(cmp.Or(dial.Log, zap.NewNop())).With(zap.String("part", string(part)))
	login, err := dial.Login.option()
	if err != nil {
		return nil, fmt.Errorf("the NATS login of %s: %w", part, err)
	}
	var refused atomic.Bool
	warn := func(message string, err error) {
		if isRefusedLogin(err) {
			refused.Store(true)
			message = "NATS refuses the login: will keep trying"
		}
		log.Warn(message, zap.Error(err))
	}
	pause := func(int) time.Duration {
		if refused.Swap(false) {
			return refusedWait
		}
		return reconnectWait + rand.N(reconnectWait)
	}
	options := []nats.Option{
		login, nats.Name("bankgate " + string(part)), nats.RetryOnFailedConnect(dial.Patient),
		nats.MaxReconnects(-1), nats.CustomReconnectDelay(pause), nats.IgnoreAuthErrorAbort(),
		nats.PingInterval(pingInterval), nats.MaxPingsOutstanding(missedPings), nats.Timeout(dialWait), nats.FlusherTimeout(writeWait),
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) { log.Warn("lost the NATS connection", zap.Error(err)) }),
		nats.ReconnectErrHandler(func(_ *nats.Conn, err error) { warn("cannot reach NATS: will keep trying", err) }),
		nats.ReconnectHandler(func(nc *nats.Conn) {
			log.Info("connected to NATS again", zap.String("server", nc.ConnectedUrlRedacted()))
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { warn("NATS reports an error", err) }),
	}
	options = append(options, more...)
	if dial.TLS != nil {
		options = append(options, nats.Secure(dial.TLS))
	}
	if dial.TLS != nil && dial.RenewedTLS != nil {
		options = append(options, dial.renewing)
	}
	addresses := strings.Join(dial.URLs, ",")
	nc, err := nats.Connect(addresses, options...)
	if err != nil {
		return nil, fmt.Errorf("connecting to NATS at %s as %s: %w", addresses, part, err)
	}
	return nc, nil
}

func isRefusedLogin(err error) bool {
	return errors.Is(err, nats.ErrAuthorization) || errors.Is(err, nats.ErrAuthExpired) ||
		errors.Is(err, nats.ErrAuthRevoked) || errors.Is(err, nats.ErrAccountAuthExpired)
}

func (d Dial) renewing(options *nats.Options) error {
	options.RootCAsCB = func() (*x509.CertPool, error) { return d.RenewedTLS().RootCAs, nil }
	if len(d.TLS.Certificates) > 0 {
		options.TLSCertCB = func() (tls.Certificate, error) { return d.RenewedTLS().Certificates[0], nil }
	}
	return nil
}

func (l Login) option() (nats.Option, error) {
	if l.Credentials == "" {
		return nats.UserInfo(l.User, l.Password), nil
	}
	contents, err := os.ReadFile(l.Credentials)
	if err != nil {
		return nil, err
	}
	if bytes.Contains(contents, []byte("BEGIN NATS USER JWT")) {
		return nats.UserCredentials(l.Credentials), nil
	}
	return nats.NkeyOptionFromSeed(l.Credentials)
}
