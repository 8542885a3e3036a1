package h2h

import (
	"errors"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/bankgate/bankgate/bus/link"
)

// spool is a folder that keeps each download until core has it, since a bank may give a file only once.
// An entry is named for the file's version and its name.
type spool string

// maxKeptName bounds the bank's name of a file, as an entry's name holds it.
const maxKeptName = 150

func (s spool) path(file link.BankFile) string {
	name := url.PathEscape(file.Name)
	return filepath.Join(string(s), file.Version+"-"+name[:min(len(name), maxKeptName)])
}

// keep stores what fetch writes, and returns once that is on the disk.
func (s spool) keep(file link.BankFile, fetch func(io.Writer) error) error {
	if err := os.MkdirAll(string(s), 0o700); err != nil {
		return err
	}
	draft, err := os.OpenFile(filepath.Join(string(s), ".draft-"+file.Version), os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	if err := errors.Join(fetch(draft), draft.Sync(), draft.Close()); err != nil {
		return errors.Join(err, os.Remove(draft.Name()))
	}
	if err := os.Rename(draft.Name(), s.path(file)); err != nil {
		return err
	}
	folder, err := os.Open(string(s))
	if err != nil {
		return err
	}
	return errors.Join(folder.Sync(), folder.Close())
}

// kept is an entry of the spool.
type kept struct {
	link.BankFile
	path string
	at   time.Time
}

// list returns the entries, in the order of their downloads.
func (s spool) list() (all []kept, err error) {
	entries, err := os.ReadDir(string(s))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	for _, entry := range entries {
		version, escaped, named := strings.Cut(entry.Name(), "-")
		info, gone := entry.Info()
		if !named || gone != nil || strings.HasPrefix(version, ".") {
			continue
		}
		name, cut := url.PathUnescape(escaped)
		if cut != nil {
			name = escaped
		}
		all = append(all, kept{link.BankFile{Name: name, Version: version}, filepath.Join(string(s), entry.Name()), info.ModTime()})
	}
	slices.SortStableFunc(all, func(a, b kept) int { return a.at.Compare(b.at) })
	return all, err
}
