package conf

import (
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/bankgate/bankgate/protocol"
)

// Duration is a span of time, written "5s" or "2h".
type Duration time.Duration

// Std returns d as the standard library's type.
func (d Duration) Std() time.Duration { return time.Duration(d) }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (d *Duration) UnmarshalText(text []byte) error {
	parsed, err := time.ParseDuration(protocol.Clean(string(text)))
	*d = Duration(parsed)
	return err
}

// Path names a file. It is relative to the config file there, and absolute once loaded.
type Path string

// Secret is "file:PATH", "env:NAME" or the value itself. It is read when it
// is needed, so a host needs only the secrets of the parts that it runs.
type Secret string

// Read returns the secret's value.
func (s Secret) Read() (string, error) {
	if name, ok := strings.CutPrefix(string(s), "env:"); ok {
		if value := os.Getenv(name); value != "" {
			return value, nil
		}
		return "", fmt.Errorf("the environment variable %s is not set", name)
	}
	if path, ok := strings.CutPrefix(string(s), "file:"); ok {
		data, err := os.ReadFile(path)
		return protocol.Trim(string(data)), err
	}
	return string(s), nil
}
