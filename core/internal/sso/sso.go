// Package sso asks an OpenID provider who somebody is, by the authorization code flow with PKCE.
//
// It keeps nothing between a login's two requests. The state, the nonce and the verifier all follow
// from one secret that the browser holds, so any core on a store can finish what another began.
package sso

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/operators"
)

// CallbackPath is where in the console the provider sends a browser back to.
const CallbackPath = "/login/sso/callback"

const (
	patience = 10 * time.Second
	// maxWaiting keeps a provider that hangs from holding all of the console's connections.
	maxWaiting    = 16
	maxReplyBytes = 1 << 20
)

var (
	errBusy     = errors.New("too many logins are waiting for the provider")
	errStranger = bus.ErrUnauthorized.At("", "that login was not begun in this browser at this address, or took too long; begin it again")
)

// Provider is an OpenID provider. It is called only during a login through it, so nothing else depends on it.
type Provider struct {
	config  conf.SSO
	client  *http.Client
	waiting chan struct{}
}

// New returns a config's provider, or nil if it has none.
func New(config conf.SSO) (*Provider, error) {
	if config.Issuer == "" {
		return nil, nil
	}
	for group, roles := range config.Roles {
		if _, err := operators.ParseRoles(roles); err != nil {
			return nil, fmt.Errorf("sso.roles.%s: %w", group, err)
		}
	}
	// Logins are rare, so a connection is not worth keeping, nor a way to close it.
	transport := bounded{&http.Transport{Proxy: http.ProxyFromEnvironment, DisableKeepAlives: true}}
	return &Provider{config: config, client: &http.Client{Transport: transport, Timeout: patience}, waiting: make(chan struct{}, maxWaiting)}, nil
}

// bounded limits the replies that go-oidc would read whole.
type bounded struct{ http.RoundTripper }

func (b bounded) RoundTrip(request *http.Request) (*http.Response, error) {
	response, err := b.RoundTripper.RoundTrip(request)
	if err == nil {
		response.Body = http.MaxBytesReader(nil, response.Body, maxReplyBytes)
	}
	return response, err
}

func derive(secret, purpose string) string {
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte(purpose))
	return base64.RawURLEncoding.EncodeToString(mac.Sum(nil))
}

// consult runs one step of a login, within the bounds on time and on logins at once.
func (p *Provider) consult(ctx context.Context, step func(context.Context, *oidc.Provider, *oauth2.Config) error) error {
	select {
	case p.waiting <- struct{}{}:
		defer func() { <-p.waiting }()
	default:
		return errBusy
	}
	ctx, cancel := context.WithTimeout(oidc.ClientContext(ctx, p.client), patience)
	defer cancel()
	secret, err := p.config.ClientSecret.Read()
	if err != nil {
		return fmt.Errorf("sso.client_secret: %w", err)
	}
	// Asking afresh finds new keys and addresses, and finds that the provider is down before a browser is sent to it.
	provider, err := oidc.NewProvider(ctx, p.config.Issuer)
	if err != nil {
		return fmt.Errorf("reading the provider's configuration: %w", err)
	}
	scopes := slices.DeleteFunc(slices.Clone(p.config.Scopes), func(scope string) bool { return scope == oidc.ScopeOpenID })
	return step(ctx, provider, &oauth2.Config{
		ClientID: p.config.ClientID, ClientSecret: secret, Endpoint: provider.Endpoint(), Scopes: append([]string{oidc.ScopeOpenID}, scopes...),
		RedirectURL: strings.TrimRight(p.config.ConsoleURL, "/") + CallbackPath,
	})
}

// Begin returns the address at the provider for a browser that holds a new, random secret.
func (p *Provider) Begin(ctx context.Context, secret string) (address string, err error) {
	err = p.consult(ctx, func(_ context.Context, _ *oidc.Provider, client *oauth2.Config) error {
		address = client.AuthCodeURL(derive(secret, "state"),
			oidc.Nonce(derive(secret, "nonce")), oauth2.S256ChallengeOption(derive(secret, "verifier")))
		return nil
	})
	return address, err
}

// Finish returns who logged in, given the browser's secret and the query that it came back with.
// A [bus.Error] is for the person to read. Any other error is the provider's fault or the config's, and is for the log.
func (p *Provider) Finish(ctx context.Context, secret string, query url.Values) (who operators.Identity, err error) {
	if secret == "" || !hmac.Equal([]byte(query.Get("state")), []byte(derive(secret, "state"))) {
		return who, errStranger
	}
	if code := query.Get("error"); code != "" {
		return who, bus.ErrUnauthorized.At("", "the provider did not log you in: it says %.40q", code)
	}
	err = p.consult(ctx, func(ctx context.Context, provider *oidc.Provider, client *oauth2.Config) error {
		grant, err := client.Exchange(ctx, query.Get("code"), oauth2.VerifierOption(derive(secret, "verifier")))
		if err != nil {
			return fmt.Errorf("exchanging the code: %w", err)
		}
		signed, _ := grant.Extra("id_token").(string)
		token, err := provider.Verifier(&oidc.Config{ClientID: p.config.ClientID}).Verify(ctx, signed)
		if err != nil {
			return fmt.Errorf("checking the ID token: %w", err)
		}
		if token.Nonce != derive(secret, "nonce") {
			return errors.New("the ID token has another login's nonce")
		}
		who, err = p.identify(ctx, provider, grant, token)
		return err
	})
	return who, err
}
