package cmb

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"time"

	"go.uber.org/zap"
	"golang.org/x/time/rate"

	"github.com/bankgate/bankgate/cmb/wire"
	"github.com/bankgate/bankgate/protocol/socket"
)

const (
	maxEntryConns = 16
	// maxEntryPushes bounds the pushes of one connection that are with core at once.
	maxEntryPushes = 64
)

func (c *connector) Listen(ctx context.Context) error {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", c.config.EntryListen)
	if err != nil {
		return fmt.Errorf("cmb.entry_listen: %w", err)
	}
	sources := []netip.Prefix{} // Nil would admit anyone.
	for _, source := range c.config.EntrySources {
		sources = append(sources, source.Prefix)
	}
	seldom := rate.Sometimes{First: 10, Interval: time.Second}
	server := socket.Server{
		Framing: wire.Framing(), Allow: sources, MaxConns: maxEntryConns, MaxHandlers: maxEntryPushes,
		Timeout: c.config.ReplyTimeout.Std(), IdleTimeout: c.config.EntryIdle.Std(), Log: c.log,
		Open: func(conn *socket.Conn) socket.Handler {
			return func(ctx context.Context, frame []byte) {
				if err := c.serveEntry(ctx, conn, frame); err != nil {
					seldom.Do(func() { c.log.Warn("a push was not taken", zap.Stringer("peer", conn.RemoteAddr()), zap.Error(err)) })
				}
			}
		},
	}
	return server.Serve(ctx, listener)
}

func (c *connector) serveEntry(ctx context.Context, conn *socket.Conn, frame []byte) error {
	codec := c.keys.Load().codec
	message, err := codec.Open(frame)
	if err != nil {
		// Forged, altered and stale frames all look alike to their sender.
		conn.Reset()
		return err
	}
	var reply wire.Body
	switch message.Command {
	case wire.EntryHeartbeat, wire.ExitHeartbeat:
		reply, err = &wire.Empty{}, message.Read(&wire.Empty{})
	case wire.Push:
		var notice wire.Notice
		if err := message.Read(&notice); err != nil {
			notice.Err = err
		}
		var answer wire.Answer
		answer, err = c.answer(ctx, notice)
		reply = &answer
	default:
		return fmt.Errorf("the entry server does not take %s", message.Command)
	}
	frame, sendErr := codec.Append(nil, message.Reply(), reply)
	if sendErr == nil {
		sendErr = conn.Send(frame)
	}
	return errors.Join(err, sendErr)
}
