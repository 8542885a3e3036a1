package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"golang.org/x/term"
)

// hangUps catches SIGHUP for a command that runs until it is stopped.
type hangUps struct {
	signals    chan os.Signal
	inTerminal bool
}

// catchHangUps comes before the start, which a signal would otherwise end.
func catchHangUps() hangUps {
	h := hangUps{signals: make(chan os.Signal, 1), inTerminal: inTerminal()}
	signal.Notify(h.signals, syscall.SIGHUP)
	return h
}

func inTerminal() bool { return term.IsTerminal(int(os.Stderr.Fd())) }

func (h hangUps) release() { signal.Stop(h.signals) }

// wait calls reload at each SIGHUP, until ctx ends or failed closes. One that comes because the terminal has closed ends the wait.
func (h hangUps) wait(ctx context.Context, failed <-chan struct{}, reload func()) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-failed:
			return
		case <-h.signals:
			if h.inTerminal && !inTerminal() {
				return
			}
			reload()
		}
	}
}
