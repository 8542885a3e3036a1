package console

import (
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/looks"
	"github.com/bankgate/bankgate/protocol"
)

// workLists open each transfer to find its buttons, but show only a row of it.
var workLists = []string{"GET /queue", "GET " + batchesAddress, "GET /submissions/{id}"}

// recordLook audits what the page is about to show. If it cannot, it shows why and returns false.
func (v *visit) recordLook() bool {
	// The overview asks for lists only to count them.
	if v.seen.Empty() || v.r.Pattern == "GET /{$}" {
		return true
	}
	look, single := v.seen.Subject()
	if !single || slices.Contains(workLists, v.r.Pattern) {
		look = looks.Look{Action: looks.List, Detail: v.listInWords()}
	}
	return v.record(look)
}

// recordExport is [visit.recordLook] for a list's CSV file, whose rows are read as it is sent.
func (v *visit) recordExport() bool {
	if uid := v.filterUID(); uid != "" {
		v.accounts[uid], _ = try(v, bus.AccountsGet, bus.GetAccount{UID: uid}) // A uid that is no client's is left out.
	}
	return v.record(looks.Look{Action: looks.Export, Detail: v.listInWords()})
}

func (v *visit) record(look looks.Look) bool {
	v.seen = looks.Page{}
	err := v.api.Looks.Write(v.r.Context(), v.operator.Name, look)
	if err != nil {
		v.fail(err)
	}
	return err == nil
}

func (v *visit) filterUID() bus.UID { return bus.UID(protocol.Clean(v.query("uid"))) }

// listInWords names the page, and the client that it is narrowed to. What was typed is kept only if it is a client's uid.
func (v *visit) listInWords() string {
	if uid := v.accounts[v.filterUID()].UID; uid != "" {
		return v.r.URL.Path + " of " + looks.OfClient(uid)
	}
	return v.r.URL.Path
}
