package console

import (
	"cmp"
	"net/url"
	"strings"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
)

// tone is a style sheet's class for how something stands. A word always goes with it.
type tone string

const (
	quiet   tone = "quiet"
	good    tone = "good"
	busy    tone = "busy"
	warn    tone = "warn"
	bad     tone = "bad"
	alarm   tone = "alarm"
	primary tone = "primary"
)

// shape is a style sheet's class for how a cell is set.
type shape string

const (
	figure shape = "figure"
	code   shape = "code"
	brief  shape = "brief"
	prose  shape = "prose"
	person shape = "person"
	// wide keeps its second line on the first.
	wide shape = "wide"
)

// cell is one value under its heading, in a table or a list of facts.
type cell struct {
	Head, Text string
	// Sub is a second, quieter line.
	Sub, Link string
	// Tone makes it a badge.
	Tone  tone
	Shape shape
	// Meter is a bar under it.
	Meter *meter
}

type meter struct {
	Percent int
	Tone    tone
}

type row struct {
	Cells []cell
	Forms forms
	// Box comes before its first cell.
	Box *box
}

// box is a checkbox.
type box struct {
	Name, Value, Label string
	Ticked             bool
}

// table is a titled table. Its headings are those of its first row.
type table struct {
	Title string
	// Empty is said in place of no rows.
	Empty string
	Rows  []row
	More  link
}

// HasForms reports whether the table needs a column of buttons.
func (t table) HasForms() bool {
	for _, row := range t.Rows {
		if len(row.Forms) > 0 {
			return true
		}
	}
	return false
}

func tableOf[Item any](v *visit, title, empty string, items []Item, rowOf func(*visit, Item) row) table {
	t := table{Title: title, Empty: empty}
	for _, item := range items {
		t.Rows = append(t.Rows, rowOf(v, item))
	}
	return t
}

// panel is titled facts, with what can be done about them.
type panel struct {
	Title  string
	Badges []cell
	Facts  []cell
	Tables []table
	Forms  forms
}

// record is a page of panels and tables.
type record struct {
	Title, Lead string
	Forms       forms
	Panels      []panel
	Tables      []table
}

var pagesByIDKind = map[string]string{
	"wd": "/transfers/", "dp": "/transfers/", "cd": "/cards/", "md": "/mandates/", "rc": "/reconciliations/", submissionKind: "/submissions/",
}

// addressOf returns an item's page, if it has one.
func addressOf(id bus.ID) string {
	kind, _, _ := strings.Cut(string(id), "_")
	return when(store.IsID(id) && pagesByIDKind[kind] != "", pagesByIDKind[kind]+string(id))
}

// clientAddress keeps the uid out of the path, where "." or "a/b" would not survive.
func clientAddress(uid bus.UID) string {
	return when(uid != "", "/client?uid="+url.QueryEscape(string(uid)))
}

func idCell(head string, id bus.ID) cell {
	return cell{Head: head, Text: string(id), Link: addressOf(id), Shape: code}
}

func timeCell(head string, t time.Time) cell { return cell{Head: head, Text: moment(t), Shape: brief} }

func amountCell(head string, amount bus.Amount) cell {
	return cell{Head: head, Text: amount.Grouped(), Shape: figure}
}

// moneyCell has the currency last, where it is always as wide, so the points of a column line up.
func moneyCell(head string, currency bus.Currency, amount bus.Amount) cell {
	return cell{Head: head, Text: amount.Grouped(), Sub: string(currency), Shape: figure + " money"}
}

func countCell(head string, n int) cell { return cell{Head: head, Text: grouped(n), Shape: figure} }

func (v *visit) clientCell(uid bus.UID) cell {
	account := v.account(uid)
	if account.UID == "" {
		return cell{Head: "Client", Text: string(uid)}
	}
	return cell{
		Head: "Client", Text: cmp.Or(account.Name, account.NameZH), Sub: listed(" ", string(uid), when(account.Name != "", account.NameZH)),
		Link: clientAddress(uid), Shape: person,
	}
}

var tones = map[string]tone{
	"done": good, "finished": good, "active": good, "verified": good, "effective": good, "accepted": good, "approved": good, "booked": good,
	"pending": busy, "processing": busy, "waiting": busy, "running": busy, "acknowledged": busy, "queued": busy, "sending": busy, "sent": busy,
	"open": warn, "deducted": warn, "verifying": warn, "unverified": warn, "high": warn,
	"rejected": bad, "failed": bad, "critical": bad, "unknown": bad, "overdue": bad,
}

func stateCell[W ~string](head string, state W) cell {
	return cell{Head: head, Text: inWords(state), Tone: cmp.Or(tones[string(state)], quiet)}
}

func riskCell(risk bus.Risk) cell {
	return cell{Head: "Risk factors", Text: strings.Join(risk.Names(), ", "), Tone: warn}
}

func noteRow(_ *visit, note bus.Note) row {
	return row{Cells: []cell{timeCell("When", note.At), {Head: "Who", Text: note.Actor}, {Head: "What", Text: note.Text, Shape: prose}, {Head: "State after", Text: inWords(note.Status)}}}
}
