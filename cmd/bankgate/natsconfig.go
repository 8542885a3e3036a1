package main

import (
	"regexp"

	"github.com/bankgate/bankgate/cmd/daemon"
)

type natsConfigCommand struct {
	configFlag
	AccountsOnly bool    `xor:"part" help:"Print only our accounts, to go inside the accounts block of a cluster that has others."`
	Imports      string  `xor:"part" placeholder:"SERVICE" help:"Print what that service's account, which is not ours, must import."`
	Prefix       *string `placeholder:"TEXT" help:"With either of those, what the names of our accounts begin with. The default is BANKGATE_."`
}

const defaultAccountPrefix = "BANKGATE_"

var accountPrefixForm = regexp.MustCompile(`^([A-Za-z][A-Za-z0-9_-]{0,31})?$`)

func (natsConfigCommand) Help() string {
	return `It gives each part the permissions that it has on the embedded server. It holds password hashes and public keys only. Print it again after enabling a bank.

Examples:

	bankgate nats-config > bankgate.conf
	bankgate nats-config --accounts-only > bankgate-accounts.conf
	bankgate nats-config --imports app > app-imports.conf`
}

func (c *natsConfigCommand) Run(term terminal) error {
	prefix := defaultAccountPrefix
	if c.Prefix != nil {
		prefix = *c.Prefix
	}
	if c.Prefix != nil && !c.AccountsOnly && c.Imports == "" {
		return usagef("--prefix goes with --accounts-only or --imports")
	}
	if !accountPrefixForm.MatchString(prefix) {
		return usagef("--prefix: %.40q is not a letter, then up to 31 letters, digits, dashes and underscores", prefix)
	}
	cfg, err := c.load()
	if err != nil {
		return err
	}
	var text string
	switch {
	case c.AccountsOnly:
		text, err = daemon.AccountsConfig(cfg, prefix)
	case c.Imports != "":
		text, err = daemon.ImportsConfig(cfg, c.Imports, prefix)
	default:
		text, err = daemon.ClusterConfig(cfg)
	}
	if err == nil {
		term.printf("%s", text)
	}
	return err
}
