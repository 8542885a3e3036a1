package cmb_test

import (
	"context"
	"encoding/binary"
	"hash/crc32"
	"net"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/cmb"
	"github.com/bankgate/bankgate/cmb/wire"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/fixtures/conformance"
	"github.com/bankgate/bankgate/fixtures/fakecmb"
	"github.com/bankgate/bankgate/protocol/socket"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// never is a time-out that no test waits for.
const never = time.Minute

const sampleCard = "6214830000001234"

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func sampleOrder() link.Order {
	return link.Order{
		Ref: "W0000000000000000001", Direction: bus.Withdrawal, UID: "10001", Number: sampleCard, Name: "陳𠮷文",
		Currency: bus.HKD, Amount: 1234_50, Deadline: time.Now().Add(time.Hour),
	}
}

func paid(o wire.Order) wire.Result {
	return wire.Result{Code: wire.Success, Ref: o.Ref, Number: o.Number, Currency: o.Currency, Amount: o.Amount}
}

func plainCodec() *wire.Codec { return &wire.Codec{BrokerID: "BROKER", MaxClockSkew: time.Hour} }

func greeting(command wire.Command) wire.Body {
	if command == wire.SignOn {
		return &wire.Receipt{Code: wire.Success}
	}
	return &wire.Empty{}
}

// resum mends the checksum of an altered frame.
func resum(frame []byte) []byte {
	end := len(frame) - 4
	return binary.BigEndian.AppendUint32(frame[:end], crc32.ChecksumIEEE(frame[:end]))
}

func listen(tb testing.TB) net.Listener {
	tb.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(tb, err)
	tb.Cleanup(func() { listener.Close() })
	return listener
}

func background(tb testing.TB, work func(context.Context) error) {
	var running sync.WaitGroup
	running.Go(func() {
		if err := work(tb.Context()); err != nil {
			tb.Error(err)
		}
	})
	tb.Cleanup(running.Wait)
}

// connect runs a plain connector against one server, and returns once it has signed on.
func connect(tb testing.TB, server string, timeout time.Duration) (link.Connector, *conformance.Gateway) {
	tb.Helper()
	config, gateway := conf.Default().CMB, new(conformance.Gateway)
	config.BrokerID, config.Servers, config.ReplyTimeout = "BROKER", []string{server}, conf.Duration(timeout)
	connector, err := cmb.New(config, link.Env{Gateway: gateway})
	check(tb, err)
	background(tb, connector.Run)
	check(tb, connector.Probe(tb.Context()))
	return connector, gateway
}

// scripted is a bank that says what the fake never would. It greets by itself, and leaves the rest to script.
func scripted(t *testing.T, script func(request wire.Message, conn *socket.Conn)) string {
	listener := listen(t)
	server := socket.Server{Framing: wire.Framing(), Open: func(conn *socket.Conn) socket.Handler {
		return func(_ context.Context, frame []byte) {
			switch request, err := plainCodec().Open(frame); {
			case err != nil:
				t.Error(err)
			case request.Command == wire.SignOn || request.Command == wire.ExitHeartbeat:
				_ = conn.Send(replyTo(request, greeting(request.Command)))
			default:
				script(request, conn)
			}
		}
	}}
	background(t, func(ctx context.Context) error { return server.Serve(ctx, listener) })
	return listener.Addr().String()
}

func replyTo(request wire.Message, body wire.Body) []byte {
	frame, err := plainCodec().Append(nil, request.Reply(), body)
	if err != nil {
		panic(err)
	}
	return frame
}

func newRig(t *testing.T, configure func(*conf.CMB)) *conformance.Rig {
	t.Helper()
	return conformance.NewRig(t, conformance.Bank[conf.CMB]{
		Section: func(c *conf.Config) conf.CMB { return c.CMB },
		Traits:  cmb.Traits, New: cmb.New, WriteKeys: cmb.WriteKeys,
		WriteFakeKeys: fakecmb.WriteKeys, StartFake: fakecmb.Start,
		Configure: func(c *conf.Config) { configure(&c.CMB) },
	})
}
