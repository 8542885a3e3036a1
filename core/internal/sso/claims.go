package sso

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"github.com/bankgate/bankgate/core/internal/operators"
	"github.com/bankgate/bankgate/core/internal/store"
)

// claims are kept by name, because the config says which to read.
type claims map[string]json.RawMessage

// text returns a claim that is a string, or else nothing.
func (c claims) text(name string) (text string) {
	if json.Unmarshal(c[name], &text) != nil {
		return ""
	}
	return text
}

// list returns a claim that is a list of strings. Some providers write a list of one as a string.
func (c claims) list(name string) (list []string) {
	if one := c.text(name); one != "" {
		return []string{one}
	}
	if json.Unmarshal(c[name], &list) != nil {
		return nil
	}
	return list
}

// account leaves out an address that the provider says is unverified, since its owner may have typed anyone's.
func (c claims) account(name string) string {
	if verified := string(c["email_verified"]); name == "email" && (verified == "false" || verified == `"false"`) {
		return ""
	}
	return c.text(name)
}

// identify reads a verified ID token, and asks the UserInfo endpoint for what that lacks.
func (p *Provider) identify(ctx context.Context, provider *oidc.Provider, grant *oauth2.Token, token *oidc.IDToken) (operators.Identity, error) {
	var signed claims
	if err := token.Claims(&signed); err != nil {
		return operators.Identity{}, fmt.Errorf("reading the ID token: %w", err)
	}
	if party := signed.text("azp"); token.Subject == "" || party != "" && party != p.config.ClientID {
		return operators.Identity{}, errors.New("the ID token has no subject, or was given to another client")
	}
	name, groups := p.config.NameClaim, p.config.GroupsClaim
	who := operators.Identity{
		Subject: store.Subject{Issuer: p.config.Issuer, ID: token.Subject}, Account: signed.account(name), Groups: signed.list(groups),
	}
	if signed[name] != nil && signed[groups] != nil || provider.UserInfoEndpoint() == "" {
		return who, nil
	}
	// A failure here must not pass for a person with no groups, who would lose their tokens.
	info, err := provider.UserInfo(ctx, oauth2.StaticTokenSource(grant))
	var asked claims
	if err == nil {
		err = info.Claims(&asked)
	}
	if err != nil {
		return operators.Identity{}, fmt.Errorf("asking for the user's claims: %w", err)
	}
	if info.Subject != token.Subject {
		return operators.Identity{}, errors.New("the UserInfo reply is about somebody other than the ID token")
	}
	if signed[name] == nil {
		who.Account = asked.account(name)
	}
	if signed[groups] == nil {
		who.Groups = asked.list(groups)
	}
	return who, nil
}
