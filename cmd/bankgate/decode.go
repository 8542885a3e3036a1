package main

import (
	"encoding/hex"
	"fmt"
	"os"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"
	"unicode/utf8"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/cmd/daemon"
	"github.com/bankgate/bankgate/internal/lenient"
	"github.com/bankgate/bankgate/protocol/textfile"
)

// leastMessageBytes tells a message on the command line from a mistyped file name.
const leastMessageBytes = 32

type decodeCommand struct {
	configFlag
	Channel bus.Channel `arg:"" help:"cmb, cmbc, airstar, hsbc or hase."`
	Capture string      `arg:"" optional:"" default:"-" help:"A file, the message itself, or - for standard input, which is the default."`
	Format  string      `enum:"auto,hex,base64,raw" default:"auto" help:"How the capture is written: auto, hex, base64 or raw."`
}

func (decodeCommand) Help() string {
	return `It uses the config's keys and settings. If a signature or a decryption fails, it says why, names the setting that would fit, and exits 1.

Examples:

	bankgate decode cmb frame.hex
	bankgate decode airstar --config .sandbox --format raw < reply.json`
}

func (c *decodeCommand) Run(term terminal) error {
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
	report, err := daemon.Decode(cfg, c.Channel, message)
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
