package main

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/bankgate/bankgate/internal/charset"
	"github.com/bankgate/bankgate/internal/statement"
	"github.com/bankgate/bankgate/protocol"
)

// statementFlags say what a table may not say by itself.
type statementFlags struct {
	Currency  string `placeholder:"CODE" help:"A statement's currency, if the file names none."`
	DateOrder string `enum:",dmy,mdy,ymd" default:"" placeholder:"ORDER" help:"The order of a statement's dates, if it is in doubt: dmy, mdy or ymd."`
	Encoding  string `enum:",gb18030,big5" default:"" placeholder:"NAME" help:"A statement's encoding, if it is gb18030 or big5."`
}

// printedLine is a line of a statement in JSON.
type printedLine struct {
	Date         protocol.Date       `json:"date"`
	Direction    statement.Direction `json:"direction"`
	Currency     string              `json:"currency"`
	Amount       protocol.Amount     `json:"amount"`
	References   []string            `json:"references"`
	Status       statement.Status    `json:"status"`
	Returned     bool                `json:"returned,omitzero"`
	ReturnReason string              `json:"return_reason,omitzero"`
	Charges      protocol.Amount     `json:"charges,omitzero"`
	Text         []string            `json:"text,omitempty"`
	Details      []printedLine       `json:"details,omitempty"`
}

func toPrint(line statement.Line) printedLine {
	printed := printedLine{
		Date: line.Date, Direction: line.Direction, Currency: string(line.Currency), Amount: line.Amount, Status: line.Status,
		Returned: line.Returned, ReturnReason: line.ReturnReason, Charges: line.Charges, Text: line.Text,
	}
	for _, detail := range line.Details {
		printed.Details = append(printed.Details, toPrint(detail))
		line.OtherRefs = append(line.OtherRefs, detail.References()...)
	}
	printed.References = line.References()
	return printed
}

// decodeStatement prints a statement as it is read, so that a long one takes no more memory than a short one.
func (c *decodeCommand) decodeStatement(source charset.Source, term terminal) error {
	hints := statement.Hints{
		Currency: protocol.Currency(strings.ToUpper(c.Currency)), DateOrder: statement.DateOrder(c.DateOrder),
		Encoding: charset.Name(c.Encoding), Today: protocol.DateOf(time.Now()),
	}
	if ours, err := protocol.ParseCurrency(c.Currency); err == nil {
		hints.Currency = ours
	}
	read := func(each func(statement.Line) error) (statement.Summary, error) { return statement.Summary{}, nil }
	file, err := statement.Open(source, hints)
	if err == nil {
		read = file.Read
	}
	out := bufio.NewWriter(term.out)
	show := printStatement
	if c.JSON {
		show = printStatementJSON
	}
	sound := show(out, read, err)
	if err := out.Flush(); err != nil || sound {
		return err
	}
	return errReported
}

type readStatement func(each func(statement.Line) error) (statement.Summary, error)

func problemsOf(summary statement.Summary, err error) []string {
	problems := []string{}
	for _, problem := range summary.Problems {
		problems = append(problems, problem.Text)
	}
	if err != nil {
		problems = append(problems, err.Error())
	}
	return problems
}

func printStatement(out io.Writer, read readStatement, unopened error) (sound bool) {
	row := func(start string, line statement.Line) {
		words := line.References()
		if line.Status != statement.Booked {
			words = append(words, "("+string(line.Status)+")")
		}
		if line.Returned {
			words = append(words, "("+strings.TrimSpace("return "+line.ReturnReason)+")")
		}
		text := strings.Join(strings.Fields(strings.Join(append(words, line.Text...), " ")), " ")
		fmt.Fprintf(out, "%-10s  %-6s  %s %16s  %s\n", start, line.Direction, printable(string(line.Currency)), line.Amount.Grouped(), printable(text))
	}
	summary, err := read(func(line statement.Line) error {
		row(string(line.Date), line)
		for _, detail := range line.Details {
			row("  of which", detail)
		}
		return nil
	})
	for _, total := range summary.Totals {
		fmt.Fprintf(out, "total: %s %s: %d lines, %d of them not booked; debits %s, credits %s\n",
			summary.Format, printable(string(total.Currency)), total.Lines, total.NotBooked, total.Debits.Grouped(), total.Credits.Grouped())
	}
	for _, column := range summary.Columns {
		fmt.Fprintf(out, "column: %s is read as %s, by %s\n", printable(column.Header), column.Role, column.Basis)
	}
	for _, note := range summary.Notes {
		fmt.Fprintln(out, "note:", printable(note))
	}
	problems := problemsOf(summary, cmp.Or(unopened, err))
	for _, problem := range problems {
		fmt.Fprintln(out, "problem:", printable(problem))
	}
	return len(problems) == 0
}

// printStatementJSON keeps the lines on which no money moved apart, so that a program which sums the lines gets what was booked.
func printStatementJSON(out io.Writer, read readStatement, unopened error) (sound bool) {
	others := false
	list := func(booked bool) (statement.Summary, error) {
		separator := ""
		return read(func(line statement.Line) error {
			if (line.Status == statement.Booked) != booked {
				others = true
				return nil
			}
			text, err := json.Marshal(toPrint(line))
			fmt.Fprintf(out, "%s\n  %s", separator, text)
			separator = ","
			return err
		})
	}
	fmt.Fprint(out, `{"lines": [`)
	summary, err := list(true)
	fmt.Fprint(out, "],\n \"not_booked\": [")
	if others && err == nil {
		_, err = list(false)
	}
	type column struct {
		Header string          `json:"header"`
		Role   statement.Role  `json:"role"`
		Basis  statement.Basis `json:"basis"`
	}
	rest := struct {
		Format   statement.Format `json:"format,omitzero"`
		Columns  []column         `json:"columns,omitempty"`
		Notes    []string         `json:"notes,omitempty"`
		Problems []string         `json:"problems"`
	}{Format: summary.Format, Notes: summary.Notes, Problems: problemsOf(summary, cmp.Or(unopened, err))}
	for _, c := range summary.Columns {
		rest.Columns = append(rest.Columns, column(c))
	}
	text, _ := json.Marshal(rest) // Strings always encode.
	fmt.Fprintf(out, "],\n %s\n", text[1:])
	return len(rest.Problems) == 0
}
