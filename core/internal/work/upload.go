package work

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
)

// StaleUpload is how long a file that was uploaded and not used is kept.
const StaleUpload = 24 * time.Hour

// AddToUpload stores a part of a file after those that a name stands for, and returns the name of the parts so far.
// The name holds their size, so no part can be skipped or stored twice, and what is used is what was sent.
func (tx Tx) AddToUpload(kind store.UploadKind, name string, content []byte, maxBytes int64) (string, error) {
	var upload store.Upload
	var size int64
	var err error
	if name == "" {
		upload = tx.NewUpload(kind)
	} else if upload, size, err = tx.View().FindUpload(kind, name); err != nil {
		return "", err
	}
	if size != tx.UploadSize(upload) {
		return "", bus.ErrInvalidRequest.At("upload", "a part has been added to it already; go on from the reply to that one")
	}
	if size += int64(len(content)); size > maxBytes {
		return "", bus.ErrInvalidRequest.At("content", "the file may be at most %d MiB", maxBytes>>20)
	}
	tx.AddPart(upload, content)
	return fmt.Sprintf("%s-%d", strings.TrimPrefix(string(upload), string(kind)), size), nil
}

// UploadOf describes the upload that [Tx.AddToUpload] named.
func UploadOf(name string) bus.Upload {
	_, digits, _ := strings.Cut(name, "-")
	size, _ := strconv.Atoi(digits)
	return bus.Upload{Upload: name, Size: size}
}

// FindUpload returns the upload and the size that a name stands for, or a refusal that blames the upload field.
func (v View) FindUpload(kind store.UploadKind, name string) (store.Upload, int64, error) {
	id, _, _ := strings.Cut(name, "-")
	upload, size := store.Upload(kind)+store.Upload(id), int64(UploadOf(name).Size)
	if size <= 0 || size > v.UploadSize(upload) {
		return "", 0, bus.ErrInvalidRequest.At("upload", "there is no such upload; it may have been used or have expired, so upload the file again")
	}
	return upload, size, nil
}
