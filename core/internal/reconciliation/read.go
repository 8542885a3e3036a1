package reconciliation

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/internal/charset"
	"github.com/bankgate/bankgate/internal/statement"
	"github.com/bankgate/bankgate/protocol"
)

const (
	maxImportDays = 92
	// importPage is how many lines are matched, and stored, at a time.
	importPage = 1000
	// maxQuoted bounds the problems that a refusal or a warning spells out.
	maxQuoted = 5
)

// day is what a file has for one day and currency.
type day struct {
	bus.StatementDay
	names   namer
	content digest
	// adds is true if the file has only some of the day's lines, which then join those imported before.
	adds bool
}

type dayKey struct {
	currency bus.Currency
	date     bus.Date
}

// reading is one pass over a manual method's statement. A preview and an import read it alike.
type reading struct {
	env    *work.Env
	method bus.Method
	today  bus.Date
	file   *statement.File
	// shown is a digest of the mappings that it is read with.
	shown string
	// upload is empty for a file that came in the request.
	upload store.Upload

	summary     statement.Summary
	days        map[dayKey]*day
	first, last bus.Date
	problems    []bus.StatementProblem
}

func openStatement(ctx context.Context, env *work.Env, asked *bus.PreviewStatement) (*reading, error) {
	switch {
	case asked.Method == bus.MethodAutoBS:
		return nil, bus.ErrInvalidRequest.At("method", "the statements of auto_bs are fetched; use ops.reconciliations.run")
	case len(asked.Content) == 0 && asked.Upload == "":
		return nil, bus.ErrInvalidRequest.At("content", "is required, unless the file was sent in parts with ops.statements.upload")
	case len(asked.Content) > 0 && asked.Upload != "":
		return nil, bus.ErrInvalidRequest.At("upload", "does not go with content; give one of them")
	}
	r := &reading{env: env, method: asked.Method, days: map[dayKey]*day{}}
	hints := statement.Hints{Currency: asked.Currency, DateOrder: statement.DateOrder(asked.DateOrder), Encoding: charset.Name(asked.Encoding)}
	var source charset.Source = bytes.NewReader(asked.Content)
	err := env.Read(ctx, func(v work.View) error {
		r.today, hints.Today, hints.Mapping = v.Today(), v.Today(), mappingOf(v, asked.Method)
		if asked.Upload == "" {
			return nil
		}
		upload, size, err := v.FindUpload(store.StatementUploads, asked.Upload)
		r.upload, source = upload, env.Store.UploadFile(ctx, upload, size)
		return err
	})
	if err != nil {
		return nil, err
	}
	r.shown = fmt.Sprintf("%.8x", sha256.Sum256(fmt.Appendf(nil, "%q", hints.Mapping)))
	r.file, err = statement.Open(source, hints)
	return r, refusal(err)
}

// refusal blames the file for an error, unless that is the store's.
func refusal(err error) error {
	_, refused := errors.AsType[*bus.Error](err)
	if err == nil || refused || errors.Is(err, store.ErrUnavailable) || errors.As(err, new(storeError)) {
		return err
	}
	return bus.ErrInvalidRequest.At("content", "%s", strings.ToValidUTF8(err.Error(), "?"))
}

// storeError is an error that arose while a page of lines was being handled.
type storeError struct{ error }

func (e storeError) Unwrap() error { return e.error }

// read hands on each full page of payments, and returns the rest.
func (r *reading) read(full func([]statement.Line) error) (page []statement.Line, err error) {
	r.summary, err = r.file.Read(func(entry statement.Line) error {
		for _, payment := range entry.Payments() {
			if !r.counts(payment) {
				continue
			}
			if err := r.add(payment); err != nil {
				return err
			}
			if page = append(page, payment); len(page) < importPage {
				continue
			}
			if err := full(page); err != nil {
				return storeError{err}
			}
			page = page[:0]
		}
		return nil
	})
	if err == nil {
		err = r.cover()
	}
	if err == nil {
		r.judge()
	}
	return page, refusal(err)
}

func isOurs(currency bus.Currency) bool { return slices.Contains(protocol.Currencies(), currency) }

// counts leaves out what moves nothing, what is only scheduled, and other currencies, which [reading.judge] names.
func (r *reading) counts(payment statement.Line) bool {
	return payment.Amount > 0 && isOurs(payment.Currency) && (payment.Status == statement.Booked || payment.Date <= r.today)
}

func (r *reading) add(payment statement.Line) error {
	if payment.Date > r.today {
		return fmt.Errorf("%s is dated %s, which has not come; check date_order", payment.Place, payment.Date)
	}
	d, err := r.dayOf(payment.Currency, payment.Date)
	if err != nil {
		return fmt.Errorf("%s: %w", payment.Place, err)
	}
	d.Lines++
	switch {
	case payment.Status != statement.Booked:
		d.NotBooked++
	case payment.Direction == statement.Debit:
		d.Debits += payment.Amount
	default:
		d.Credits += payment.Amount
	}
	return nil
}

func (r *reading) dayOf(currency bus.Currency, date bus.Date) (*day, error) {
	key := dayKey{currency, date}
	if r.days[key] == nil {
		r.first, r.last = min(cmp.Or(r.first, date), date), max(r.last, date)
		if r.first.AddDays(maxImportDays) <= r.last {
			return nil, fmt.Errorf("the file runs from %s to %s, and may cover at most %d days; split it", r.first, r.last, maxImportDays)
		}
		r.days[key] = &day{StatementDay: bus.StatementDay{Date: date, Currency: currency}, names: namer{}, adds: true}
	}
	return r.days[key], nil
}

// cover marks the days of which the file has every line, among them those that have none.
func (r *reading) cover() error {
	whole := func(currency bus.Currency, from, to bus.Date) error {
		for date := from; isOurs(currency) && from != "" && date <= min(to, r.today); date = date.AddDays(1) {
			d, err := r.dayOf(currency, date)
			if err != nil {
				return err
			}
			d.adds = false
		}
		return nil
	}
	var err error
	if len(r.summary.Statements) == 0 {
		for _, total := range r.summary.Totals {
			err = cmp.Or(err, whole(total.Currency, r.first, r.last))
		}
	}
	for _, s := range r.summary.Statements {
		if s.Format != statement.Camt054 {
			err = cmp.Or(err, whole(s.Currency, firstWholeDay(s), s.To))
		}
	}
	return err
}

// firstWholeDay passes over the days of entries that are valued back into an earlier statement, which this one must not replace.
func firstWholeDay(s *statement.Statement) bus.Date {
	if s.Opening == nil || s.Opening.Date == "" {
		return s.From
	}
	// Many banks date the opening balance as the last statement's closing one.
	return min(max(s.From, s.Opening.Date.AddDays(1)), s.To)
}

// judge says what each problem does to the import.
func (r *reading) judge() {
	table := len(r.summary.Statements) == 0
	for _, problem := range r.summary.Problems {
		effect := bus.EffectNeedsAcceptance
		switch {
		case problem.Kind == statement.Unread:
			effect = bus.EffectRefuses
		case table:
			// A table is often a selection of rows, such as the payments alone, whose balances cannot foot.
			effect = bus.EffectWarns
		}
		r.problems = append(r.problems, bus.StatementProblem{Effect: effect, Message: strings.ToValidUTF8(problem.Text, "?")})
	}
	for _, total := range r.summary.Totals {
		if !isOurs(total.Currency) {
			message := fmt.Sprintf("the file has lines in %s (%d), which is not one of HKD, USD, CNH; they would be left out", total.Currency, total.Lines)
			r.problems = append(r.problems, bus.StatementProblem{Effect: bus.EffectNeedsAcceptance, Message: message})
		}
	}
	if len(r.days) == 0 && r.quote(bus.EffectRefuses) == "" {
		message := "the file has no movements in HKD, USD or CNH, and covers no day; check that it is the right one"
		r.problems = append(r.problems, bus.StatementProblem{Effect: bus.EffectRefuses, Message: message})
	}
}

// quote joins the first few problems that have any of some effects.
func (r *reading) quote(effects ...bus.ProblemEffect) string {
	var messages []string
	for _, problem := range r.problems {
		if slices.Contains(effects, problem.Effect) {
			messages = append(messages, problem.Message)
		}
	}
	if len(messages) > maxQuoted {
		messages = append(messages[:maxQuoted], "ops.statements.preview lists more")
	}
	return strings.Join(messages, ". ")
}

func (r *reading) sortedDays() []*day {
	return slices.SortedFunc(maps.Values(r.days), func(a, b *day) int {
		currencies := protocol.Currencies()
		return cmp.Or(cmp.Compare(slices.Index(currencies, a.Currency), slices.Index(currencies, b.Currency)), cmp.Compare(a.Date, b.Date))
	})
}

func (r *reading) sourceOf(d *day) store.Source { return store.SourceOf("", r.method, d.Currency) }

// match returns the lines to store for each of a page's payments.
func (r *reading) match(m matcher, page []statement.Line) [][]store.ImportedLine {
	matched := m.match(page)
	for i, lines := range matched {
		d := r.days[dayKey{page[i].Currency, page[i].Date}]
		for j := range lines {
			lines[j].Ref = d.names.name(m.View, r.method, lines[j].Line)
			d.content.add(lines[j].Line)
		}
	}
	return matched
}
