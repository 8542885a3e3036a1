// Package cmbc is the connector for China Minsheng Bank's bank-securities
// transfers. One persistent connection, to the primary server or a backup,
// carries our calls and the bank's pushes as signed and encrypted XML.
//
// It is for package daemon, which runs it. Services need only package bus.
package cmbc

import (
	"cmp"
	"context"
	"time"

	"go.uber.org/zap"
	"golang.org/x/time/rate"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/cmbc/wire"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/protocol/socket"
)

// window keeps the signatures that an order can wait behind to a small part of a second.
const window = 256

// Traits says what the channel can do.
func Traits(conf.CMBC) link.Traits {
	return link.Traits{
		Channel: bus.CMBC, ClearingCode: "353", Currencies: []bus.Currency{bus.HKD, bus.USD},
		Mandate: link.KindAgreement, CardMethod: bus.CardBSTCMBC, Window: window, CheckParty: wire.CheckParty,
	}
}

type connector struct {
	config       conf.CMBC
	gateway      link.Gateway
	log          *zap.Logger
	codec        *wire.Codec
	link         *socket.Link[wire.Session]
	certificates []link.Certificate
	// seldom keeps a flood of bad pushes from filling the log.
	seldom rate.Sometimes
}

var _ interface {
	link.Connector
	link.Puller
	link.Decliner
} = (*connector)(nil)

// New returns the connector. It loads the keys and touches no network; its
// error joins every problem, each starting with its config key.
func New(config conf.CMBC, env link.Env) (link.Connector, error) {
	codec, certificates, err := loadCodec(config)
	if err != nil {
		return nil, err
	}
	codec.Log = env.Wire
	c := &connector{
		config: config, gateway: env.Gateway, log: cmp.Or(env.Log, zap.NewNop()), codec: codec, certificates: certificates,
		seldom: rate.Sometimes{First: 10, Interval: time.Second},
	}
	c.link = socket.NewLink(socket.Config[wire.Session]{
		Servers: config.Servers, Framing: wire.Framing(), ReplyTimeout: config.ReplyTimeout.Std(),
		HeartbeatInterval: config.HeartbeatInterval.Std(), ReconnectMax: config.ReconnectMax.Std(),
		SignOn: c.signOn, Heartbeat: c.heartbeat, Push: c.push, Late: c.lateReply,
		Up:  func() { c.gateway.Reconnected() },
		Log: c.log,
	})
	return c, nil
}

func (c *connector) Run(ctx context.Context) error {
	c.link.Run(ctx)
	return nil
}

func (c *connector) Probe(ctx context.Context) error { return c.link.Probe(ctx) }

func (c *connector) State() link.State {
	s := c.link.State()
	return link.State{Up: s.Up, Server: s.Server, Failovers: s.Failovers, Problem: s.Problem, Certificates: c.certificates}
}

// call makes one round trip. The deadline may be zero. It signs and verifies on the caller's goroutine.
func (c *connector) call(ctx context.Context, deadline time.Time, instruction wire.Instruction, request, reply wire.Body) error {
	return c.link.Call(ctx, deadline,
		func(dst []byte, serial uint64, session wire.Session) ([]byte, error) {
			return c.codec.Append(dst, session, wire.Envelope{Instruction: instruction, Serial: serial}, request)
		},
		func(frame []byte, session wire.Session) error {
			_, err := c.codec.OpenReply(frame, session, instruction, reply)
			return err
		})
}
