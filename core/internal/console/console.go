// Package console is the operators' web console. It renders on the server, and
// reads and acts only through the API's calls, as the operator who is logged in.
//
// Pages are in routes, lists are each a [listing], forms are each an [action], and acts on many transfers are each a [batchAct].
package console

import (
	"embed"
	"html/template"
	"net/http"

	"github.com/bankgate/bankgate/core/internal/api"
	"github.com/bankgate/bankgate/core/internal/sso"
	"github.com/bankgate/bankgate/core/internal/work"
)

const contentPolicy = "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; connect-src 'self'; " +
	"form-action 'self'; frame-ancestors 'none'; base-uri 'none'"

//go:embed templates static
var embedded embed.FS

type console struct {
	env       *work.Env
	api       *api.API
	templates *template.Template
	// assetVersion changes with the static files, so that browsers may keep them for good.
	assetVersion string
	// A provider that is failing must not use up the tries of those who log in by password.
	logins, ssoLogins throttle
	// provider is nil without single sign-on.
	provider *sso.Provider
	// exports bounds the exports being written.
	exports chan struct{}
	// fakes is nil outside a sandbox.
	fakes *fakes
}

// New returns the console.
func New(env *work.Env, calls *api.API) (http.Handler, error) {
	c := &console{env: env, api: calls, exports: make(chan struct{}, maxExports)}
	if listen := env.Config.Fakes.Listen; listen != "" {
		c.fakes = newFakes(listen)
	}
	var err error
	if c.provider, err = sso.New(env.Config.SSO); err != nil {
		return nil, err
	}
	if err := c.loadTemplates(); err != nil {
		return nil, err
	}
	return withHeaders(http.NewCrossOriginProtection().Handler(c.routes())), nil
}

func (c *console) routes() http.Handler {
	// Whatever is not named here needs a login, so a new page cannot forget to ask for one.
	open := http.NewServeMux()
	open.HandleFunc("GET /static/{file}", serveAsset)
	open.HandleFunc("GET /login", c.anonymous(showLogin))
	open.HandleFunc("POST /login", c.anonymous(login))
	open.HandleFunc("GET "+codeAddress, c.anonymous(showCode))
	open.HandleFunc("POST "+codeAddress, c.anonymous(giveCode))
	open.HandleFunc("GET /login/qr.png", c.anonymous(serveQR))
	if c.provider != nil {
		open.HandleFunc("GET /login/sso", c.anonymous(beginSSO))
		open.HandleFunc("GET "+sso.CallbackPath, c.anonymous(finishSSO))
	}
	handle := func(pattern string, page func(*visit)) { open.HandleFunc(pattern, c.loggedIn(page)) }

	handle("/", func(v *visit) { v.fail(errNoPage) })
	handle("POST /logout", logout)
	handle("GET /{$}", showOverview)
	handle("GET /queue", showQueue)
	handle("GET "+batchesAddress, showBatches)
	handle("GET "+linksAddress, showLinks)
	handle("GET "+linksAddress+"/{link}", showLink)
	handle("GET /submissions/{id}", showSubmission)
	handle("GET /search", showSearch)
	handle("GET /transfers/{id}", showTransfer)
	handle("GET /client", showClient)
	handle("GET /cards/{id}", showCard)
	handle("GET /mandates/{id}", showMandate)
	handle("GET /reconciliations/{id}", showReconciliation)
	handle(uploadRoute, receiveStatement)
	handle("GET "+previewAddress, showPreview)
	handle("GET "+mappingAddress, showMappings)
	handle("GET /limits", showLimits)
	handle("GET /risk", showRisk)
	handle("GET /files/{id}", serveFile)
	handle("GET /do/{action}", showAction)
	handle("POST /do/{action}", act)
	for _, list := range listings {
		handle("GET "+list.address(), list.show)
		handle("GET "+list.address()+".csv", list.export)
	}
	if c.fakes != nil {
		handle("GET /sandbox", showSandbox)
	}
	return open
}

func withHeaders(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", contentPolicy)
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("X-Frame-Options", "DENY")
		header.Set("Referrer-Policy", "same-origin")
		header.Set("Cross-Origin-Opener-Policy", "same-origin")
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("Cache-Control", "no-store")
		if r.TLS != nil {
			header.Set("Strict-Transport-Security", "max-age=31536000")
		}
		next.ServeHTTP(w, r)
	})
}
