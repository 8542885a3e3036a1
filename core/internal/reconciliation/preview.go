package reconciliation

import (
	"context"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/breaks"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/internal/statement"
)

const previewLines = 100

// Preview reads a statement as [ReadImport] would, and stores nothing.
func Preview(ctx context.Context, env *work.Env, asked *bus.PreviewStatement) (preview bus.StatementPreview, err error) {
	r, err := openStatement(ctx, env, asked)
	if err != nil {
		return preview, err
	}
	var first []statement.Line
	keep := func(page []statement.Line) error {
		if first == nil {
			first = slices.Clone(page[:min(len(page), previewLines)])
		}
		return ctx.Err()
	}
	rest, err := r.read(keep)
	if err == nil {
		err = keep(rest)
	}
	if err != nil {
		return preview, err
	}
	preview = bus.StatementPreview{Shown: r.shown, Format: string(r.summary.Format), Problems: r.problems, Notes: r.summary.Notes}
	for _, c := range r.summary.Columns {
		preview.Columns = append(preview.Columns, bus.StatementColumn{Column: c.Header, Role: bus.ColumnRole(c.Role), Basis: string(c.Basis)})
	}
	err = env.Read(ctx, func(v work.View) error {
		for _, d := range r.sortedDays() {
			d.Replaces = !d.adds && v.CurrentStatement(r.sourceOf(d), d.Date).Copy != 0
			preview.Days = append(preview.Days, d.StatementDay)
		}
		preview.Lines = r.previewLines(v, first)
		return nil
	})
	return preview, err
}

func (r *reading) previewLines(v work.View, page []statement.Line) (shown []bus.PreviewLine) {
	for i, lines := range r.match(matcher{View: v, method: r.method}, page) {
		for _, line := range lines[:min(len(lines), previewLines-len(shown))] {
			one := bus.PreviewLine{
				Place: page[i].Place, Date: page[i].Date, Direction: line.Direction, Currency: line.Currency, Amount: line.Amount,
				Status: string(line.Status), Reference: string(line.Ref),
			}
			if named := breaks.Named(v, r.method, line.Currency, line.Ref); len(named) > 0 {
				one.TransferID = named[0].ID
			}
			shown = append(shown, one)
		}
	}
	return shown
}
