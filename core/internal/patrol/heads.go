package patrol

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

const (
	publishEvery = 30 * time.Second
	// tailBytes is how much of the file's end is searched for its last whole line.
	tailBytes = 4096
)

// PublishHeads writes the chain's head to the log and to store.heads whenever it has moved, until ctx ends and once more then.
func PublishHeads(ctx context.Context, env *work.Env) {
	var published store.Head
	for last := false; !last; {
		select {
		case <-ctx.Done():
			last = true
		case <-time.After(publishEvery):
		}
		read, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
		head, err := store.Get(read, env.Store, func(r *store.Reader) store.Head {
			head, _ := r.Head()
			return head
		})
		if cancel(); err != nil || head == published {
			continue // A store that is down is reported by whatever needs it.
		}
		published = head
		env.Logger.Info("the head of the store's chain", zap.Stringer("head", head))
		if err := appendHead(env.Config.Store.Heads, head, env.Clock.Wall()); err != nil {
			env.Logger.Error("writing to store.heads", zap.Error(err))
		}
	}
}

func appendHead(path conf.Path, head store.Head, at time.Time) error {
	if path == "" {
		return nil
	}
	if err := os.MkdirAll(filepath.Dir(string(path)), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(string(path), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintln(file, at.UTC().Format(time.RFC3339), head)
	return errors.Join(err, file.Sync(), file.Close())
}

// Latest keeps the very latest head in a small file beside store.heads. It is overwritten after each commit, before any
// order of that commit leaves. It is not synced, so it outlasts a killed process and perhaps not a power cut.
type Latest struct{ file *os.File }

func latestPath(heads conf.Path) string { return string(heads) + ".latest" }

// OpenLatest returns one that keeps nothing if there is no path. It must be closed.
func OpenLatest(heads conf.Path) (*Latest, error) {
	if heads == "" {
		return &Latest{}, nil
	}
	if err := os.MkdirAll(filepath.Dir(string(heads)), 0o700); err != nil {
		return nil, err
	}
	file, err := os.OpenFile(latestPath(heads), os.O_CREATE|os.O_WRONLY, 0o600)
	return &Latest{file}, err
}

// withChecksum lets a reader tell a line that was being overwritten as it read.
func withChecksum(head string) string {
	return fmt.Sprintf("%s %08x\n", head, crc32.ChecksumIEEE([]byte(head)))
}

// Keep writes a head down.
func (l *Latest) Keep(head store.Head) {
	if l.file != nil {
		_, _ = l.file.WriteAt([]byte(withChecksum(head.String())), 0) // A failing disk shows when the next head is appended.
	}
}

// Close closes the file.
func (l *Latest) Close() error {
	if l == nil || l.file == nil {
		return nil
	}
	return l.file.Close()
}

// LastHead returns the latest head that a core has published beside a config, or the zero Head if there is none.
func LastHead(heads conf.Path) (store.Head, error) {
	if heads == "" {
		return store.Head{}, nil
	}
	appended, err := lastAppended(heads)
	line, _ := os.ReadFile(latestPath(heads)) // Without it, the appended one stands.
	text, _, _ := strings.Cut(string(line), " ")
	if latest, bad := store.ParseHead(text); bad == nil && string(line) == withChecksum(text) && appended.Before(latest) {
		return latest, err
	}
	return appended, err
}

func lastAppended(path conf.Path) (store.Head, error) {
	file, err := os.Open(string(path))
	if errors.Is(err, os.ErrNotExist) {
		return store.Head{}, nil
	}
	if err != nil {
		return store.Head{}, err
	}
	defer file.Close()
	_, _ = file.Seek(-tailBytes, io.SeekEnd) // A shorter file is read from its start.
	tail, err := io.ReadAll(file)
	for _, word := range slices.Backward(strings.Fields(string(tail))) {
		if head, err := store.ParseHead(word); err == nil {
			return head, nil
		}
	}
	return store.Head{}, err
}
