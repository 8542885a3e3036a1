package main

import (
	"context"

	"github.com/bankgate/bankgate/core"
)

type linkCommand struct {
	operatorArg
	Account string `arg:"" help:"The account's name at the provider, as sso.name_claim gives it, or none if this person has no account there."`
}

func (linkCommand) Help() string {
	return `That account then logs in as this operator. The provider makes no new operator until this has been said of each one.

Linking an operator whose account has logged in takes away their roles, tokens and sessions. The next single sign-on gives roles again.

Examples:

	bankgate operators link alice alice.chan@example.com
	bankgate operators link robot none`
}

func (c *linkCommand) Run(ctx context.Context, term terminal, parent *operatorsCommand) error {
	return parent.change(ctx, term, "Changed the link of "+c.Name+".", func(staff *core.Operators) error { return staff.Link(ctx, c.Name, c.Account) })
}

type resetTOTPCommand struct{ operatorArg }

func (resetTOTPCommand) Help() string {
	return `Whoever next gives their password can enrol another, so make sure who is asking.

Example:

	bankgate operators reset-totp alice`
}

func (c *resetTOTPCommand) Run(ctx context.Context, term terminal, parent *operatorsCommand) error {
	return parent.change(ctx, term, "Reset the authenticator of "+c.Name+".", func(staff *core.Operators) error {
		return staff.ResetTOTP(ctx, c.Name)
	})
}
