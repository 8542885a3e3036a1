// Package cmb is the connector for China Merchants Bank's bank-securities
// transfers. Orders go out on a persistent connection to the bank's exit
// server, primary or backup, and the bank's pushes come in at our entry server.
//
// It is for package daemon, which runs it. Services need only package bus.
package cmb

import (
	"cmp"
	"context"
	"crypto/ecdsa"
	"time"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/cmb/wire"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/protocol/socket"
)

// window leaves most of the link's calls free for queries.
const window = socket.MaxCalls / 4

// Traits says what the channel can do.
func Traits(conf.CMB) link.Traits {
	return link.Traits{
		Channel: bus.CMB, ClearingCode: "238", Currencies: []bus.Currency{bus.HKD, bus.USD},
		Mandate: link.KindAgreement, CardMethod: bus.CardBSTCMB, ChineseName: true,
		Window: window, CheckParty: wire.CheckParty,
	}
}

// bankKey is a connection's session: the key that the bank signed on with, or nil in plain mode.
type bankKey = *ecdsa.PublicKey

type connector struct {
	config       conf.CMB
	gateway      link.Gateway
	log          *zap.Logger
	codec        *wire.Codec
	exit         *socket.Link[bankKey]
	certificates []link.Certificate
}

var _ interface {
	link.Connector
	link.Listener
	link.Puller
	link.Decliner
} = (*connector)(nil)

// New returns the connector. It loads the keys and touches no network; its
// error joins every problem, each starting with its config key.
func New(config conf.CMB, env link.Env) (link.Connector, error) {
	c := &connector{config: config, gateway: env.Gateway, log: cmp.Or(env.Log, zap.NewNop()), codec: newCodec(config)}
	c.codec.Log = env.Wire
	if config.SM2 {
		var err error
		if c.certificates, err = loadKeys(config, c.codec); err != nil {
			return nil, err
		}
	}
	c.exit = socket.NewLink(socket.Config[bankKey]{
		Servers: config.Servers, Framing: wire.Framing(), ReplyTimeout: config.ReplyTimeout.Std(),
		HeartbeatInterval: config.HeartbeatInterval.Std(), ReconnectMax: config.ReconnectMax.Std(),
		SignOn: c.signOn, Heartbeat: c.heartbeat, Late: c.lateReply,
		Up:  func() { c.gateway.Reconnected() },
		Log: c.log,
	})
	return c, nil
}

func newCodec(config conf.CMB) *wire.Codec {
	return &wire.Codec{BrokerID: config.BrokerID, MaxClockSkew: config.MaxClockSkew.Std(), SM2: config.SM2, Settings: config.Settings}
}

func (c *connector) Run(ctx context.Context) error {
	c.exit.Run(ctx)
	return nil
}

func (c *connector) Probe(ctx context.Context) error { return c.exit.Probe(ctx) }

func (c *connector) State() link.State {
	s := c.exit.State()
	return link.State{Up: s.Up, Server: s.Server, Failovers: s.Failovers, Problem: s.Problem, Certificates: c.certificates}
}

// call makes one round trip on the exit link. The deadline may be zero.
func (c *connector) call(ctx context.Context, deadline time.Time, command wire.Command, request, reply wire.Body) error {
	return c.exit.Call(ctx, deadline,
		func(dst []byte, serial uint64, key bankKey) ([]byte, error) {
			return c.codec.Append(dst, wire.Envelope{Command: command, Serial: serial, Peer: key}, request)
		},
		func(frame []byte, _ bankKey) error {
			_, err := c.codec.OpenReply(frame, command, reply)
			return err
		})
}
