package main

import (
	"cmp"
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/go-json-experiment/json"

	"github.com/bankgate/bankgate/internal/charset"
	"github.com/bankgate/bankgate/internal/pain"
)

// reportRow is what a status report says of its file, of a block or of a payment.
type reportRow struct {
	Level   string       `json:"level"`
	ID      string       `json:"id"`
	Status  string       `json:"status,omitzero"`
	Reasons []string     `json:"reasons,omitzero"`
	Text    string       `json:"text,omitzero"`
	Verdict pain.Verdict `json:"verdict"`
}

// decodeReport prints a pain.002 with the verdict on each thing that it names.
func (c *decodeCommand) decodeReport(source charset.Source, term terminal) error {
	report, err := pain.ReadReport(charset.Whole(source))
	if err != nil {
		return err
	}
	var rows []reportRow
	add := func(level, id string, own pain.Status, within ...pain.Status) {
		rows = append(rows, reportRow{level, id, own.Code, own.Reasons, own.Text, own.Verdict(within...)})
	}
	add("file", report.FileID, report.Status)
	for _, block := range report.Blocks {
		add("block", block.ID, block.Status, report.Status)
		for _, payment := range block.Payments {
			add("payment", cmp.Or(payment.Ref, payment.InstructionID), payment.Status, block.Status, report.Status)
		}
	}
	if c.JSON {
		defer term.printf("\n")
		return json.MarshalWrite(term.out, map[string][]reportRow{"statuses": rows})
	}
	table := tabwriter.NewWriter(term.out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "OF\tID\tSTATUS\tVERDICT\tREASON")
	for _, row := range rows {
		reason := strings.Join(append(row.Reasons, row.Text), " ")
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\n", row.Level, printable(row.ID), printable(cmp.Or(row.Status, "-")), row.Verdict, printable(reason))
	}
	return table.Flush()
}
