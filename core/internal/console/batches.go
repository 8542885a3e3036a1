package console

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/request"
)

const batchesAddress = "/batches"

var batchFilters = []field{
	method, choice("step", "Step", bus.Step("").Values()), currency, choice("cause", "Cause", bus.Cause("").Values()),
	choice("attention", "Why it waits", bus.Attention("").Values()), choice("direction", "Direction", bus.Direction("").Values()),
	text("submission_id", "Submission"),
}

// batchesPage is the work queue as a form in which many transfers are ticked.
type batchesPage struct {
	Title            string
	Forms            forms
	Filters          []field
	Problem, Summary string
	Table            table
	// Acts are those that this operator can do to some transfer on the page.
	Acts       forms
	CSRF, Back string
	// Ticking loads the page again with every box ticked, or none, which needs no script.
	Ticking     link
	First, Next string
}

// selection returns what the address asks for. A page is as long as the largest batch.
func (v *visit) selection() (bus.Selection, error) {
	paging := []field{text("cursor", ""), typed(kindWhole, "limit", "").is(strconv.Itoa(bus.MaxBatch))}
	body, err := encode(append(paging, batchFilters...), v.r.URL.Query(), nil)
	if err != nil {
		return bus.Selection{}, err
	}
	filter, err := request.Decode[bus.SelectBatch](body)
	if err != nil {
		return bus.Selection{}, err
	}
	return try(v, bus.OpsBatchesSelect, *filter)
}

func showBatches(v *visit) {
	page := batchesPage{
		Title: "Batches", Forms: v.form(previewWithdrawals, nil), Filters: fill(batchFilters, v.query), CSRF: v.csrf, Back: v.with("ticked", ""),
		First: when(v.query("cursor") != "", v.with("cursor", "")),
	}
	for i := range page.Filters {
		page.Filters[i].Present = "Any"
	}
	selection, err := v.selection()
	if err != nil {
		refusal := v.refusalOf(err)
		status, _ := verdict(refusal.Code)
		page.Problem = explain(refusal, page.Filters)
		render(v, status, "batches", page.Title, page)
		return
	}
	candidates, tickAll := v.candidates(selection), v.query("ticked") == "all"
	filtered := slices.ContainsFunc(page.Filters, func(f field) bool { return f.Value != "" })
	page.Table = tableOf(v, "", cmp.Or(when(filtered, "Nothing matches these filters."), "No transfer is waiting."), candidates, candidateRow)
	page.Summary = fmt.Sprintf("Matching: %s, for %s.", grouped(selection.Count), sumsInWords(selection.Totals))
	if selection.Count > len(candidates) {
		page.Summary += fmt.Sprintf(" This page has %s of them.", grouped(len(candidates)))
	}
	page.Next = when(selection.NextCursor != "", v.with("cursor", string(selection.NextCursor)))
	for _, act := range batchActs {
		if v.operator.Has(act.roles...) && slices.ContainsFunc(candidates, act.fits) {
			page.Acts = append(page.Acts, &form{Action: act.name, Label: act.label, Tone: act.tone})
		}
	}
	for i := 0; i < len(candidates) && len(page.Acts) > 0; i++ {
		page.Table.Rows[i].Box = &box{Name: itemsField, Value: candidates[i].tick().String(), Label: string(candidates[i].ID), Ticked: tickAll}
	}
	page.Ticking = link{Label: "Tick all " + grouped(len(candidates)), Address: v.with("ticked", "all")}
	if tickAll {
		page.Ticking = link{Label: "Tick none", Address: page.Back}
	}
	show(v, "batches", page.Title, page)
}

func sumsInWords(sums []bus.Sum) (all string) {
	for _, sum := range sums {
		all = listed(" and ", all, money(sum.Currency, sum.Amount))
	}
	return cmp.Or(all, "nothing")
}

func sumsTable(title string, sums []bus.Sum) table {
	t := table{Title: title}
	for _, sum := range sums {
		t.Rows = append(t.Rows, row{Cells: []cell{
			{Head: "Currency", Text: string(sum.Currency)}, countCell("Count", sum.Count), amountCell("Total, after fees", sum.Amount),
		}})
	}
	return t
}
