package store

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/bankgate/bankgate/bus"
)

// Field is a column of a stored row, or a part of its body.
type Field struct{ Name, Value string }

// partNames names the parts of each table's bodies, where they are not those of a record.
var partNames = map[*schema]string{
	settingRows: "value", operatorRows: "state", tokenRows: "state", balanceRows: "", lineRows: "", partRows: "content",
	requestRows: "rest_of_digest content result refusal", ledgerRows: "memo actor", fileRows: "item content",
	journalRows: "status noun notes event - traceparent", auditRows: "item",
}

// ShowRow opens one row for a person to read. A key is a row's number or an id, or else its text.
func (r *Reader) ShowRow(table, key string) ([]Field, error) {
	if table == commitRows.name {
		return r.showCommit(key)
	}
	at := slices.IndexFunc(sealedTables, func(t *schema) bool { return t.name == table })
	if at < 0 {
		var names []string
		for _, t := range sealedTables {
			names = append(names, t.name)
		}
		return nil, fmt.Errorf("there is no table %q; there are %s", table, strings.Join(append(names, commitRows.name), ", "))
	}
	t := sealedTables[at]
	s, found := r.one(t, t.parseKey(key)...)
	if !found {
		return nil, errors.New(table + " has no row " + strconv.Quote(key))
	}
	var shown []Field
	for i, column := range t.columns {
		if s.row[i] != nil {
			shown = append(shown, Field{column.name, fmt.Sprint(s.row[i])})
		}
	}
	names, own := partNames[t]
	if !own {
		names = "item state first_item"
	}
	for i, name := range strings.Fields(names) {
		value := s.part(i)
		switch {
		case name == "-": // An event's patch is shown as the event.
			continue
		case name == "content" && t != requestRows:
			value = fmt.Sprintf("(%d bytes)", len(value))
		case name == "event" && s.part(nounPart) != "":
			for _, event := range r.events([]sealed{s}) {
				value = string(event.Data)
			}
		}
		if value != "" {
			shown = append(shown, Field{name, value})
		}
	}
	return shown, nil
}

func (r *Reader) showCommit(key string) (shown []Field, err error) {
	r.query(func(stored row) {
		c, genuine := r.openCommit(stored)
		if !genuine {
			r.fail(r.report(commitRows.keyOf(stored), altered))
			return
		}
		shown = append(shown, Field{"head", c.String()})
		for e := range c.all() {
			if e.now == 0 {
				shown = append(shown, Field{"deleted", e.key.String()})
			} else {
				shown = append(shown, Field{"wrote", e.key.String()})
			}
		}
	}, commitRows.selecting+commitRows.keyIs, commitRows.parseKey(key)...)
	if shown == nil {
		return nil, errors.New("commits has no row " + strconv.Quote(key))
	}
	return shown, nil
}

func (t *schema) parseKey(key string) []any {
	if t.columns[0].kind == numberColumn {
		number, err := strconv.ParseInt(key, 10, 64)
		if err != nil {
			number = rowOf(bus.ID(strings.ToLower(key)))
		}
		return []any{number}
	}
	if last := strings.LastIndex(key, "/"); t.keys == 2 {
		return []any{key[:max(last, 0)], key[last+1:]}
	}
	return []any{key}
}
