package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core"
	"github.com/bankgate/bankgate/protocol"
)

type operatorsCommand struct {
	configFlag
	Add     addOperatorCommand   `cmd:"" help:"Add an operator."`
	List    listOperatorsCommand `cmd:"" help:"List the operators, their roles and their tokens."`
	Passwd  passwdCommand        `cmd:"" help:"Change a password and end that operator's sessions."`
	Roles   rolesCommand         `cmd:"" help:"Replace an operator's roles."`
	Token   tokenCommand         `cmd:"" help:"Print a new token for the ops calls."`
	Revoke  revokeCommand        `cmd:"" help:"Revoke one token, or all of an operator's tokens and sessions."`
	Disable disableCommand       `cmd:"" help:"Shut an operator out."`
	Enable  enableCommand        `cmd:"" help:"Let a disabled operator in again."`

	Link      linkCommand      `cmd:"" help:"Say which account at the single sign-on provider is an operator's."`
	ResetTOTP resetTOTPCommand `cmd:"" name:"reset-totp" help:"Forget a lost authenticator and end that operator's sessions."`
}

func (operatorsCommand) Help() string {
	return `These work on the store, live or stopped, and each change goes into the audit log.

Example:

	bankgate operators add alice --roles audit,confirm`
}

func (c *operatorsCommand) with(ctx context.Context, use func(*core.Operators) error) error {
	cfg, err := c.load()
	if err != nil {
		return err
	}
	staff, err := core.OpenOperators(ctx, cfg)
	if err != nil {
		return err
	}
	return errors.Join(use(staff), staff.Close())
}

// change makes one change, and then says so.
func (c *operatorsCommand) change(ctx context.Context, term terminal, done string, do func(*core.Operators) error) error {
	if err := c.with(ctx, do); err != nil {
		return err
	}
	term.printf("%s\n", done)
	return nil
}

type operatorArg struct {
	Name string `arg:"" help:"The operator's login name."`
}

type addOperatorCommand struct {
	operatorArg
	Roles []string `placeholder:"ROLE" help:"all, or some of ${roles}. With none, the operator can only look."`
	SSO   string   `name:"sso" placeholder:"ACCOUNT" help:"Their account at the provider, or none. Needed once single sign-on is in use."`
}

func (addOperatorCommand) Help() string {
	return `It asks for a password of at least 12 characters, or reads one from standard input. A common one is refused.

Examples:

	bankgate operators add alice --roles audit,confirm
	bankgate operators add admin --roles all < password.txt`
}

func (c *addOperatorCommand) Run(ctx context.Context, term terminal, parent *operatorsCommand) error {
	return parent.change(ctx, term, "Added "+c.Name+".", func(staff *core.Operators) error {
		password, err := readPassword(term)
		if err != nil {
			return err
		}
		return staff.AddLinked(ctx, c.Name, password, c.Roles, c.SSO)
	})
}

type listOperatorsCommand struct{}

func (listOperatorsCommand) Help() string {
	return `Example:

	bankgate operators list`
}

func (listOperatorsCommand) Run(ctx context.Context, term terminal, parent *operatorsCommand) error {
	return parent.with(ctx, func(staff *core.Operators) error {
		operators, err := staff.List(ctx)
		if err != nil {
			return err
		}
		table := tabwriter.NewWriter(term.out, 0, 0, 2, ' ', 0)
		fmt.Fprintln(table, "NAME\tSTATE\tROLES\tTOKENS\tTOTP\tSSO")
		for _, operator := range operators {
			state := "active"
			if operator.Disabled {
				state = "disabled"
			}
			var tokens []string
			for _, token := range operator.Tokens {
				tokens = append(tokens, describeToken(token, time.Now()))
			}
			totp := "-"
			if operator.TOTP {
				totp = "enrolled"
			}
			fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\n", operator.Name, state, cmp.Or(joinRoles(operator.Roles, ","), "-"),
				cmp.Or(strings.Join(tokens, ", "), "-"), totp, cmp.Or(operator.SSO, "-"))
		}
		return table.Flush()
	})
}

func describeToken(token core.Token, now time.Time) string {
	made := protocol.DateOf(token.CreatedAt)
	switch {
	case token.ExpiresAt.IsZero():
		return fmt.Sprintf("%s (%s)", token.ID, made)
	case now.Before(token.ExpiresAt):
		return fmt.Sprintf("%s (%s, expires %s)", token.ID, made, protocol.DateOf(token.ExpiresAt))
	default:
		return fmt.Sprintf("%s (%s, expired)", token.ID, made)
	}
}

func joinRoles(roles []bus.Role, separator string) string {
	names := make([]string, len(roles))
	for i, role := range roles {
		names[i] = string(role)
	}
	return strings.Join(names, separator)
}

type passwdCommand struct{ operatorArg }

func (passwdCommand) Help() string {
	return `It asks for the new password, or reads it from standard input.

Example:

	bankgate operators passwd alice`
}

func (c *passwdCommand) Run(ctx context.Context, term terminal, parent *operatorsCommand) error {
	return parent.change(ctx, term, "Changed the password of "+c.Name+".", func(staff *core.Operators) error {
		password, err := readPassword(term)
		if err != nil {
			return err
		}
		return staff.SetPassword(ctx, c.Name, password)
	})
}

type rolesCommand struct {
	operatorArg
	Roles []string `arg:"" help:"all, none, or some of ${roles}."`
}

func (rolesCommand) Help() string {
	return `Example:

	bankgate operators roles alice confirm,remittance`
}

func (c *rolesCommand) Run(ctx context.Context, term terminal, parent *operatorsCommand) error {
	roles := strings.Fields(strings.ReplaceAll(strings.Join(c.Roles, " "), ",", " "))
	if len(roles) == 1 && strings.EqualFold(roles[0], "none") {
		roles = nil
	}
	return parent.change(ctx, term, "Changed the roles of "+c.Name+".", func(staff *core.Operators) error {
		return staff.SetRoles(ctx, c.Name, roles)
	})
}

type tokenCommand struct {
	operatorArg
	Expires *conf.Duration `placeholder:"DURATION" help:"How long it lasts, such as 12h or 30d. The default is login.token_max_age, or for ever."`
}

func (tokenCommand) Help() string {
	return `The store keeps only a hash, so the token cannot be shown again.

Example:

	export BANKGATE_TOKEN=$(bankgate operators token alice --expires 12h)`
}

func (c *tokenCommand) Run(ctx context.Context, term terminal, parent *operatorsCommand) error {
	var life time.Duration
	if c.Expires != nil {
		if life = c.Expires.Std(); life == 0 {
			return usagef("--expires must be above zero")
		}
	}
	return parent.with(ctx, func(staff *core.Operators) error {
		token, err := staff.NewTokenFor(ctx, c.Name, life)
		if err == nil {
			term.printf("%s\n", token)
		}
		return err
	})
}

type revokeCommand struct {
	operatorArg
	TokenID string `arg:"" optional:"" help:"A token's id, as list shows it."`
}

func (revokeCommand) Help() string {
	return `Example:

	bankgate operators revoke alice`
}

func (c *revokeCommand) Run(ctx context.Context, term terminal, parent *operatorsCommand) error {
	return parent.change(ctx, term, "Revoked.", func(staff *core.Operators) error { return staff.Revoke(ctx, c.Name, c.TokenID) })
}

type disableCommand struct{ operatorArg }

func (disableCommand) Help() string {
	return `Their tokens and sessions end. Their name stays in the records.

Example:

	bankgate operators disable alice`
}

func (c *disableCommand) Run(ctx context.Context, term terminal, parent *operatorsCommand) error {
	return parent.change(ctx, term, "Disabled "+c.Name+".", func(staff *core.Operators) error { return staff.SetDisabled(ctx, c.Name, true) })
}

type enableCommand struct{ operatorArg }

func (enableCommand) Help() string {
	return `Example:

	bankgate operators enable alice`
}

func (c *enableCommand) Run(ctx context.Context, term terminal, parent *operatorsCommand) error {
	return parent.change(ctx, term, "Enabled "+c.Name+".", func(staff *core.Operators) error { return staff.SetDisabled(ctx, c.Name, false) })
}
