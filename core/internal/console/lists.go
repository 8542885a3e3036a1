package console

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/bankgate/bankgate/bus"
)

var listings = []interface {
	address() string
	show(*visit)
	export(*visit)
}{
	listing[bus.Transfers, bus.Transfer]{
		path: "/transfers", title: "Transfers", empty: "No money has been moved yet.", call: bus.OpsTransfersList.Name(), row: transferRow,
		items: func(reply *bus.Transfers) ([]bus.Transfer, bus.More) { return reply.Transfers, reply.More },
		filters: []field{
			text("uid", "Client's uid"), choice("direction", "Direction", bus.Direction("").Values()), choice("status", "State", bus.Status("").Values()),
			channel, currency, typed(kindDate, "from", "From"), typed(kindDate, "to", "To"),
		},
		columns: "id created_at direction uid name name_zh account currency amount fee status outcome attention channel method bank_reference source request_id updated_at",
	},
	listing[bus.Cards, bus.Card]{
		path: "/cards", title: "Cards", empty: "No client has bound a card yet.", call: bus.OpsCardsList.Name(), row: cardRow,
		items: func(reply *bus.Cards) ([]bus.Card, bus.More) { return reply.Cards, reply.More },
		filters: []field{
			text("uid", "Client's uid"), choice("status", "State", bus.CardStatus("").Values()),
			choice("verify", "Verification", bus.Verification("").Values()), text("clearing_code", "Clearing code"),
		},
		columns: "id created_at uid name name_zh status verify verify_source currency_type account_type opening_deposit_due",
	},
	listing[bus.Mandates, bus.Mandate]{
		path: "/mandates", title: "Mandates", empty: "No client has authorised a bank link yet.", call: bus.OpsMandatesList.Name(),
		row:   clientsMandateRow,
		items: func(reply *bus.Mandates) ([]bus.Mandate, bus.More) { return reply.Mandates, reply.More },
		filters: []field{
			text("uid", "Client's uid"), choice("status", "State", bus.MandateStatus("").Values()), channel,
			text("clearing_code", "Clearing code"), text("code", "Bank's code of refusal"),
		},
		columns: "id created_at uid name name_zh card_id channel status usable bank_mandate_id limit_amount limit_periodicity expiry_date",
	},
	listing[bus.Proposals, bus.Proposal]{
		path: "/proposals", title: "Proposals", call: bus.OpsProposalsList.Name(), row: proposalRow, actions: []*action{correctBalance},
		empty:   "Nothing has been proposed. A resolution, a reversal or a correction waits here for its second operator.",
		items:   func(reply *bus.Proposals) ([]bus.Proposal, bus.More) { return reply.Proposals, reply.More },
		filters: []field{choice("status", "State", bus.ProposalStatus("").Values())},
		columns: "id created_at kind status uid name name_zh transfer_id break_id currency amount bank_reference reason proposed_by decided_by",
	},
	listing[bus.Files, bus.File]{
		path: "/payments", title: "Payment files", call: bus.OpsPaymentsList.Name(), row: fileRow, actions: []*action{exportPayments},
		empty:   "No payment file has been made. One holds the confirmed withdrawals of a manual method.",
		items:   func(reply *bus.Files) ([]bus.File, bus.More) { return reply.Files, reply.More },
		columns: "id created_at name payments created_by",
	},
	listing[bus.Alerts, bus.Alert]{
		path: "/alerts", title: "Alerts", empty: noAlerts, call: bus.OpsAlertsList.Name(), row: alertRow,
		items: func(reply *bus.Alerts) ([]bus.Alert, bus.More) { return reply.Alerts, reply.More },
		filters: []field{
			{Name: "cleared", Label: "Show", Kind: kindYesNo, Present: "Live alerts", Options: []option{{"true", "Cleared alerts"}}},
			choice("kind", "Kind", bus.AlertKind("").Values()),
		},
		columns: "id created_at kind severity status channel subject message count handled_by updated_at",
	},
	listing[bus.Reconciliations, bus.Reconciliation]{
		path: "/reconciliations", title: "Reconciliation", empty: "No day has been reconciled yet.", call: bus.OpsReconciliationsList.Name(), row: reconciliationRow,
		items: func(reply *bus.Reconciliations) ([]bus.Reconciliation, bus.More) {
			return reply.Reconciliations, reply.More
		},
		actions: []*action{reconcile, importStatement},
		columns: "id created_at date channel method currency status lines settled breaks problem proposed warning",
	},
	listing[bus.Breaks, bus.Break]{
		path: "/breaks", title: "Breaks", empty: "No statement has differed from our records.", call: bus.OpsBreaksList.Name(), row: breakRow,
		items:   func(reply *bus.Breaks) ([]bus.Break, bus.More) { return reply.Breaks, reply.More },
		filters: []field{choice("status", "State", bus.BreakStatus("").Values())},
		columns: "id date kind status channel method bank_reference transfer_id uid name name_zh account direction currency our_amount bank_amount detail closed_by resolution",
	},
	listing[bus.AuditLog, bus.AuditEntry]{
		path: "/audit", title: "Audit log", empty: "No operator has done anything yet.", call: bus.OpsAuditList.Name(), row: auditRow,
		items:   func(reply *bus.AuditLog) ([]bus.AuditEntry, bus.More) { return reply.Entries, reply.More },
		filters: []field{text("operator", "Operator")},
		columns: "id at operator action item refusal detail",
	},
}

const noAlerts = "No alert is live."

// routeInWords names the bank link or, without one, the manual method.
func routeInWords(channel bus.Channel, method bus.Method) string {
	return cmp.Or(inWords(channel), when(method != "", inWords(method)+", by hand"))
}

// routeOf is [routeInWords] for a transfer, which may have gone in a file.
func routeOf(t bus.Transfer) string {
	return cmp.Or(when(t.SubmissionID != "", inWords(t.Method)+", in a file"), routeInWords(t.Channel, t.Method))
}

func transferRow(v *visit, t bus.Transfer) row {
	id := idCell("Transfer", t.ID)
	id.Sub = inWords(t.Direction)
	return row{Cells: []cell{
		id, timeCell("Made", t.CreatedAt), v.clientCell(t.UID), {Head: "Through", Text: routeOf(t), Sub: t.Account},
		moneyCell("Amount", t.Currency, t.Amount), transferState(t),
	}}
}

func proposalRow(v *visit, p bus.Proposal) row {
	state := stateCell("State", p.Status)
	state.Sub = when(p.DecidedBy != "", "by "+p.DecidedBy)
	return row{Forms: v.proposalForms(p), Cells: []cell{
		{Head: "Proposal", Text: proposalInWords(p), Sub: p.Reason, Link: addressOf(p.TransferID), Shape: prose}, v.clientCell(p.UID),
		{Head: "Proposed", Text: moment(p.CreatedAt), Sub: "by " + p.ProposedBy, Shape: brief}, state,
	}}
}

func (v *visit) proposalForms(p bus.Proposal) (all forms) {
	if p.Status != bus.ProposalOpen {
		return nil
	}
	id := values{"id": string(p.ID)}
	if p.ProposedBy != v.operator.Name && v.maySecond(p) {
		all = v.form(approveProposal, id)
	}
	return append(all, v.form(rejectProposal, id)...)
}

// maySecond asks the transfer, whose maker may not approve its resolution.
func (v *visit) maySecond(p bus.Proposal) bool {
	return p.Kind != bus.ProposeResolution || slices.Contains(v.transfer(p.TransferID).Actions, approveProposal.call.Name)
}

// fileAddress returns where a stored file is, if the operator may have it.
func (v *visit) fileAddress(id bus.ID) string {
	return when(v.operator.Has(bus.OpsFilesGet.Info().Roles...), "/files/"+string(id))
}

func fileRow(v *visit, file bus.File) row {
	return row{Cells: []cell{
		{Head: "File", Text: file.Name, Link: v.fileAddress(file.ID), Shape: prose}, countCell("Payments", file.Payments),
		countCell("Held back", file.HeldBack),
		timeCell("Made", file.CreatedAt), {Head: "By", Text: file.CreatedBy},
	}}
}

func alertRow(v *visit, a bus.Alert) row {
	state := stateCell("State", a.Status)
	state.Sub = when(a.HandledBy != "", "by "+a.HandledBy)
	r := row{Cells: []cell{
		{Head: "Alert", Text: inWords(a.Kind), Sub: inWords(a.Channel), Link: addressOf(bus.ID(a.Subject))}, stateCell("Severity", a.Severity),
		{Head: "What happened, and what to do", Text: sentence(a.Message), Sub: when(a.Status != bus.AlertCleared, adviceOnAlert(a)), Shape: prose},
		{Head: "Raised", Text: moment(a.CreatedAt), Sub: when(a.Count > 1, grouped(a.Count)+" times"), Shape: brief}, state,
	}}
	if a.Status == bus.AlertOpen {
		r.Forms = v.form(acknowledgeAlert, values{"id": string(a.ID)})
	}
	if a.Status != bus.AlertCleared {
		r.Forms = append(r.Forms, v.form(clearAlert, values{"id": string(a.ID)})...)
	}
	return r
}

func reconciliationRow(_ *visit, run bus.Reconciliation) row {
	state, breaks := stateCell("State", run.Status), countCell("Breaks", run.Breaks)
	state.Sub, breaks.Link = run.Problem, when(run.Breaks > 0, "/breaks")
	return row{Cells: []cell{
		{Head: "Day", Text: string(run.Date), Link: addressOf(run.ID), Shape: brief},
		{Head: "Statement of", Text: listed(", ", routeInWords(run.Channel, run.Method), string(run.Currency))},
		state, countCell("Lines", run.Lines), countCell("Unknowns settled", run.Settled), breaks, timeCell("Started", run.CreatedAt),
	}}
}

func showReconciliation(v *visit) {
	run := ask(v, bus.OpsReconciliationsGet, bus.Get{ID: v.pathID()})
	title := "Reconciliation of " + string(run.Date)
	facts := reconciliationRow(v, run).Cells[2:]
	facts = append(facts,
		cell{Head: "Remittances proposed", Text: when(run.Proposed > 0, grouped(run.Proposed)), Link: "/proposals"},
		cell{Head: "Covers", Text: when(run.Partial, "Only the entries that were notified")},
		cell{Head: "Imported with problems", Text: run.Warning, Shape: prose})
	show(v, "record", title, record{
		Title: title, Lead: when(run.Status == bus.RunRunning, "It is still running. Load this page again to see how it ends."),
		Panels: []panel{{Title: routeInWords(run.Channel, run.Method), Facts: facts}},
	})
}

func breakRow(v *visit, b bus.Break) row {
	state := stateCell("State", b.Status)
	state.Sub = listed(": ", b.ClosedBy, b.Resolution)
	r := row{Cells: []cell{
		{Head: "Day", Text: string(b.Date), Sub: routeInWords(b.Channel, b.Method), Shape: brief},
		{Head: "Difference", Text: fmt.Sprintf("%s: %s %s", inWords(b.Kind), b.Direction, b.BankReference), Sub: sentence(b.Detail), Link: addressOf(b.TransferID), Shape: prose},
		moneyCell("Ours", b.Currency, b.OurAmount), moneyCell("The bank's", b.Currency, b.BankAmount), state,
	}}
	if b.Status == bus.BreakOpen {
		r.Forms = append(v.form(closeBreak, values{"id": string(b.ID)}),
			v.form(correctBalance, values{"uid": string(b.UID), "currency": string(b.Currency), "break_id": string(b.ID), "transfer_id": string(b.TransferID)})...)
	}
	return r
}

func auditRow(_ *visit, entry bus.AuditEntry) row {
	result := cell{Head: "Result", Text: "Done"}
	if entry.Refusal != "" {
		result.Text, result.Tone = inWords(entry.Refusal), bad
	}
	return row{Cells: []cell{
		timeCell("When", entry.At), {Head: "Operator", Text: entry.Operator, Shape: brief}, {Head: "Action", Text: entry.Action, Sub: detailInWords(entry.Detail), Shape: prose},
		idCell("Item", entry.Item), result,
	}}
}
