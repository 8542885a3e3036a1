package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/conf"
)

// partBytes leaves room in a NATS message for the part's Base64 and the rest of its request.
const partBytes = 512 << 10

type importCommand struct {
	configFlag
	Method bus.Method `arg:"" help:"The manual method that the account pays for."`
	File   string     `arg:"" help:"The statement: MT940, camt.053, camt.054, CSV or xlsx."`
	statementFlags
	Preview        bool          `help:"Show how it is read, and import nothing."`
	AcceptProblems bool          `help:"Import it though its balances do not foot, it lacks a page, or it has lines in other currencies."`
	Propose        bool          `help:"Propose the Remittances that it shows, for another operator to approve."`
	Token          conf.Secret   `env:"BANKGATE_TOKEN" placeholder:"TOKEN" help:"An operator's token, or file:PATH."`
	As             string        `placeholder:"OPERATOR" help:"Use the token of an operator in the config, such as a sandbox's maker."`
	Timeout        time.Duration `default:"15m" help:"How long to wait for all of it."`
}

func (importCommand) Help() string {
	return `It uploads the file in parts, imports it and waits for each day to be reconciled. Importing the same file again changes nothing.

Examples:

	bankgate import --config .sandbox --as maker hsbc december.xml --preview
	bankgate import --config .sandbox --as maker hsbc december.xml --propose`
}

func (c *importCommand) Run(ctx context.Context, term terminal) error {
	file, err := os.Open(c.File)
	if err != nil {
		return err
	}
	defer file.Close()
	cfg, err := c.load()
	if err != nil {
		return err
	}
	token, err := (&callCommand{Token: c.Token, As: c.As}).token(cfg)
	if err != nil {
		return err
	}
	nc, err := connect(cfg)
	if err != nil {
		return err
	}
	defer nc.Close()
	ctx, cancel := context.WithTimeout(ctx, c.Timeout)
	defer cancel()
	client := bus.NewClient(nc).AsOperator(token)
	upload, err := uploadFile(ctx, client, file)
	if err != nil {
		return err
	}
	asked := bus.PreviewStatement{
		Method: c.Method, Upload: upload, Currency: bus.Currency(c.Currency), DateOrder: bus.DateOrder(c.DateOrder), Encoding: bus.Encoding(c.Encoding),
	}
	// A large file takes longer to read than a retrying client waits for one try.
	if c.Preview {
		return preview(ctx, client.WithoutRetries(), asked, term)
	}
	runs, err := bus.OpsStatementsImport.Do(ctx, client.WithoutRetries(), bus.ImportStatement{
		Change: bus.Change{RequestID: rand.Text()}, Method: asked.Method, Upload: upload, Currency: asked.Currency, DateOrder: asked.DateOrder,
		Encoding: asked.Encoding, AcceptProblems: c.AcceptProblems, ProposeRemittances: c.Propose,
	})
	if err != nil {
		return err
	}
	return awaitRuns(ctx, client, runs.Reconciliations, term)
}

func uploadFile(ctx context.Context, client *bus.Client, file io.Reader) (string, error) {
	var upload bus.Upload
	for {
		part, err := io.ReadAll(io.LimitReader(file, partBytes))
		switch {
		case err != nil:
			return "", err
		case len(part) == 0 && upload.Size == 0:
			return "", errors.New("the file is empty")
		case len(part) == 0:
			return upload.Upload, nil
		}
		request := bus.UploadStatement{Change: bus.Change{RequestID: rand.Text()}, Upload: upload.Upload, Content: part}
		if upload, err = bus.OpsStatementsUpload.Do(ctx, client, request); err != nil {
			return "", fmt.Errorf("uploading the file: %w", err)
		}
	}
}

func preview(ctx context.Context, client *bus.Client, asked bus.PreviewStatement, term terminal) error {
	read, err := bus.OpsStatementsPreview.Do(ctx, client, asked)
	if err != nil {
		return err
	}
	for _, day := range read.Days {
		term.printf("%s %s: %d lines, %d of them not booked; debits %s, credits %s", day.Date, day.Currency, day.Lines, day.NotBooked,
			day.Debits.Grouped(), day.Credits.Grouped())
		if day.Replaces {
			term.printf("; replaces an earlier import")
		}
		term.printf("\n")
	}
	for _, column := range read.Columns {
		term.printf("column: %s is read as %s, by %s\n", printable(column.Column), column.Role, column.Basis)
	}
	for _, note := range read.Notes {
		term.printf("note: %s\n", printable(note))
	}
	for _, problem := range read.Problems {
		term.printf("problem (%s): %s\n", problem.Effect, printable(problem.Message))
	}
	if len(read.Problems) > 0 {
		return errReported
	}
	return nil
}

func awaitRuns(ctx context.Context, client *bus.Client, runs []bus.Reconciliation, term terminal) (err error) {
	if len(runs) > 0 && runs[0].Warning != "" {
		term.printf("warning: %s\n", printable(runs[0].Warning))
	}
	for _, run := range runs {
		// A run that waits for its second look is a day away, and has been compared once already.
		for patience := true; run.Status == bus.RunRunning && patience; {
			before := run.Lines
			if run, err = bus.OpsReconciliationsGet.Do(ctx, client, bus.Get{ID: run.ID, Wait: bus.Wait{WaitMS: 10_000}}); err != nil {
				return fmt.Errorf("the statement is imported, and its reconciliation goes on: %w", err)
			}
			patience = run.Lines > before
		}
		term.printf("%s %s: %s is %s; %d lines, %d breaks, %d Remittances proposed\n",
			run.Date, run.Currency, run.ID, run.Status, run.Lines, run.Breaks, run.Proposed)
	}
	return nil
}
