package airstar

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/go-json-experiment/json"
	"go.uber.org/zap"

	"github.com/bankgate/bankgate/airstar/wire"
	"github.com/bankgate/bankgate/protocol/web"
)

// callbackTimeout bounds the query and the commit that a callback waits for.
const callbackTimeout = 30 * time.Second

func (c *connector) Listen(ctx context.Context) error {
	defer c.sender.CloseIdle() // On a standby nothing else would.
	routes := http.NewServeMux()
	routes.HandleFunc("POST "+string(wire.PathCallback), c.callback)
	options := web.ServerOptions{Renewed: c.callbackTLS, MaxBodyBytes: wire.MaxRequestBytes, Log: c.env.Log}
	options.Certificates, options.ClientCA = c.callbackTLS()
	server, err := web.Listen(c.callbackAddress, routes, options)
	if err != nil {
		return fmt.Errorf("airstar.callback_listen: %w", err)
	}
	return server.Wait(ctx)
}

func (c *connector) callback(w http.ResponseWriter, r *http.Request) {
	codec := c.keys.Load().codec
	plaintext, exchange, err := codec.Receive(w, r, wire.PathCallback)
	if err != nil {
		c.seldom.Do(func() { c.env.Log.Warn("callback refused", zap.String("peer", r.RemoteAddr), zap.Error(err)) })
		return
	}
	c.wireLog.Write("received", string(wire.PathCallback), plaintext)
	notice, err := wire.Unmarshal[wire.Notice](plaintext)
	answer := wire.Answer{ID: notice.ID, Code: notice.Kind.Family().Later()}
	if err == nil {
		ctx, cancel := context.WithTimeout(r.Context(), callbackTimeout)
		defer cancel()
		answer, err = c.hear(ctx, notice)
	}
	if err != nil {
		c.seldom.Do(func() { c.env.Log.Warn("the bank is told to call again later", zap.Error(err)) })
	}
	var message wire.Message
	if plaintext, err = json.Marshal(answer); err == nil {
		message, err = codec.SealReply(exchange, plaintext)
	}
	if err != nil {
		c.env.Log.Error("cannot answer a callback", zap.Error(err))
		w.WriteHeader(http.StatusInternalServerError)
		return
	}
	c.wireLog.Write("sent", string(wire.PathCallback), plaintext)
	message.Write(w)
}
