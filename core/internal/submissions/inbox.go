package submissions

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// maxStoredBytes bounds a bank's file as it is stored, compressed.
const maxStoredBytes = 128 << 20

// Inbox takes one link's notices.
type Inbox struct {
	Env  *work.Env
	Link *work.Link
}

// Notify commits a notice. After an error the connector keeps the file, and tries later.
func (in *Inbox) Notify(ctx context.Context, notice link.Notice) (answer link.Answer, err error) {
	switch {
	case notice.Listing != nil:
		err = in.Env.Read(ctx, func(v work.View) error {
			answer.Lacking = &link.Listing{Files: slices.DeleteFunc(slices.Clone(notice.Listing.Files), func(file link.BankFile) bool {
				return v.HasBankFile(store.BankUpload(in.Link.Name, file.Version))
			})}
			return nil
		})
	case notice.Part != nil:
		err = in.Env.Write(ctx, store.Bank, func(tx work.Tx) error { return in.keep(tx, notice.Part) })
	case notice.Trouble != nil:
		err = in.Env.Write(ctx, store.Bank, func(tx work.Tx) error {
			alerts.Trouble(tx, "", string(in.Link.Name), notice.Trouble)
			return nil
		})
	default:
		err = errors.New("a host-to-host link has no such notice")
	}
	return answer, err
}

// keep stores a part of a file. The file is read only once it is stored whole, since a bank may give it only once.
func (in *Inbox) keep(tx work.Tx, part *link.FilePart) error {
	upload := store.BankUpload(in.Link.Name, part.Version)
	switch {
	case tx.HasBankFile(upload):
		return nil
	case part.Offset == 0:
		tx.DropUpload(upload)
	case part.Offset != tx.UploadSize(upload):
		return errors.New("a part of the file is missing")
	case part.Offset > maxStoredBytes:
		return fmt.Errorf("the file is larger than %d bytes once compressed", maxStoredBytes)
	}
	tx.AddPart(upload, part.Content)
	if part.Last {
		tx.SaveBankFile(&store.BankFile{
			BankFile:      bus.BankFile{Link: in.Link.Name, Name: fmt.Sprintf("%.200s", part.Name), Status: bus.RunRunning, CreatedAt: tx.Now},
			BankFileState: store.BankFileState{Upload: upload, Due: store.Due{Lane: store.BankFileLane(in.Link.Name), At: tx.Now}},
		})
	}
	return nil
}
