package conf

import (
	"net"
	"net/url"
	"strings"
	"time"
)

// OperatorLogin says what operators need to get in.
type OperatorLogin struct {
	// RequireTOTP has every login by password give a code from an authenticator app too.
	RequireTOTP bool `toml:"require_totp"`
	// TokenMaxAge is the longest that a new API token may last. Zero is no bound.
	TokenMaxAge Duration `toml:"token_max_age"`
}

// SSO configures single sign-on by OpenID Connect. It is off without an Issuer.
type SSO struct {
	Issuer       string `toml:"issuer"`
	ClientID     string `toml:"client_id"`
	ClientSecret Secret `toml:"client_secret"`
	// ConsoleURL is the console's address as browsers know it, which behind a proxy is not http.listen.
	ConsoleURL string `toml:"console_url"`
	// Scopes are asked for beside openid.
	Scopes []string `toml:"scopes"`
	// NameClaim names the account, and GroupsClaim lists its groups.
	NameClaim   string `toml:"name_claim"`
	GroupsClaim string `toml:"groups_claim"`
	// Roles are those that each group gives. A group with none may only look.
	Roles map[string][]string `toml:"roles"`
	// TrustFor is how long a login at the provider keeps that operator's tokens and password working.
	// The provider does not tell us who has left, so only this ends a leaver's access by itself.
	TrustFor Duration `toml:"trust_for"`
}

func defaultSSO() SSO {
	return SSO{Scopes: []string{"email", "profile"}, NameClaim: "email", GroupsClaim: "groups", TrustFor: Duration(7 * 24 * time.Hour)}
}

func (c *SSO) check(p *problems) {
	p.aboveZero("sso.trust_for", int64(c.TrustFor))
	if c.Issuer == "" {
		if c.ClientID != "" || len(c.Roles) > 0 {
			p.add("sso.issuer", "must be set, or the rest of [sso] has no effect")
		}
		return
	}
	if safeURL(c.Issuer) == nil {
		p.add("sso.issuer", "must start with https://, or with http:// on loopback")
	}
	if console := safeURL(c.ConsoleURL); console == nil || strings.Trim(console.Path, "/") != "" {
		p.add("sso.console_url", `must be the console's address with no path, such as "https://bankgate.example.com"; http:// is for loopback only`)
	}
	p.mustBeSet("sso.client_id", c.ClientID)
	p.mustBeSet("sso.name_claim", c.NameClaim)
	p.mustBeSet("sso.groups_claim", c.GroupsClaim)
	if len(c.Roles) == 0 {
		p.add("sso.roles", "must name a group, or nobody can log in through the provider")
	}
}

// safeURL returns an address that a login may cross, or nil.
func safeURL(address string) *url.URL {
	parsed, err := url.Parse(address)
	if err != nil || parsed.Host == "" || parsed.User != nil || parsed.RawQuery != "" || parsed.Fragment != "" {
		return nil
	}
	if parsed.Scheme == "https" || parsed.Scheme == "http" && isLoopback(net.JoinHostPort(parsed.Hostname(), "80")) {
		return parsed
	}
	return nil
}
