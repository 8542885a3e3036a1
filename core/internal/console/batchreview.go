package console

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/work"
)

// reviewPage is the confirmation page of many transfers, or of a file's rows.
type reviewPage struct {
	*form
	Problem, Statement string
	Cautions           []string
	Totals             table
	Facts              []cell
	// Go is on the button, and is empty if nothing can be done.
	Go     string
	Tables []table
}

// receive shows what an act would do to the ticked transfers and, once that is confirmed, does it.
func (act *batchAct) receive(v *visit) {
	posted := v.r.PostForm
	posted.Set(itemsField, strings.Join(posted[itemsField], " "))
	ticks, err := readTicks(posted.Get(itemsField))
	page := reviewPage{form: v.newForm(act.action, cmp.Or(posted.Get("back"), batchesAddress), posted.Get), Statement: act.statement}
	page.Fields = fill(act.fields, posted.Get)
	v.bePatient()
	switch {
	case err != nil:
		page.Statement = ""
	case posted.Get("confirmed") == "":
		act.review(v, &page, ticks)
		show(v, "review", act.label, page)
		return
	default:
		var result bus.BatchResult
		if result, err = act.carryOut(v); err == nil {
			showResult(v, act.label, page.Back, result, ticks)
			return
		}
		// The same items are offered again, since only the same request can finish a batch that broke off.
		page.RequestID, page.Go = posted.Get("request_id"), "Yes, do it for "+grouped(len(ticks))
	}
	v.refuseBatch(page, v.refusalOf(err))
}

func (act *batchAct) carryOut(v *visit) (bus.BatchResult, error) {
	body, err := v.request(act.action, v.r.PostForm)
	if err != nil {
		return bus.BatchResult{}, err
	}
	reply, err := v.api.Handle(v.r.Context(), v.operator, act.call.Name, body)
	result, ok := reply.(*bus.BatchResult)
	if !ok {
		return bus.BatchResult{}, cmp.Or(err, fmt.Errorf("%s gave a %T", act.call.Name, reply))
	}
	return *result, nil
}

func (v *visit) refuseBatch(page reviewPage, refusal *bus.Error) {
	var settled bool
	if page.Problem, settled = refusalOfForm(refusal, page.Fields); settled {
		page.RequestID = rand.Text()
	}
	if refusal.Code == bus.ErrConflict {
		page.Go = ""
	}
	status, _ := verdict(refusal.Code)
	render(v, status, "review", page.Label, page)
}

// review keeps in the form only the ticks that the act fits, and that are still as the operator read them.
func (act *batchAct) review(v *visit, page *reviewPage, ticks []tick) {
	filter := bus.SelectBatch{Page: bus.Page{Limit: bus.MaxBatch}}
	for _, t := range ticks {
		filter.IDs = append(filter.IDs, t.id)
	}
	present := map[bus.ID]candidate{}
	for _, c := range v.candidates(ask(v, bus.OpsBatchesSelect, filter)) {
		present[c.ID] = c
	}
	var chosen []candidate
	var kept []string
	leftOut := table{Title: "Left out"}
	for _, t := range ticks {
		var why string
		switch c, waits := present[t.id]; {
		case !waits:
			why = "It no longer waits for an operator."
		case c.tick() != t:
			why = "It has changed since you saw it. Look at it again."
		case !act.fits(c) && c.file.MayBeAtBank:
			why = "It may be at the bank already. Only its Remittance, by an operator who did not confirm it, or a resolution can end it."
		case !act.fits(c):
			why = "The act does not fit it as it stands, or it needs another operator."
		default:
			chosen, kept = append(chosen, c), append(kept, t.String())
			continue
		}
		leftOut.Rows = append(leftOut.Rows, row{Cells: []cell{idCell("Transfer", t.id), {Head: "Why", Text: why, Shape: prose}}})
	}
	if n := len(leftOut.Rows); n > 0 {
		page.Cautions = append(page.Cautions,
			fmt.Sprintf("Left out: %s of the %s that you ticked. They are listed below, and are not in the totals.", grouped(n), grouped(len(ticks))))
	}
	page.Tables = []table{leftOut, tableOf(v, "In this batch", "", chosen, candidateRow)}
	page.Go = when(len(chosen) > 0, "Yes, do it for "+grouped(len(chosen)))
	page.describe(chosen)
	forms{page.form}.edit(itemsField, func(f *field) { f.Value = strings.Join(kept, " ") }).edit("method", func(f *field) {
		f.Options = slices.DeleteFunc(slices.Clone(f.Options), func(o option) bool { return !anyGoesBy(chosen, bus.Method(o.Value)) })
		f.Required = slices.ContainsFunc(chosen, func(c candidate) bool { return c.Step == bus.StepConfirm && c.Method == "" })
	})
}

func anyGoesBy(all []candidate, method bus.Method) bool {
	return slices.ContainsFunc(all, func(c candidate) bool {
		return slices.ContainsFunc(c.file.Methods, func(offer bus.MethodOffer) bool { return offer.Method == method })
	})
}

// describe adds up a batch, and counts whatever in it should make an operator look twice.
func (page *reviewPage) describe(chosen []candidate) {
	sums := map[bus.Direction][]bus.Sum{}
	methods, causes, proposals, overruled := tally{}, tally{}, tally{}, 0
	for _, c := range chosen {
		sums[c.Direction] = work.AddTo(sums[c.Direction], c.Currency, c.Amount-c.Fee)
		if c.Direction == bus.Withdrawal {
			methods[cmp.Or(inWords(c.Method), "None yet")]++
		}
		for _, cause := range c.Causes {
			causes[inWords(cause)]++
		}
		if p := c.file.Proposal; p != nil {
			proposals[cmp.Or(when(p.Amount == 0, "Not paid"), when(p.Amount == c.Amount-c.Fee, "Paid in full"), "Another amount")]++
			if p.OverruleBank {
				overruled++
			}
		}
	}
	for _, direction := range bus.Direction("").Values() {
		for _, r := range sumsTable("", sums[direction]).Rows {
			r.Cells[0].Text += " " + string(direction) + "s"
			page.Totals.Rows = append(page.Totals.Rows, r)
		}
	}
	page.Facts = []cell{{Head: "Methods", Text: methods.String()}, {Head: "Proposed", Text: proposals.String()}}
	if len(causes) > 0 {
		page.Cautions = append(page.Cautions, "The gate holds this against them: "+causes.String()+".")
	}
	if overruled > 0 {
		page.Cautions = append(page.Cautions, "Proposals that overrule a bank which has said that it has the order: "+grouped(overruled)+".")
	}
}

// tally counts labels.
type tally map[string]int

func (t tally) String() (all string) {
	for _, label := range slices.Sorted(maps.Keys(t)) {
		all = listed(", ", all, label+" ("+grouped(t[label])+")")
	}
	return all
}

// resultPage is how a batch went.
type resultPage struct {
	Title, Summary, Back string
	Tone                 tone
	Tables               []table
}

// showResult answers the form itself, so a reload sends the same request again and is told the same. A file's rows have no ticks.
func showResult(v *visit, title, back string, result bus.BatchResult, ticks []tick) {
	page := resultPage{
		Title: title, Back: back, Tone: cmp.Or(when(result.Refused == 0, good), when(result.Done == 0, bad), warn),
		Summary: fmt.Sprintf("%s done, %s refused.", grouped(result.Done), grouped(result.Refused)),
	}
	refused, done := table{Title: "Refused: nothing was done to these"}, table{Title: "Done"}
	for i, item := range result.Results {
		var cells []cell
		if ticks == nil {
			cells = []cell{lineCell(item), idCell("Withdrawal", item.ID)}
		} else {
			cells = []cell{idCell("Transfer", ticks[i].id)}
		}
		if item.Error != nil {
			refused.Rows = append(refused.Rows, row{Cells: append(cells, itemRefusal(item.Error))})
			continue
		}
		state := stateCell("State now", item.Status)
		state.Sub = when(item.Step != "", "Awaits "+inWords(item.Step))
		done.Rows = append(done.Rows, row{Cells: append(cells, state)})
		if ticks == nil {
			done.Title = "Made, now or by an earlier file"
		}
	}
	page.Tables = []table{
		refused, sumsTable("Totals of what was done", result.Totals), tableOf(v, "Files for the bank", "", result.Submissions, submissionRow), done,
	}
	render(v, http.StatusOK, "result", title, page)
}

func lineCell(item bus.ItemResult) cell {
	return cell{Head: "Line", Text: grouped(item.Line), Shape: brief}
}

func itemRefusal(refusal *bus.Error) cell {
	return cell{Head: "Why", Text: explain(refusal, nil), Sub: string(refusal.Code), Shape: prose}
}
