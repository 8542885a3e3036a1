package reconciliation

import (
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/sheet"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

const maxImportDays = 92

// Import is a manual method's statement, read and not yet stored.
type Import struct {
	method      bus.Method
	first, last bus.Date
	lines       map[bus.Currency]map[bus.Date][]link.Line
}

// ReadImport reads a statement, outside any transaction.
func ReadImport(asked *bus.ImportStatement) (*Import, error) {
	if asked.Method == bus.MethodAutoBS {
		return nil, bus.ErrInvalidRequest.At("method", "the statements of auto_bs are fetched; use ops.reconciliations.run")
	}
	rows, err := sheet.ReadStatement(asked.Content, sheet.Hints{Currency: asked.Currency, DateOrder: asked.DateOrder, Encoding: asked.Encoding})
	if err != nil {
		return nil, bus.ErrInvalidRequest.At("content", "%v", err)
	}
	im := &Import{method: asked.Method, first: rows[0].Date, lines: map[bus.Currency]map[bus.Date][]link.Line{}}
	unnamed := map[sheet.Row]int{}
	for _, row := range rows {
		line := link.Line{Ref: link.Ref(row.Reference), Direction: bus.Withdrawal, Currency: row.Currency, Amount: row.Amount, Status: link.LineBooked, At: row.Date.Start()}
		if row.Credit {
			line.Direction = bus.Deposit
		}
		if line.Ref == "" {
			unnamed[row]++
			line.Ref = link.Ref(fmt.Sprintf("(none %s %s %s #%d)", row.Date, line.Direction, row.Amount, unnamed[row]))
		}
		if im.lines[row.Currency] == nil {
			im.lines[row.Currency] = map[bus.Date][]link.Line{}
		}
		im.lines[row.Currency][row.Date] = append(im.lines[row.Currency][row.Date], line)
		im.first, im.last = min(im.first, row.Date), max(im.last, row.Date)
	}
	if im.first.AddDays(maxImportDays) <= im.last {
		return nil, bus.ErrInvalidRequest.At("content", "the file runs from %s to %s, and may cover at most %d days", im.first, im.last, maxImportDays)
	}
	return im, nil
}

// Store stores each day and currency of the statement and has it reconciled,
// unless the same lines were imported last time. It returns the runs, old or new.
func (im *Import) Store(tx work.Tx) ([]bus.ID, error) {
	if im.last > tx.View().Today() {
		return nil, bus.ErrInvalidRequest.At("content", "the file has a line dated %s, which has not come; check date_order", im.last)
	}
	var ids []bus.ID
	for _, currency := range protocol.Currencies() {
		for day := im.first; im.lines[currency] != nil && day <= im.last; day = day.AddDays(1) {
			lines, source := im.lines[currency][day], store.SourceOf("", im.method, currency)
			run, content := tx.LatestRun(source, day), digest(lines)
			if run == nil || run.Content != content || run.Status == bus.RunFailed {
				statement := tx.NewStatement(source, day)
				for _, line := range lines {
					tx.AddLine(statement, line)
				}
				run = start(tx, &store.Run{
					Reconciliation: bus.Reconciliation{Method: im.method, Currency: currency, Date: day},
					RunState:       store.RunState{Copy: statement.Copy, Content: content},
				}, tx.Now)
			}
			ids = append(ids, run.ID)
		}
	}
	return ids, nil
}

func digest(lines []link.Line) string {
	texts := make([]string, len(lines))
	for i, line := range lines {
		texts[i] = fmt.Sprintf("%q %s %s", line.Ref, line.Direction, line.Amount)
	}
	slices.Sort(texts)
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Append(nil, texts)))
}
