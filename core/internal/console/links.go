package console

import (
	"cmp"
	"net/url"
	"slices"

	"github.com/bankgate/bankgate/bus"
)

const linksAddress = "/links"

func linkAddress(name bus.Link) string { return linksAddress + "/" + url.PathEscape(string(name)) }

func payingBankRow(_ *visit, status bus.LinkStatus) row {
	state := cell{Head: "State", Text: "Up", Tone: good}
	if !status.Up {
		state.Text, state.Tone, state.Sub = "Down", bad, sentence(status.Problem)
	}
	return row{Cells: []cell{
		{Head: "Link", Text: string(status.Link), Link: linkAddress(status.Link)}, state, {Head: "Server", Text: status.Server},
		{Head: "Methods", Text: cmp.Or(joined(status.Methods, ", "), "None")}, countCell("Open files", status.Open),
	}}
}

func (v *visit) payingBanks(title, empty string) table {
	return tableOf(v, title, empty, ask(v, bus.LinksList, bus.Empty{}).Links, payingBankRow)
}

func showLinks(v *visit) {
	const title = "Paying banks"
	show(v, "record", title, record{
		Title: title, Lead: "Each takes files of payments over a host-to-host link, and reports on them in files of its own.",
		Tables: []table{v.payingBanks("", "No host-to-host link is enabled in the config."), v.submissionsOf("")},
	})
}

func showLink(v *visit) {
	name, links := bus.Link(v.r.PathValue("link")), ask(v, bus.LinksList, bus.Empty{}).Links
	at := slices.IndexFunc(links, func(status bus.LinkStatus) bool { return status.Link == name })
	if at < 0 {
		v.fail(cmp.Or(v.err, error(bus.ErrNotFound.At("link", "no link of that name is enabled"))))
		return
	}
	facts := payingBankRow(v, links[at]).Cells[1:]
	for _, method := range links[at].Methods {
		address := batchesAddress + "?step=remittance&method=" + string(method)
		facts = append(facts, cell{Head: "To submit by " + inWords(method), Text: "Open the batch", Link: address})
	}
	files := ask(v, bus.OpsBankFilesList, bus.Page{Limit: largestPage, Cursor: bus.ID(v.query("files"))})
	own := slices.DeleteFunc(files.Files, func(file bus.BankFile) bool { return file.Link != name })
	if len(own) > pageRows {
		own, files.NextCursor = own[:pageRows], own[pageRows-1].ID
	}
	received := tableOf(v, "Files from the bank", "Nothing has come from the bank.", own, bankFileRow)
	v.offerOlder(&received, "files", files.More)
	title := "Link " + string(name)
	show(v, "record", title, record{
		Title: title, Panels: []panel{{Title: "Host-to-host link", Facts: facts}}, Tables: []table{v.submissionsOf(name), received},
	})
}

// submissionsOf lists a link's latest submissions or, with no name, those of every link.
func (v *visit) submissionsOf(name bus.Link) table {
	list := ask(v, bus.OpsSubmissionsList, bus.Page{Limit: largestPage, Cursor: bus.ID(v.query("submissions"))})
	own := slices.DeleteFunc(list.Submissions, func(s bus.Submission) bool { return name != "" && s.Link != name })
	if len(own) > pageRows {
		own, list.NextCursor = own[:pageRows], own[pageRows-1].ID
	}
	t := tableOf(v, "Submissions", "Nothing has been submitted.", own, submissionRow)
	v.offerOlder(&t, "submissions", list.More)
	return t
}

func (v *visit) offerOlder(t *table, parameter string, more bus.More) {
	if more.NextCursor != "" {
		t.More, t.Empty = link{Label: "Older", Address: v.with(parameter, string(more.NextCursor))}, "This link has none so recent."
	}
}

func bankFileRow(_ *visit, file bus.BankFile) row {
	state := stateCell("State", file.Status)
	state.Sub = sentence(file.Problem)
	return row{Cells: []cell{
		{Head: "File", Text: file.Name, Sub: file.Format, Shape: prose}, timeCell("Fetched", file.CreatedAt), countCell("Lines", file.Lines), state,
	}}
}
