package server

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"time"

	natsserver "github.com/nats-io/nats-server/v2/server"
)

const (
	reviveEvery = time.Second
	// roomBytes must fit on the disk before JetStream is started again.
	roomBytes = 1 << 20
	// maxStoreBytes leaves the disk as the only bound. JetStream's default is a
	// share of the space that was free at its start, which may have been next to none.
	maxStoreBytes = 1 << 60
)

// keepStreaming starts JetStream again after a failed write, as on a full
// disk, since by itself it never writes again. Connections stay open, and core
// publishes whatever the stream then lacks.
func (s *Server) keepStreaming(ctx context.Context, dir string, log logger) {
	ticker := time.NewTicker(reviveEvery)
	defer ticker.Stop()
	for failed := false; ; {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		health := s.nats.Healthz(nil)
		// JetStream may be shutting itself down just now, so it is given a tick to finish.
		failedBefore := failed
		if failed = health.Error != ""; !failed || !failedBefore || checkRoom(dir) != nil {
			continue
		}
		log.Warnw("starting JetStream again", "cause", health.Error)
		config := &natsserver.JetStreamConfig{StoreDir: dir, MaxStore: maxStoreBytes, Strict: true}
		if err := errors.Join(s.nats.ShutdownJetStream(), s.nats.EnableJetStream(config)); err != nil {
			log.Errorf("JetStream did not start: %v", err)
		}
	}
}

func checkRoom(dir string) error {
	probe := filepath.Join(dir, "room")
	return errors.Join(os.WriteFile(probe, make([]byte, roomBytes), 0o600), os.Remove(probe))
}
