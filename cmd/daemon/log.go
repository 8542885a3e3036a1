package daemon

import (
	"io"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/bankgate/bankgate/conf"
)

// NewLogger returns the log that the config asks for, written to w. A daemon that is given it changes its level on a reload.
func NewLogger(cfg conf.Log, w io.Writer) *zap.Logger {
	level := zap.NewAtomicLevelAt(levelOf(cfg))
	layout := zap.NewProductionEncoderConfig()
	layout.TimeKey, layout.EncodeTime, layout.EncodeDuration = "time", zapcore.RFC3339NanoTimeEncoder, zapcore.StringDurationEncoder
	encoder := zapcore.NewJSONEncoder(layout)
	if cfg.Format == "text" {
		layout.EncodeTime, layout.EncodeLevel, layout.ConsoleSeparator = zapcore.ISO8601TimeEncoder, zapcore.CapitalLevelEncoder, " "
		encoder = zapcore.NewConsoleEncoder(layout)
	}
	return zap.New(adjustable{zapcore.NewCore(encoder, zapcore.Lock(zapcore.AddSync(w)), level), level})
}

// adjustable is a log whose level can be changed.
type adjustable struct {
	zapcore.Core
	level zap.AtomicLevel
}

func levelOf(cfg conf.Log) zapcore.Level {
	level, _ := zapcore.ParseLevel(cfg.Level) // The config has been checked; a stray level is info.
	return level
}
