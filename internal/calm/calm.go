// Package calm keeps a lasting trouble from filling the log.
package calm

import (
	"fmt"
	"regexp"
	"strings"
	"sync"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
)

const (
	// quietFor is how long a line is not repeated.
	quietFor = time.Minute
	// maxLines bounds those that are remembered.
	maxLines = 256
)

// ownPort is the one part of a network error that differs at each try.
var ownPort = regexp.MustCompile(`:\d+->`)

// Wrap returns a log that writes the same warning or error only once a minute, and then says how often it has come up.
// A line at the level info is taken for news that the trouble is over, so the next warning is written.
func Wrap(log *zap.Logger) *zap.Logger {
	return log.WithOptions(zap.WrapCore(func(inner zapcore.Core) zapcore.Core {
		return core{Core: inner, memory: &memory{lines: map[string]*line{}}}
	}))
}

type core struct {
	zapcore.Core
	memory *memory
}

type memory struct {
	mu    sync.Mutex
	lines map[string]*line
}

type line struct {
	written time.Time
	repeats int
}

func (c core) With(fields []zapcore.Field) zapcore.Core { return core{c.Core.With(fields), c.memory} }

func (c core) Check(entry zapcore.Entry, checked *zapcore.CheckedEntry) *zapcore.CheckedEntry {
	if c.Enabled(entry.Level) {
		return checked.AddCore(entry, c)
	}
	return checked
}

func (c core) Write(entry zapcore.Entry, fields []zapcore.Field) error {
	if entry.Level == zapcore.InfoLevel {
		c.memory.forget()
	}
	if entry.Level < zapcore.WarnLevel {
		return c.pass(entry, fields)
	}
	values := zapcore.NewMapObjectEncoder()
	for _, field := range fields {
		field.AddTo(values)
	}
	text := ownPort.ReplaceAllString(strings.ToLower(fmt.Sprint(entry.Message, values.Fields)), "")
	repeats, due := c.memory.note(text, entry.Time)
	if !due {
		return nil
	}
	if repeats > 0 {
		fields = append(fields[:len(fields):len(fields)], zap.Int("repeats", repeats))
	}
	return c.pass(entry, fields)
}

// pass lets the wrapped log choose where a line goes, as it would have.
func (c core) pass(entry zapcore.Entry, fields []zapcore.Field) error {
	if checked := c.Core.Check(entry, nil); checked != nil {
		checked.Write(fields...)
	}
	return nil
}

func (m *memory) forget() {
	m.mu.Lock()
	defer m.mu.Unlock()
	clear(m.lines)
}

// note reports whether a line is to be written, and how often it has been left out since it last was.
func (m *memory) note(text string, now time.Time) (repeats int, due bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if last := m.lines[text]; last != nil {
		if now.Sub(last.written) < quietFor {
			last.repeats++
			return 0, false
		}
		repeats = last.repeats
	}
	if len(m.lines) >= maxLines {
		clear(m.lines)
	}
	m.lines[text] = &line{written: now}
	return repeats, true
}
