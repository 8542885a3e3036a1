package store

import (
	"testing"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
)

func TestShortReferencesThatBeginAlikeStayApart(t *testing.T) {
	onBoth(t, func(t *testing.T, options Options) {
		s, owners := open(t, options), map[link.Ref]bus.ID{}
		for _, digest := range []Digest{"AAAAAAAAAAAAAAAAB", "AAAAAAAAAAAAAAAAC", "AAAAAAAAAAAAAAAAD"} {
			write(t, s, func(tx *Tx) {
				transfer := addTransfer(tx, "1")
				transfer.Digest = digest
				transfer.Order = Order{Channel: bus.CMB, Ref: tx.NextRef(transfer, link.MinRef)}
				tx.SaveTransfer(transfer)
				tx.AddRequest(digest, Request{Content: "{}", Result: string(transfer.ID)})
				owners[transfer.Order.Ref] = transfer.ID
			})
		}
		if len(owners) != 3 {
			t.Fatalf("three orders have the references %v", owners)
		}
		for ref, id := range owners {
			found := get(t, s, func(r *Reader) *Transfer { return r.TransferByOrderRef(ref) })
			if len(ref) > link.MinRef || found == nil || found.ID != id {
				t.Errorf("%s finds %+v, want %s", ref, found, id)
			}
		}
	})
}
