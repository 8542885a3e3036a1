package daemon

import (
	"context"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/server"
	"github.com/bankgate/bankgate/conf"
)

// StartOver is the daemon's part in a sandbox's reset. It stops all but the
// embedded NATS server, so that no service loses its connection; calls wipe;
// empties the event stream; and starts a daemon in this one's place.
//
// It returns the daemon that is now running, or nil, even with an error.
func (d *Daemon) StartOver(ctx context.Context, wipe func() error) (*Daemon, error) {
	cfg := d.Config()
	if cfg.Fakes.Listen == "" {
		return d, errors.New("only a sandbox can start over")
	}
	embedded := d.embedded.Swap(nil)
	if embedded == nil {
		return d, errors.New("only a daemon that runs its own NATS server can start over")
	}
	_ = d.Stop() // Whatever went wrong is about to be wiped.
	err := wipe()
	if err == nil {
		err = emptyEvents(ctx, cfg)
	}
	next, startErr := startOn(ctx, cfg, d.options, embedded)
	return next, errors.Join(err, startErr)
}

// emptyEvents keeps the stream, its sequence and its consumers, which then
// simply go on with the next event. Nobody may purge the stream, so it is given
// room for no event; core puts its settings back when it starts.
func emptyEvents(ctx context.Context, cfg *conf.Config) error {
	logins, err := readLogins(cfg, []server.Part{server.Core})
	if err != nil {
		return err
	}
	nc, err := server.Connect(server.Core, server.Dial{URLs: []string{"nats://" + cfg.NATS.Listen}, Login: logins[server.Core]})
	if err != nil {
		return err
	}
	defer nc.Close()
	js, err := jetstream.New(nc)
	if err != nil {
		return err
	}
	stream, err := js.Stream(ctx, bus.EventStream)
	if err == nil {
		settings := stream.CachedInfo().Config
		settings.MaxBytes = 1
		_, err = js.UpdateStream(ctx, settings)
	}
	if err != nil {
		return fmt.Errorf("emptying the event stream: %w", err)
	}
	return nil
}
