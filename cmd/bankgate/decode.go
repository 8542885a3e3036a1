package main

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"
	"unicode/utf8"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/cmd/daemon"
	"github.com/bankgate/bankgate/internal/charset"
	"github.com/bankgate/bankgate/internal/lenient"
	"github.com/bankgate/bankgate/internal/statement"
	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/textfile"
)

// leastMessageBytes tells a message on the command line from a mistyped file name.
const leastMessageBytes = 32

type decodeCommand struct {
	configFlag
	Kind    string `arg:"" help:"statement, report (a pain.002), or the bank whose message it is: cmb, cmbc, airstar, hsbc or hase."`
	Capture string `arg:"" optional:"" default:"-" help:"A file, the message itself, or - for standard input, which is the default."`
	Format  string `enum:"auto,hex,base64,raw" default:"auto" help:"How the capture is written: auto, hex, base64 or raw."`
	JSON    bool   `name:"json" help:"Print a statement or a report as JSON."`
	statementFlags
}

// fileDecoders read the files that are no one bank's own. They need no config.
var fileDecoders = map[string]func(*decodeCommand, charset.Source, terminal) error{
	"statement": (*decodeCommand).decodeStatement,
	"report":    (*decodeCommand).decodeReport,
}

func (decodeCommand) Help() string {
	return `For a bank's message it uses the config's keys and settings. If a signature or a decryption fails, it says why,
names the setting that would fit, and exits 1.

A statement, in MT940, camt.053, camt.054, CSV or xlsx, needs no config. It exits 1 if the statement has a problem.

Examples:

	bankgate decode cmb frame.hex
	bankgate decode airstar --config .sandbox --format raw < reply.json
	bankgate decode statement december.sta --json`
}

func (c *decodeCommand) Run(term terminal) error {
	kind := strings.ToLower(protocol.Clean(c.Kind))
	if decode := fileDecoders[kind]; decode != nil {
		return c.withFile(term, func(source charset.Source) error { return decode(c, source, term) })
	}
	var channel bus.Channel
	if err := channel.UnmarshalText([]byte(c.Kind)); err != nil {
		return usagef("%v, nor a kind of file: %s", err, strings.Join(slices.Sorted(maps.Keys(fileDecoders)), ", "))
	}
	if c.JSON {
		return usagef("--json does not go with a bank's message")
	}
	cfg, err := c.load()
	if err != nil {
		return err
	}
	capture, err := c.read(term)
	if err != nil {
		return err
	}
	message, err := unwrapCapture(capture, c.Format)
	if err != nil {
		return err
	}
	report, err := daemon.Decode(cfg, channel, message)
	if err != nil {
		return err
	}
	table := tabwriter.NewWriter(term.out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, printable(report.Title))
	for _, field := range report.Fields {
		fmt.Fprintf(table, "  %s\t%s\n", printable(field.Name), printable(field.Value))
	}
	for _, note := range report.Notes {
		fmt.Fprintln(table, "note:", printable(note))
	}
	for _, problem := range report.Problems {
		fmt.Fprintln(table, "problem:", printable(problem))
	}
	if err := table.Flush(); err != nil || len(report.Problems) == 0 {
		return err
	}
	return errReported
}

// withFile opens the file to decode. One that cannot be read twice, such as a pipe, is held in memory.
func (c *decodeCommand) withFile(term terminal, use func(charset.Source) error) error {
	from := term.in
	if c.Capture != "-" {
		file, err := os.Open(c.Capture)
		if err != nil {
			return err
		}
		defer file.Close()
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			return use(io.NewSectionReader(file, 0, info.Size()))
		}
		from = file
	}
	content, err := io.ReadAll(io.LimitReader(from, statement.MaxBytes+1))
	if err != nil {
		return err
	}
	return use(bytes.NewReader(content))
}

func (c *decodeCommand) read(term terminal) ([]byte, error) {
	if c.Capture == "-" {
		return readInput(term.in)
	}
	file, err := os.Open(c.Capture)
	if err == nil {
		defer file.Close()
		return readInput(file)
	}
	typed := []byte(c.Capture)
	if message, _ := unwrapCapture(typed, "auto"); len(typed) >= leastMessageBytes && (len(message) < len(typed) || typed[0] == '{') {
		return typed, nil
	}
	return nil, err
}

// unwrapCapture undoes a hex dump, hex or Base64. Hex is tried first, since most hex is also Base64.
func unwrapCapture(capture []byte, format string) ([]byte, error) {
	text, err := textfile.Decode(capture)
	if message, ok := readDump(text); ok && format != "raw" && format != "base64" {
		return message, nil
	}
	text = strings.Join(strings.Fields(text), "")
	if format == "raw" || format == "auto" && (err != nil || text == "") {
		return capture, nil
	}
	if err != nil {
		return nil, err
	}
	if format != "base64" {
		digits := strings.NewReplacer("0x", "", "0X", "", `\x`, "", ":", "", ",", "").Replace(text)
		if message, err := hex.DecodeString(digits); err == nil {
			return message, nil
		} else if format == "hex" || strings.Trim(digits, "0123456789abcdefABCDEF") == "" {
			return nil, fmt.Errorf("the capture is not whole bytes of hex: %w", err)
		}
	}
	message, err := lenient.Base64(text)
	switch {
	case err == nil:
		return message, nil
	case format == "base64":
		return nil, fmt.Errorf("the capture is not Base64: %w", err)
	}
	return capture, nil
}

// printable keeps another party's text from working the terminal.
func printable(text string) string {
	if !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl) {
		return strconv.Quote(text)
	}
	return text
}
