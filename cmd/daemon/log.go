package daemon

import (
	"io"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/bankgate/bankgate/conf"
)

// NewLogger returns the log that the config asks for, written to w.
func NewLogger(cfg conf.Log, w io.Writer) *zap.Logger {
	level, _ := zapcore.ParseLevel(cfg.Level) // The config has been checked; a stray level is info.
	layout := zap.NewProductionEncoderConfig()
	layout.TimeKey, layout.EncodeTime, layout.EncodeDuration = "time", zapcore.RFC3339NanoTimeEncoder, zapcore.StringDurationEncoder
	encoder := zapcore.NewJSONEncoder(layout)
	if cfg.Format == "text" {
		layout.EncodeTime, layout.EncodeLevel, layout.ConsoleSeparator = zapcore.ISO8601TimeEncoder, zapcore.CapitalLevelEncoder, " "
		encoder = zapcore.NewConsoleEncoder(layout)
	}
	return zap.New(zapcore.NewCore(encoder, zapcore.Lock(zapcore.AddSync(w)), level))
}
