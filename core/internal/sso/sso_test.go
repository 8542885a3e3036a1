package sso

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/coreos/go-oidc/v3/oidc/oidctest"

	"github.com/bankgate/bankgate/conf"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// answers is what a provider says at one login. A sound one is tested against the real thing, with the console.
type answers struct {
	// old is replaced by with in the claims of a sound ID token.
	old, with string
	userInfo  string
	forged    bool
}

func (a answers) serve(t *testing.T, nonce string) conf.SSO {
	key := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	mux := http.NewServeMux()
	mux.Handle("/keys", &oidctest.Server{PublicKeys: []oidctest.PublicKey{{PublicKey: key.Public(), KeyID: "k", Algorithm: oidc.ES256}}})
	if a.forged {
		key = must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	}
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	answer := func(path, body string) {
		mux.HandleFunc(path, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", "application/json")
			fmt.Fprint(w, body)
		})
	}
	answer("/.well-known/openid-configuration", fmt.Sprintf(`{"issuer": %q, "authorization_endpoint": "%[1]s/auth", "token_endpoint": "%[1]s/token",
		"jwks_uri": "%[1]s/keys", "userinfo_endpoint": "%[1]s/me", "id_token_signing_alg_values_supported": ["ES256"]}`, server.URL))
	claims := fmt.Sprintf(`{"iss": %q, "aud": "bankgate", "exp": %d, "nonce": %q, "sub": "1", "email": "a@example.com", "groups": ["x", "y"]}`,
		server.URL, time.Now().Add(time.Hour).Unix(), nonce)
	signed := oidctest.SignIDToken(key, "k", oidc.ES256, strings.Replace(claims, a.old, a.with, 1))
	answer("/token", fmt.Sprintf(`{"access_token": "sample", "token_type": "Bearer", "id_token": %q}`, signed))
	answer("/me", a.userInfo)
	config := conf.Default().SSO
	config.Issuer, config.ClientID, config.ConsoleURL = server.URL, "bankgate", "https://bankgate.example.com"
	return config
}

func TestWhatIsTakenFromAProvider(t *testing.T) {
	t.Parallel()
	const secret = "the browser's"
	back := url.Values{"state": {derive(secret, "state")}, "code": {"sample"}}
	for _, c := range []struct {
		answers
		want string
	}{
		{answers{}, "1 a@example.com [x y]"},
		{answers{old: `["x", "y"]`, with: `"x"`}, "1 a@example.com [x]"},
		{answers{old: `"sub"`, with: `"email_verified": false, "sub"`}, "1  [x y]"},
		{answers{old: `"groups"`, with: `"other"`, userInfo: `{"sub": "1", "email": "b@example.com", "groups": ["z"]}`}, "1 a@example.com [z]"},
		{answers{old: `"groups"`, with: `"other"`, userInfo: `{"sub": "2", "groups": ["z"]}`}, "somebody other"},
		{answers{old: `"groups"`, with: `"other"`, userInfo: `down for repair`}, "asking for the user's claims"},
		{answers{old: `"nonce": "`, with: `"nonce": "x`}, "another login's nonce"},
		{answers{old: `"bankgate"`, with: `"payroll"`}, "audience"},
		{answers{old: `"bankgate"`, with: `["bankgate", "payroll"], "azp": "payroll"`}, "another client"},
		{answers{old: `"sub": "1"`, with: `"sub": ""`}, "no subject"},
		{answers{old: `"iss": "`, with: `"iss": "x`}, "different provider"},
		{answers{old: `"exp": `, with: `"exp": 1, "was": `}, "expired"},
		{answers{forged: true}, "signature"},
	} {
		who, err := must(New(c.serve(t, derive(secret, "nonce")))).Finish(t.Context(), secret, back)
		got := fmt.Sprintf("%s %s %v", who.Subject.ID, who.Account, who.Groups)
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%+v: got %q, want %q", c.answers, got, c.want)
		}
	}
}

func TestALoginBelongsToItsBrowser(t *testing.T) {
	t.Parallel()
	config := answers{}.serve(t, derive("one", "nonce"))
	asked := must(url.Parse(must(must(New(config)).Begin(t.Context(), "one")))).Query()
	secrets := []string{"one", derive("one", "verifier")}
	leaks := slices.ContainsFunc(secrets, func(s string) bool { return strings.Contains(asked.Encode()+"&", "="+s+"&") })
	if asked.Get("code_challenge_method") != "S256" || leaks {
		t.Errorf("the provider is asked %v", asked)
	}
	anotherCore, back := must(New(config)), url.Values{"state": asked["state"], "code": {"sample"}}
	for secret, admitted := range map[string]bool{"one": true, "two": false, "": false} {
		if _, err := anotherCore.Finish(t.Context(), secret, back); (err == nil) != admitted {
			t.Errorf("with the secret %q: %v", secret, err)
		}
	}
	back.Set("error", "access_denied")
	if _, err := anotherCore.Finish(t.Context(), "one", back); err == nil || !strings.Contains(err.Error(), "access_denied") {
		t.Errorf("got %v", err)
	}
}
