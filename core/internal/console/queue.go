package console

import (
	"slices"

	"github.com/bankgate/bankgate/bus"
)

// maxQueueLooks bounds the transfers that are opened to fill one page with an operator's own.
const maxQueueLooks = 300

type queuePage struct {
	Tabs              []link
	Transfers         table
	Proposals, Proofs table
	First, Next       string
}

// waitsFor reports whether a transfer waits for the operator who asked for its
// file. Being able to reject what awaits another's approval does not count.
func waitsFor(file bus.TransferFile) bool {
	can := func(a *action) bool { return slices.Contains(file.Actions, a.call.Name) }
	switch {
	case file.Proposal != nil:
		return can(approveProposal)
	case file.Transfer.Attention == bus.AttentionApproval:
		return can(remit) || can(recordSubmission) || can(submitBatch.action) || can(exportPayments)
	default:
		return len(file.Actions) > 0
	}
}

func showQueue(v *visit) {
	everyone, cursor := v.query("show") == "all", bus.ID(v.query("cursor"))
	page := queuePage{
		Tabs:  []link{{"Waiting for me", "/queue", !everyone}, {"Waiting for anyone", "/queue?show=all", everyone}},
		First: when(cursor != "", v.with("cursor", "")),
	}
	waiting := ask(v, bus.OpsTransfersList, bus.ListTransfers{NeedsPerson: true, Page: bus.Page{Limit: maxQueueLooks, Cursor: cursor}})
	var files []bus.TransferFile
	for i, t := range waiting.Transfers {
		if len(files) == pageRows {
			waiting.NextCursor = waiting.Transfers[i-1].ID
			break
		}
		if file := v.transfer(t.ID); everyone || waitsFor(file) {
			files = append(files, file)
		}
	}
	page.Transfers = tableOf(v, "Transfers, oldest first", "No transfer is waiting"+when(!everyone, " for you")+".", files, queueRow)
	if waiting.NextCursor != "" {
		page.Next, page.Transfers.Empty = v.with("cursor", string(waiting.NextCursor)), "None of these "+grouped(maxQueueLooks)+" waits for you. There are more on the next page."
	}
	if cursor == "" {
		page.Proposals, page.Proofs = v.proposalsToDecide(everyone, files), v.proofsToReview(everyone)
	}
	show(v, "queue", "Work queue", page)
}

func queueRow(v *visit, file bus.TransferFile) row {
	t := file.Transfer
	id, why := idCell("Transfer", t.ID), transferState(t)
	id.Sub = listed(", ", inWords(t.Direction), routeOf(t))
	why.Head, why.Shape, why.Sub = "Why", prose, listed(" ", outlook(file), when(t.Risk != 0, "Risk: "+riskCell(t.Risk).Text+"."), refusalInWords(t.Refusal))
	return row{Forms: v.transferForms(file), Cells: []cell{
		id, v.clientCell(t.UID), moneyCell("Amount", t.Currency, t.Amount), {Head: "Age", Text: age(v.now.Sub(t.CreatedAt)), Shape: brief}, why,
	}}
}

// proposalsToDecide leaves out those that are shown with their transfers.
func (v *visit) proposalsToDecide(everyone bool, shown []bus.TransferFile) table {
	if !everyone && !v.operator.Has(approveProposal.roles...) {
		return table{}
	}
	open := ask(v, bus.OpsProposalsList, bus.ListProposals{Status: bus.ProposalOpen, Page: bus.Page{Limit: largestPage}})
	proposals := slices.DeleteFunc(open.Proposals, func(p bus.Proposal) bool {
		return !everyone && p.ProposedBy == v.operator.Name || slices.ContainsFunc(shown, func(file bus.TransferFile) bool { return file.Transfer.ProposalID == p.ID })
	})
	slices.Reverse(proposals)
	t := tableOf(v, "Proposals that need a second operator", "", proposals[:min(len(proposals), pageRows)], proposalRow)
	if len(proposals) > pageRows || open.NextCursor != "" {
		t.More = link{Label: "There are more", Address: "/proposals?status=open"}
	}
	return t
}

func (v *visit) proofsToReview(everyone bool) table {
	if !everyone && !v.operator.Has(verifyCard.roles...) {
		return table{}
	}
	review := ask(v, bus.OpsCardsToReview, bus.Page{Limit: pageRows, Cursor: bus.ID(v.query("proofs"))})
	t := tableOf(v, "Proofs to review", "", review.Cards, func(v *visit, card bus.Card) row {
		latest := cell{Head: "Latest proof"}
		if n := len(card.Proofs); n > 0 {
			latest.Text, latest.Link, latest.Sub = "Open it", v.fileAddress(card.Proofs[n-1].FileID), moment(card.Proofs[n-1].UploadedAt)
		}
		return row{Forms: v.reviewForms(card), Cells: []cell{cardCell(card), v.clientCell(card.UID), latest}}
	})
	if review.NextCursor != "" {
		t.More = link{Label: "Later proofs", Address: v.with("proofs", string(review.NextCursor))}
	}
	return t
}
