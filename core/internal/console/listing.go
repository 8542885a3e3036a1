package console

import (
	"cmp"
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/sheet"
	"github.com/bankgate/bankgate/protocol"
)

const (
	pageRows = 50
	// largestPage is the most that the API gives at once, and so the most that an export holds in memory.
	largestPage   = 500
	maxExportRows = 50_000
	maxExports    = 4
)

// listing is a list call as a page with filters, paging and a CSV export.
type listing[Reply, Item any] struct {
	path, title, empty string
	call               string
	filters            []field
	items              func(*Reply) ([]Item, bus.More)
	row                func(*visit, Item) row
	// columns are the export's, by the API's names for the item's fields. name and name_zh are those of its uid.
	columns string
	actions []*action
}

type listPage struct {
	Title   string
	Forms   forms
	Filters []field
	Problem string
	Table   table
	// First, Next and Export are addresses.
	First, Next, Export string
	ExportBound         string
}

func (l listing[Reply, Item]) address() string { return l.path }

func (l listing[Reply, Item]) fetch(v *visit, cursor bus.ID, limit int) ([]Item, bus.More, error) {
	query := v.r.URL.Query()
	query.Set("cursor", string(cursor))
	request, err := encode(append([]field{text("cursor", ""), typed(kindWhole, "limit", "").is(strconv.Itoa(limit))}, l.filters...), query, nil)
	if err != nil {
		return nil, bus.More{}, err
	}
	answer, err := v.api.Handle(v.r.Context(), v.operator, l.call, request)
	reply, ok := answer.(*Reply)
	if !ok {
		return nil, bus.More{}, cmp.Or(err, fmt.Errorf("%s gave a %T", l.call, answer))
	}
	items, more := l.items(reply)
	return items, more, nil
}

func (l listing[Reply, Item]) show(v *visit) {
	page := listPage{
		Title: l.title, Filters: fill(l.filters, v.query), ExportBound: grouped(maxExportRows), First: when(v.query("cursor") != "", v.with("cursor", "")),
		Export: strings.Replace(v.with("cursor", ""), l.path, l.path+".csv", 1),
	}
	for i, f := range page.Filters {
		page.Filters[i].Present = cmp.Or(f.Present, "Any")
	}
	for _, a := range l.actions {
		page.Forms = append(page.Forms, v.form(a, nil)...)
	}
	items, more, err := l.fetch(v, bus.ID(v.query("cursor")), pageRows)
	if err != nil {
		refusal := v.refusalOf(err)
		status, _ := verdict(refusal.Code)
		page.Problem = explain(refusal, page.Filters)
		render(v, status, "list", l.title, page)
		return
	}
	filtered := slices.ContainsFunc(page.Filters, func(f field) bool { return f.Value != "" })
	page.Table = tableOf(v, "", cmp.Or(when(filtered, "Nothing matches these filters."), l.empty), items, l.row)
	page.Next = when(more.NextCursor != "", v.with("cursor", string(more.NextCursor)))
	show(v, "list", l.title, page)
}

// export streams the list a page at a time. One that meets the bound ends with a row that says so.
func (l listing[Reply, Item]) export(v *visit) {
	select {
	case v.exports <- struct{}{}:
		defer func() { <-v.exports }()
	default:
		v.fail(bus.ErrOverloaded.At("", "%d exports are being written already", maxExports))
		return
	}
	items, more, err := l.fetch(v, bus.ID(v.query("cursor")), largestPage)
	if err != nil {
		v.fail(err)
		return
	}
	if !v.recordExport() {
		return
	}
	v.startFile("attachment", fmt.Sprintf("%s-%s.csv", l.path[1:], protocol.DateOf(v.now)), sheet.MediaType)
	out, columns := sheet.NewWriter(v.w), strings.Fields(l.columns)
	out.Row(columns...)
	for written := len(items); ; written += len(items) {
		for _, item := range items {
			out.Row(v.exported(reflect.ValueOf(item), columns)...)
		}
		if more.NextCursor == "" || v.err != nil {
			break
		}
		if written >= maxExportRows {
			out.Row(fmt.Sprintf("This export stops at %s rows. The rest begin at %s", grouped(written), v.with("cursor", string(more.NextCursor))))
			break
		}
		clear(v.accounts)
		items, more, v.err = l.fetch(v, more.NextCursor, largestPage)
	}
	if v.err != nil || out.Close() != nil {
		panic(http.ErrAbortHandler) // The download fails, where a short file would pass for a whole one.
	}
}

func (v *visit) exported(item reflect.Value, columns []string) []string {
	byName := map[string]reflect.Value{}
	for field, value := range item.Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		byName[name] = value
	}
	if uid, has := byName["uid"]; has {
		account := v.account(bus.UID(uid.String()))
		byName["name"], byName["name_zh"] = reflect.ValueOf(account.Name), reflect.ValueOf(account.NameZH)
	}
	cells := make([]string, len(columns))
	for i, name := range columns {
		if at, ok := reflect.TypeAssert[time.Time](byName[name]); ok {
			cells[i] = moment(at)
		} else {
			cells[i] = fmt.Sprint(byName[name])
		}
	}
	return cells
}
