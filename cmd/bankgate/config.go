package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/bankgate/bankgate/cmd/daemon"
	"github.com/bankgate/bankgate/conf"
)

// sandboxDir is where `bankgate sandbox` keeps its files unless told otherwise.
const sandboxDir = ".sandbox"

// configFlag is the flag of every command that reads a config.
type configFlag struct {
	Config string `short:"c" aliases:"dir" env:"BANKGATE_CONFIG" default:"bankgate.toml" placeholder:"FILE" help:"The config file, or the directory that holds it. The default is bankgate.toml."`
}

func (f configFlag) path() string {
	if info, err := os.Stat(f.Config); err == nil && info.IsDir() {
		return filepath.Join(f.Config, daemon.ConfigName)
	}
	return f.Config
}

func (f configFlag) load() (*conf.Config, error) {
	cfg, err := conf.Load(f.path())
	if errors.Is(err, os.ErrNotExist) {
		hint := "name one with --config, or write one with `bankgate init`"
		if _, err := os.Stat(filepath.Join(sandboxDir, daemon.ConfigName)); err == nil {
			hint = "for the sandbox in this directory, add --config " + sandboxDir
		}
		return nil, fmt.Errorf("there is no config at %s: %s", f.path(), hint)
	}
	return cfg, err
}

var plainWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// shellWord quotes a word for a command that the user is to paste.
func shellWord(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

// self is this program as the user's shell can find it.
func self() string { return shellWord(os.Args[0]) }
