package store

import (
	"context"
	"io"
)

// Upload names a file that is stored in parts, since it is too large for one message.
type Upload string

// UploadSize returns how many bytes of a file have been stored.
func (r *Reader) UploadSize(upload Upload) int64 {
	return r.number(`SELECT coalesce((SELECT start + length(content) FROM upload_parts WHERE upload = ? ORDER BY start DESC LIMIT 1), 0)`, upload)
}

// AddPart appends to a file.
func (tx *Tx) AddPart(upload Upload, content []byte) {
	if len(content) > 0 {
		tx.exec(`INSERT INTO upload_parts VALUES (?, ?, ?, ?)`, tx.nextID(), upload, tx.UploadSize(upload), content)
	}
}

// DropUpload deletes a file.
func (tx *Tx) DropUpload(upload Upload) { tx.exec(`DELETE FROM upload_parts WHERE upload = ?`, upload) }

// OpenUpload reads a file, holding one part at a time. A file that is not there reads as empty.
func (s *Store) OpenUpload(ctx context.Context, upload Upload) io.Reader {
	var start int64
	return &partsReader{next: func() ([]byte, error) {
		part, err := Get(ctx, s, func(r *Reader) (content []byte) {
			r.query(func(values row) { content, _ = values[0].([]byte) },
				`SELECT content FROM upload_parts WHERE upload = ? AND start = ?`, upload, start)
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
