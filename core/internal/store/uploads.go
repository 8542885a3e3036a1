package store

import (
	"context"
	"errors"
	"io"
	"strconv"
	"time"
)

// Upload names a file that is stored in parts, since it is too large for one message.
type Upload string

// UploadSize returns how many bytes of a file have been stored.
func (r *Reader) UploadSize(upload Upload) int64 {
	return r.number(`SELECT coalesce((SELECT start + size FROM upload_parts WHERE upload = ? ORDER BY start DESC LIMIT 1), 0)`, upload)
}

// AddPart appends to a file.
func (tx *Tx) AddPart(upload Upload, content []byte) {
	if len(content) > 0 {
		tx.add(partRows, row{tx.nextID(), upload, tx.UploadSize(upload), len(content)}, string(content))
	}
}

// DropUpload deletes a file.
func (tx *Tx) DropUpload(upload Upload) { tx.remove(partRows, `upload = ?`, upload) }

// OpenUpload reads a file, holding one part at a time. A file that is not there reads as empty.
func (s *Store) OpenUpload(ctx context.Context, upload Upload) io.Reader {
	var start int64
	return &partsReader{next: func() ([]byte, error) {
		part, err := Get(ctx, s, func(r *Reader) (content []byte) {
			r.rows(partRows, func(s sealed) { content = []byte(s.part(0)) }, `upload = ? AND start = ?`, upload, start)
			return content
		})
		if start += int64(len(part)); err == nil && len(part) == 0 {
			err = io.EOF
		}
		return part, err
	}}
}

type partsReader struct {
	next func() ([]byte, error)
	left []byte
}

func (p *partsReader) Read(into []byte) (n int, err error) {
	if len(p.left) == 0 {
		if p.left, err = p.next(); err != nil {
			return 0, err
		}
	}
	n = copy(into, p.left)
	p.left = p.left[n:]
	return n, nil
}

// UploadKind begins the name of each file that a caller uploads. No other upload is ever dropped for its age.
type UploadKind string

// The kinds. A proof's name goes on with its card.
const (
	StatementUploads UploadKind = "statement/"
	ProofUploads     UploadKind = "proof/"
)

// NewUpload returns a name that no upload has had.
func (tx *Tx) NewUpload(kind UploadKind) Upload {
	tx.wrote = true
	return Upload(kind) + Upload(strconv.FormatInt(tx.nextID(), 36))
}

// UploadsBefore returns the files of a kind whose upload began before a wall time, the oldest first.
func (r *Reader) UploadsBefore(kind UploadKind, wall time.Time) (uploads []Upload) {
	r.query(func(values row) { uploads = append(uploads, Upload(values.text(0))) },
		`SELECT upload FROM upload_parts WHERE start = 0 AND upload BETWEEN ? AND ? AND id < ? ORDER BY id LIMIT ?`, kind, kind+"~", wall, maxPage)
	return uploads
}

// UploadContent returns the whole of a file.
func (r *Reader) UploadContent(upload Upload) (content []byte) {
	r.rows(partRows, func(s sealed) { content = append(content, s.part(0)...) }, `upload = ? ORDER BY start`, upload)
	return content
}

// DropLastParts deletes a few parts from a file's end, so that a large one does not hold the writer, and reports whether any are left.
func (tx *Tx) DropLastParts(upload Upload) (more bool) {
	const bytesAtOnce = 4 << 20
	from := tx.number(`SELECT start FROM upload_parts WHERE upload = ? AND start <= ? ORDER BY start DESC LIMIT 1`,
		upload, tx.UploadSize(upload)-bytesAtOnce)
	tx.remove(partRows, `upload = ? AND start >= ?`, upload, from)
	return from > 0
}

// ErrUploadGone is returned by an [UploadFile] that has been dropped.
var ErrUploadGone = errors.New("the upload is no longer there; upload the file again")

// UploadFile reads an upload at any place, holding one part at a time. It is for one goroutine.
type UploadFile struct {
	load  func(offset int64) error
	size  int64
	start int64
	part  []byte
}

// UploadFile returns the first size bytes of an upload.
func (s *Store) UploadFile(ctx context.Context, upload Upload, size int64) *UploadFile {
	f := &UploadFile{size: size}
	f.load = func(offset int64) error {
		return s.Read(ctx, func(r *Reader) error {
			r.rows(partRows, func(s sealed) { f.start, f.part = s.int(2), []byte(s.part(0)) },
				`upload = ? AND start <= ? ORDER BY start DESC LIMIT 1`, upload, offset)
			return nil
		})
	}
	return f
}

// Size returns the file's size in bytes.
func (f *UploadFile) Size() int64 { return f.size }

func (f *UploadFile) holds(offset int64) bool {
	return offset >= f.start && offset < f.start+int64(len(f.part))
}

// ReadAt implements [io.ReaderAt].
func (f *UploadFile) ReadAt(into []byte, offset int64) (n int, err error) {
	for n < len(into) {
		at := offset + int64(n)
		if at >= f.size {
			return n, io.EOF
		}
		if !f.holds(at) {
			if err := f.load(at); err != nil {
				return n, err
			}
		}
		if !f.holds(at) {
			return n, ErrUploadGone
		}
		n += copy(into[n:], f.part[at-f.start:min(int64(len(f.part)), f.size-f.start)])
	}
	return n, nil
}
