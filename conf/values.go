package conf

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strings"

	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/textfile"
)

// maxFileBytes bounds the config file and each secret's file.
const maxFileBytes = 1 << 20

// Path names a file. It is relative to the config file there, and absolute once loaded.
type Path string

// Secret is "file:PATH", "env:NAME" or the value itself. It is read when it
// is needed, so a host needs only the secrets of the parts that it runs.
type Secret string

// Read returns the secret's value.
func (s Secret) Read() (string, error) {
	if name, ok := strings.CutPrefix(string(s), "env:"); ok {
		name = protocol.Trim(name)
		if value := protocol.Trim(os.Getenv(name)); value != "" {
			return value, nil
		}
		return "", fmt.Errorf("the environment variable %s is not set", name)
	}
	if path := s.File(); path != "" {
		text, err := readText(string(path))
		if text = protocol.Trim(text); err == nil && text == "" {
			err = fmt.Errorf("%s is empty", path)
		}
		return text, err
	}
	return string(s), nil
}

// File returns the path of a "file:" secret, and "" for any other.
func (s Secret) File() Path {
	if path, ok := strings.CutPrefix(string(s), "file:"); ok {
		return Path(protocol.Trim(path))
	}
	return ""
}

// literal returns the value if the config holds it itself.
func (s Secret) literal() (string, bool) {
	return string(s), s.File() == "" && !strings.HasPrefix(string(s), "env:")
}

func readText(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxFileBytes+1))
	if err != nil {
		return "", err
	}
	if len(data) > maxFileBytes {
		return "", fmt.Errorf("%s is larger than %d bytes", path, maxFileBytes)
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

func (p Path) under(dir string) Path {
	if p == "" || filepath.IsAbs(string(p)) {
		return p
	}
	return Path(filepath.Join(dir, string(p)))
}

// anchor makes every Path and "file:" Secret inside v absolute.
func anchor(v reflect.Value, dir string) {
	switch v.Kind() {
	case reflect.String:
		switch value := v.Addr().Interface().(type) {
		case *Path:
			*value = value.under(dir)
		case *Secret:
			if path := value.File(); path != "" {
				*value = Secret("file:" + path.under(dir))
			}
		}
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() {
				anchor(value, dir)
			}
		}
	case reflect.Slice:
		for i := range v.Len() {
			anchor(v.Index(i), dir)
		}
	case reflect.Map:
		for _, key := range v.MapKeys() {
			entry := reflect.New(v.Type().Elem()).Elem()
			entry.Set(v.MapIndex(key))
			anchor(entry, dir)
			v.SetMapIndex(key, entry)
		}
	default:
	}
}
