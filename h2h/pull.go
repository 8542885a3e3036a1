package h2h

import (
	"cmp"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/internal/sftplink"
)

const (
	// maxAge leaves older files on the bank's server alone.
	maxAge = 14 * 24 * time.Hour
	// maxFileBytes bounds a bank's file, as it comes and once it is opened.
	maxFileBytes = 256 << 20
	// stillWriting is how many pulls may fail to open a file before that is a trouble. The bank may be in the middle of it.
	stillWriting = 2
)

// unfinished are the endings of a file that its writer has yet to rename.
var unfinished = []string{".part", ".tmp", ".temp", ".filepart"}

// Pull downloads each file that core lacks, and then hands core all that is in the spool. It never writes to the bank's server.
func (c *connector) Pull(ctx context.Context) error {
	select {
	case c.pulling <- struct{}{}:
		defer func() { <-c.pulling }()
	case <-ctx.Done():
		return fmt.Errorf("an earlier pull has not ended: %w", ctx.Err())
	}
	ring := c.keys.Load()
	fetchErr := c.visit(ctx, ring, func(s *sftplink.Session) error { return c.download(ctx, s) })
	spooled, err := c.spool.list()
	for i := 0; i < len(spooled) && err == nil; i++ {
		err = c.deliver(ctx, ring, spooled[i], spooled[i+1:])
	}
	return errors.Join(fetchErr, err)
}

func (c *connector) download(ctx context.Context, s *sftplink.Session) error {
	found, err := s.List(c.cfg.DownloadDir)
	if err != nil {
		return err
	}
	slices.SortFunc(found, func(a, b fs.FileInfo) int {
		return cmp.Or(a.ModTime().Compare(b.ModTime()), cmp.Compare(a.Name(), b.Name()))
	})
	var offered []link.BankFile
	names := map[string]string{}
	for _, info := range found {
		name := info.Name()
		hidden := strings.HasPrefix(name, ".") || slices.Contains(unfinished, strings.ToLower(path.Ext(name)))
		if info.IsDir() || hidden || time.Since(info.ModTime()) > maxAge {
			continue
		}
		version := fmt.Sprintf("%.16x", sha256.Sum256(fmt.Appendf(nil, "%s/%d/%d", name, info.Size(), info.ModTime().Unix())))
		offered, names[version] = append(offered, link.BankFile{Name: strings.ToValidUTF8(name, "?"), Version: version}), name
	}
	var problems []error
	for page := range slices.Chunk(offered, link.MaxListing) {
		answer, err := c.gateway.Notify(ctx, link.Notice{Listing: &link.Listing{Files: page}})
		if err != nil || answer.Lacking == nil {
			return fmt.Errorf("asking core which files it lacks: %w", cmp.Or(err, errors.New("it did not say")))
		}
		for _, file := range answer.Lacking.Files {
			if _, err := os.Stat(c.spool.path(file)); err == nil {
				continue
			}
			fetch := func(out io.Writer) error {
				return s.Fetch(out, path.Join(c.cfg.DownloadDir, names[file.Version]), maxFileBytes+1)
			}
			if err := c.spool.keep(file, fetch); err != nil && len(problems) == 0 {
				problems = append(problems, fmt.Errorf("downloading %.100q: %w", file.Name, err))
			}
		}
	}
	return errors.Join(problems...)
}

// deliver hands core a file from the spool. One that cannot be opened stays there, since a new key may open it, unless a later one has its name.
func (c *connector) deliver(ctx context.Context, ring *keyring, file kept, later []kept) error {
	// Core is handed nothing that the bank has not signed, so the file is opened twice.
	unopened := open(ring, file, io.Discard)
	replaced := slices.ContainsFunc(later, func(other kept) bool { return other.Name == file.Name })
	switch {
	case unopened == nil:
		if err := c.hand(ctx, ring, file); err != nil {
			return fmt.Errorf("handing core %.100q: %w", file.Name, err)
		}
		c.wireLog.Info("received", zap.String("file", file.Name))
	case !replaced:
		if c.unopened[file.Version]++; c.unopened[file.Version] != stillWriting {
			return nil
		}
		c.log.Warn("cannot open a file of the bank's", zap.String("file", file.Name), zap.Error(unopened))
		return c.tell(ctx, file, fmt.Sprintf("the file %.100s cannot be opened, and is kept in %s: %v", file.Name, c.spool, unopened))
	}
	if err := c.tell(ctx, file, ""); err != nil {
		return err
	}
	delete(c.unopened, file.Version)
	return os.Remove(file.path)
}

// tell raises the trouble with a file or, with no problem, ends any that there was.
func (c *connector) tell(ctx context.Context, file kept, problem string) error {
	_, err := c.gateway.Notify(ctx, link.Notice{Trouble: &link.Trouble{Kind: link.BadReport, Subject: file.Version, Detail: problem}})
	if err != nil {
		delete(c.unopened, file.Version) // It is then told again.
	}
	return err
}

func open(ring *keyring, file kept, out io.Writer) error {
	sealed, err := os.Open(file.path)
	if err != nil {
		return err
	}
	defer sealed.Close()
	return ring.pgp.Open(out, sealed, maxFileBytes)
}

func (c *connector) hand(ctx context.Context, ring *keyring, file kept) error {
	part := link.FilePart{BankFile: file.BankFile}
	send := func() error {
		_, err := c.gateway.Notify(ctx, link.Notice{Part: new(part)})
		part.Offset, part.Content = part.Offset+int64(len(part.Content)), nil
		return err
	}
	// What gzip writes at once is far less than half of a part.
	packed := gzip.NewWriter(writerFunc(func(data []byte) error {
		if part.Content = append(part.Content, data...); len(part.Content) < link.MaxPartBytes/2 {
			return nil
		}
		return send()
	}))
	if err := errors.Join(open(ring, file, packed), packed.Close()); err != nil {
		return err
	}
	part.Last = true
	return send()
}

type writerFunc func([]byte) error

func (f writerFunc) Write(data []byte) (int, error) { return len(data), f(data) }
