package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	xterm "golang.org/x/term"

	"github.com/bankgate/bankgate/protocol/textfile"
)

// readPassword asks twice at a terminal, and otherwise takes the first line of
// standard input. A password is never an argument, which other users could see.
func readPassword(term terminal) (string, error) {
	if file, ok := term.in.(*os.File); ok && xterm.IsTerminal(int(file.Fd())) {
		return askPassword(term, file)
	}
	data, err := readInput(term.in)
	if err != nil {
		return "", err
	}
	text, err := textfile.Decode(data)
	password, _, _ := strings.Cut(text, "\n")
	if err == nil && password == "" {
		err = usagef("give the password on standard input, or run this at a terminal")
	}
	return password, err
}

func askPassword(term terminal, keyboard *os.File) (string, error) {
	// In raw mode Ctrl-C reaches the line editor, so the terminal is always put back.
	state, err := xterm.MakeRaw(int(keyboard.Fd()))
	if err != nil {
		return "", err
	}
	defer func() { _ = xterm.Restore(int(keyboard.Fd()), state) }()
	editor := xterm.NewTerminal(struct {
		io.Reader
		io.Writer
	}{keyboard, term.err}, "")
	var typed [2]string
	for i, prompt := range []string{"Password: ", "Again: "} {
		if typed[i], err = editor.ReadPassword(prompt); err != nil {
			return "", fmt.Errorf("no password was given: %w", err)
		}
	}
	if typed[0] != typed[1] {
		return "", errors.New("the two passwords differ")
	}
	return typed[0], nil
}
