package console

import (
	"slices"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
)

// itemsField is the field of a batch's form that holds its ticks, with spaces between them.
const itemsField = "items"

// tick is a transfer as an operator read it when they chose it.
type tick struct {
	id       bus.ID
	shown    string
	proposal bus.ID
}

func (t tick) String() string { return string(t.id) + "." + t.shown + "." + string(t.proposal) }

func readTicks(text string) (ticks []tick, err error) {
	seen := map[bus.ID]bool{}
	for word := range strings.FieldsSeq(text) {
		parts := strings.Split(word, ".")
		if len(parts) != 3 || !store.IsID(bus.ID(parts[0])) {
			return nil, bus.ErrInvalidRequest.At(itemsField, "%.30q is not from the Batches page", word)
		}
		t := tick{id: bus.ID(parts[0]), shown: parts[1], proposal: bus.ID(parts[2])}
		if seen[t.id] {
			return nil, bus.ErrInvalidRequest.At(itemsField, "%s is ticked twice", t.id)
		}
		ticks, seen[t.id] = append(ticks, t), true
	}
	if len(ticks) == 0 || len(ticks) > bus.MaxBatch {
		return nil, bus.ErrInvalidRequest.At(itemsField, "tick at least one, and at most %s", grouped(bus.MaxBatch))
	}
	return ticks, nil
}

// batchItems returns what a field of ticks becomes in a request.
func batchItems(of kind, text string) ([]bus.BatchItem, error) {
	ticks, err := readTicks(text)
	items := make([]bus.BatchItem, len(ticks))
	for i, t := range ticks {
		items[i] = bus.BatchItem{ID: t.id, Shown: t.shown}
		if of == kindProposals {
			items[i] = bus.BatchItem{ID: t.proposal}
		}
	}
	return items, err
}

// candidate is a transfer in the work queue. Its file says what this operator can do to it.
type candidate struct {
	bus.Selected
	file bus.TransferFile
}

func (v *visit) candidates(selection bus.Selection) []candidate {
	all := make([]candidate, len(selection.Items))
	for i, item := range selection.Items {
		all[i] = candidate{item, v.transfer(item.ID)}
	}
	return all
}

func (c candidate) tick() tick {
	t := tick{id: c.ID, shown: c.Shown}
	if c.file.Proposal != nil {
		t.proposal = c.file.Proposal.ID
	}
	return t
}

func (c candidate) allows(a *action) bool { return slices.Contains(c.file.Actions, a.call.Name) }

func candidateRow(_ *visit, c candidate) row {
	t := c.file.Transfer
	id, why := idCell("Transfer", c.ID), transferState(t)
	id.Sub, id.Shape = listed(", ", inWords(c.Direction), inWords(c.Method)), code+" "+brief
	why.Head, why.Shape = "Why it waits", prose
	why.Sub = listed(" ", sentence(joined(c.Causes, ", ")), when(inDoubt(t), t.AttentionDetail), refusalInWords(t.Refusal))
	if p := c.file.Proposal; p != nil {
		why.Sub = listed(" ", why.Sub, sentence(p.ProposedBy+" proposes: "+proposalInWords(*p)), sentence("Their reason: "+p.Reason))
	}
	return row{Cells: []cell{
		id, {Head: "Account holder", Text: c.Name, Sub: listed(" · ", string(c.UID), c.Account), Link: clientAddress(c.UID), Shape: person},
		moneyCell("Amount", c.Currency, c.Amount), {Head: "Of which fee", Text: when(c.Fee != 0, c.Fee.Grouped()), Shape: figure}, why,
	}}
}
