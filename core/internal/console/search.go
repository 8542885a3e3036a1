package console

import (
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/protocol"
)

const searchHelp = "Give the whole of a uid, card number, request id, transfer id, mandate id, submission id or bank reference."

// showSearch goes straight to the only match, or lists them.
func showSearch(v *visit) {
	page := record{Title: "Search", Lead: searchHelp}
	if typed := protocol.Trim(v.query("q")); typed != "" {
		found := ask(v, bus.OpsRecordsSearch, bus.Search{Text: typed})
		page.Tables = slices.DeleteFunc([]table{
			tableOf(v, "Clients", "", found.Accounts, func(v *visit, a bus.Account) row {
				return row{Cells: []cell{v.clientCell(a.UID), {Head: "State", Text: inWords(a.Status)}}}
			}),
			tableOf(v, "Cards", "", found.Cards, func(v *visit, card bus.Card) row {
				return row{Cells: []cell{cardCell(card), v.clientCell(card.UID), stateCell("State", card.Status), stateCell("Verification", card.Verify)}}
			}),
			tableOf(v, "Mandates", "", found.Mandates, mandateRow),
			tableOf(v, "Transfers", "", found.Transfers, transferRow),
			tableOf(v, "Submissions", "", v.submissionsNamed(typed), submissionRow),
		}, func(t table) bool { return len(t.Rows) == 0 })
		switch {
		case len(page.Tables) == 0:
			page.Tables = []table{{Empty: "Nothing matches “" + typed + "”."}}
		case len(page.Tables) == 1 && len(page.Tables[0].Rows) == 1 && v.err == nil:
			if v.recordLook() {
				v.redirect(page.Tables[0].Rows[0].Cells[0].Link)
			}
			return
		default:
			page.Lead = "More than one thing matches “" + typed + "”."
		}
	}
	show(v, "record", page.Title, page)
}
