package bus_test

import (
	"context"
	"testing"
	"time"

	natsserver "github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/bankgate/bankgate/bus"
)

func TestATryLostWithItsConnectionIsNotWaitedOut(t *testing.T) {
	t.Parallel()
	server, err := natsserver.NewServer(&natsserver.Options{Host: "127.0.0.1", Port: natsserver.RANDOM_PORT, NoSigs: true})
	must(t, err)
	server.Start()
	defer server.WaitForShutdown()
	defer server.Shutdown()
	server.ReadyForConnections(time.Minute)
	caller, err := nats.Connect(server.ClientURL())
	must(t, err)
	defer caller.Close()
	responder, err := nats.Connect(server.ClientURL())
	must(t, err)
	defer responder.Close()

	tries := 0
	_, err = responder.Subscribe(bus.Prefix+bus.WithdrawalsGet.Name(), func(request *nats.Msg) {
		if tries++; tries == 1 {
			_ = caller.ForceReconnect()
		} else {
			_ = request.Respond([]byte(`{"id":"sample"}`))
		}
	})
	must(t, err)
	must(t, responder.Flush())

	// The first try alone would wait for longer than the context lasts.
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	if got, err := bus.WithdrawalsGet.Do(ctx, bus.NewClient(caller), bus.Get{ID: "sample", Wait: bus.Wait{WaitMS: 60_000}}); got.ID != "sample" {
		t.Errorf("got %q: %v", got.ID, err)
	}
}
