package store

import (
	"encoding/binary"
	"slices"
	"strconv"
	"strings"

	"github.com/bankgate/bankgate/core/internal/store/seal"
)

// Every row is some columns and a body. The columns are those that queries need. The body holds all else, encrypted,
// and opens only while the columns are as they were sealed. A column's name is followed by its kind, unless it is a number.
//
// A table's code is in every seal and in the chain, so it never changes.
var (
	commitRows    = newSchema(0, "commits", "id", "", neverPinned)
	settingRows   = newSchema(1, "settings", "name:text", "", alwaysPinned)
	operatorRows  = newSchema(2, "operators", "name:text", "", alwaysPinned)
	tokenRows     = newSchema(3, "tokens", "digest:text", "operator:text", alwaysPinned)
	accountRows   = newSchema(4, "accounts", "uid:text", "", alwaysPinned)
	balanceRows   = newSchema(5, "balances", "uid:text currency:text", "available frozen drawn day:text day_count", alwaysPinned)
	cardRows      = newSchema(6, "cards", "id", "uid:text number:blind status:text verify:text clearing_code:text", alwaysPinned)
	mandateRows   = newSchema(7, "mandates", "id", "uid:text card_id channel:text status:text code:text bank_id:blind lane:text due", alwaysPinned)
	transferRows  = newSchema(8, "transfers", "id", transferColumns, pinnedByColumn)
	proposalRows  = newSchema(9, "proposals", "id", "status:text", alwaysPinned)
	alertRows     = newSchema(10, "alerts", "id", "kind:text live:blind lane:text due", alwaysPinned)
	runRows       = newSchema(11, "reconciliations", "id", "source:text day:text lane:text due", alwaysPinned)
	breakRows     = newSchema(12, "breaks", "id", "source:text ref:blind number:blind may_be_ours status:text", alwaysPinned)
	submittedRows = newSchema(13, "submissions", "id", "lane:text due", alwaysPinned)
	bankFileRows  = newSchema(14, "bank_files", "id", "version:text lane:text due", alwaysPinned)
	requestRows   = newSchema(15, "requests", "id", "stem:blind", neverPinned)
	ledgerRows    = newSchema(16, "ledger", "id", "at item_id kind:text uid:text currency:text from_book:text to_book:text amount", neverPinned)
	journalRows   = newSchema(17, "journal", "id", "at item_id uid:text audience", neverPinned)
	auditRows     = newSchema(18, "audit", "id", "operator:text", neverPinned)
	fileRows      = newSchema(19, "files", "id", "kind:text", neverPinned)
	partRows      = newSchema(20, "upload_parts", "id", "upload:text start size", neverPinned)
	lineRows      = newSchema(21, "statement_lines", "id", lineColumns, neverPinned)
)

const (
	transferColumns = "direction:text uid:text card_id currency:text created_at amount status:text route:text attention:text " +
		"debit_day:text manual_ref:blind paid_at in_doubt resending lane:text due pinned"
	lineColumns = "copy source:text day:text ref:blind stem:blind direction:text number:blind currency:text amount status:text at"
)

// sealedTables are all that the chain covers, each at its code less one.
var sealedTables = []*schema{
	settingRows, operatorRows, tokenRows, accountRows, balanceRows, cardRows, mandateRows, transferRows, proposalRows, alertRows,
	runRows, breakRows, submittedRows, bankFileRows, requestRows, ledgerRows, journalRows, auditRows, fileRows, partRows, lineRows,
}

// pinning says which of a table's rows the writer knows the latest version of. A seal shows that
// a row is genuine. Only a pin shows that it is not an older version, and that it has not been deleted.
type pinning int

const (
	// neverPinned is for rows that are written once.
	neverPinned pinning = iota
	alwaysPinned
	// pinnedByColumn is for a table too large to pin whole. Each row has at most one version that is not pinned.
	pinnedByColumn
)

type columnKind string

const (
	numberColumn columnKind = ""
	textColumn   columnKind = "text"
	// blindColumn holds a keyed digest of a text, which is itself in the body.
	blindColumn columnKind = "blind"
)

// dueColumn is the one that is outside the seal, so that work can be put off without reading its record.
const dueColumn = "due"

type column struct {
	name string
	kind columnKind
}

// schema describes a table of sealed rows.
type schema struct {
	code byte
	name string
	// columns begin with those of the primary key.
	columns []column
	keys    int
	pinning pinning

	// keyList and list name the key's columns, and all of them with the body. keyIs is the condition for one row.
	keyList, list, keyIs string
	selecting            string
}

func newSchema(code byte, name, keys, others string, pinning pinning) *schema {
	t := &schema{code: code, name: name, keys: len(strings.Fields(keys)), pinning: pinning}
	var names []string
	for _, field := range strings.Fields(keys + " " + others) {
		name, kind, _ := strings.Cut(field, ":")
		t.columns, names = append(t.columns, column{name, columnKind(kind)}), append(names, name)
	}
	t.keyList, t.list = strings.Join(names[:t.keys], ", "), strings.Join(names, ", ")+", body"
	t.keyIs = strings.Join(names[:t.keys], " = ? AND ") + " = ?"
	t.selecting = "SELECT " + t.list + " FROM " + name + " WHERE "
	return t
}

// placeholders returns so many question marks, with commas.
func placeholders(count int) string { return "?" + strings.Repeat(", ?", count-1) }

// rowKey names one row of the store.
type rowKey struct {
	table byte
	id    int64
	// name stands for a key of text. Its columns are joined by a slash.
	name string
}

func (t *schema) keyOf(values row) rowKey {
	switch {
	case t.columns[0].kind == numberColumn:
		return rowKey{table: t.code, id: values.int(0)}
	case t.keys == 1:
		return rowKey{table: t.code, name: values.text(0)}
	}
	return rowKey{table: t.code, name: values.text(0) + "/" + values.text(1)}
}

func (k rowKey) String() string {
	table := commitRows
	if k.table != table.code {
		table = sealedTables[k.table-1]
	}
	if table.columns[0].kind == numberColumn {
		return table.name + " " + strconv.FormatInt(k.id, 10)
	}
	return table.name + " " + strconv.Quote(k.name)
}

func (k rowKey) appendTo(name []byte) []byte {
	return append(binary.BigEndian.AppendUint64(append(name, k.table), uint64(k.id)), k.name...)
}

func (k rowKey) mark(key *seal.Key, body []byte) seal.Mark {
	var room [64]byte
	return key.Mark(k.appendTo(room[:0]), body)
}

func (t *schema) pins(values row) bool {
	return t.pinning == alwaysPinned || t.pinning == pinnedByColumn && values.int(len(t.columns)-1) == 1
}

// bound returns what a body is bound to: each stored column, in a form that no other values share.
func (t *schema) bound(stored row) []byte {
	bound := make([]byte, 0, 192)
	for i, column := range t.columns {
		if column.name == dueColumn {
			continue
		}
		switch value := stored[i].(type) {
		case nil:
			bound = append(bound, 'n')
		case int64:
			bound = binary.AppendVarint(append(bound, 'i'), value)
		case string:
			bound = append(binary.AppendUvarint(append(bound, 's'), uint64(len(value))), value...)
		default:
			bound = append(bound, '?') // Nothing of the kind is ever sealed.
		}
	}
	return bound
}

// sealed is a row as the store's code sees it: with the true values in its blind columns, and its body in parts.
type sealed struct {
	row
	parts []string
}

// part returns "" for one that was left off the end.
func (s sealed) part(i int) string {
	if i >= len(s.parts) {
		return ""
	}
	return s.parts[i]
}

// seal returns a row as it is stored, with its body last.
func (t *schema) seal(key *seal.Key, s sealed) row {
	stored := append(make(row, 0, len(s.row)+1), s.row...)
	var hidden []string
	for i, column := range t.columns {
		if text, given := stored[i].(string); given && column.kind == blindColumn {
			stored[i], hidden = key.Blind(text), append(hidden, text)
		}
	}
	parts := s.parts
	for len(parts) > 0 && parts[len(parts)-1] == "" {
		parts = parts[:len(parts)-1]
	}
	return append(stored, key.Seal(t.code, t.bound(stored), append(hidden, parts...)))
}

// open undoes [schema.seal], or reports that the row is not one that was sealed with this key.
func (t *schema) open(key *seal.Key, stored row) (s sealed, ok bool) {
	if s.parts, ok = key.Open(t.code, t.bound(stored), stored.body()); !ok {
		return s, false
	}
	s.row = slices.Clone(stored[:len(t.columns)])
	for i, column := range t.columns {
		if column.kind == blindColumn && s.row[i] != nil {
			s.row[i], s.parts = s.parts[0], s.parts[1:]
		}
	}
	return s, true
}
