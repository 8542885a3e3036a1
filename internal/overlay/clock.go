package overlay

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

// ErrRefused means that the go command takes no overlay of this toolchain's standard library.
var ErrRefused = errors.New("the Go toolchain lies in the module cache, whose files cannot be overlaid")

// shiftedNow moves only the wall reading, as setting a host's clock does. Timers and the monotonic reading go on as before.
const shiftedNow = `var WallShiftSeconds atomic.Int64

func Now() Time {
	sec, nsec, mono := runtimeNow()
	sec += WallShiftSeconds.Load()`

const stepOnSignals = `package main

import (
	"os"
	"os/signal"
	"syscall"
	"time"
)

func init() {
	steps := map[os.Signal]int64{syscall.SIGUSR1: %[1]d, syscall.SIGUSR2: -%[1]d}
	signals := make(chan os.Signal, 8)
	signal.Notify(signals, syscall.SIGUSR1, syscall.SIGUSR2)
	go func() {
		for received := range signals {
			time.WallShiftSeconds.Add(steps[received])
		}
	}()
}
`

// SteppingClock returns the patches that give a program a wall clock of its own, which SIGUSR1 steps
// ahead and SIGUSR2 back, by whole seconds. Nearly every package must then be compiled again.
// The program's folder is relative to the module.
func SteppingClock(ctx context.Context, program string, step time.Duration) ([]Patch, error) {
	output, err := exec.CommandContext(ctx, "go", "env", "GOROOT", "GOMODCACHE").Output()
	if err != nil {
		return nil, fmt.Errorf("finding the standard library: %w", err)
	}
	root, cache, _ := strings.Cut(strings.TrimSpace(string(output)), "\n")
	if strings.HasPrefix(root, cache+string(filepath.Separator)) {
		return nil, ErrRefused
	}
	source := filepath.Join(root, "src", "time", "time.go")
	return []Patch{
		{File: source, Old: "\npackage time\n", New: "\npackage time\n\nimport \"sync/atomic\"\n"},
		{File: source, Old: "func Now() Time {\n\tsec, nsec, mono := runtimeNow()", New: shiftedNow},
		{File: filepath.Join(program, "steppingclock.go"), New: fmt.Sprintf(stepOnSignals, step/time.Second)},
	}, nil
}
