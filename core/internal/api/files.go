package api

import (
	"cmp"
	"context"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/once"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/withdrawals"
	"github.com/bankgate/bankgate/core/internal/work"
)

// maxPartBytes is what a message has room for, in Base64.
const maxPartBytes = 700 << 10

var fileKind = kind[bus.File, bus.File]{
	noun: "file", load: (*store.Reader).File, item: func(f *bus.File) bus.File { return *f }, id: func(f *bus.File) bus.ID { return f.ID },
	madeBy: []string{bus.OpsPaymentsExport.Name()},
}

// upload stores one part of a file, once.
func (a *API) upload(ctx context.Context, r once.Request, addPart func(work.Tx) (string, error)) (reply bus.Upload, err error) {
	r.Again = func(_ work.Tx, name string) error {
		reply = work.UploadOf(name)
		return nil
	}
	r.First = func(tx work.Tx) (string, error) {
		name, err := addPart(tx)
		reply = work.UploadOf(name)
		return name, err
	}
	err = r.Do(ctx, a.env)
	return reply, err
}

func download(v work.View, asked *bus.GetFile, operator *store.Operator) (bus.File, error) {
	if asked.ID == "" {
		if err := fileKind.identify(v, &asked.Get); err != nil {
			return bus.File{}, err
		}
	}
	file, err := work.Found(v.File(asked.ID), "file")
	if err != nil {
		return bus.File{}, err
	}
	if asked.Offset > len(file.Content) {
		return bus.File{}, bus.ErrInvalidRequest.At("offset", "is past the file's end")
	}
	part := *file
	part.Content = file.Content[asked.Offset:]
	if len(part.Content) > maxPartBytes {
		part.Content, part.NextOffset = part.Content[:maxPartBytes], asked.Offset+maxPartBytes
	}
	part.DoNotPay, err = withdrawals.Outdated(v, file)
	return part, cmp.Or(withdrawals.CheckDownload(v, file, operator), err)
}
