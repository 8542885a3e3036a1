package console

import (
	"crypto/rand"
	"errors"
	"net/http"
	"net/url"
	"strings"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/operators"
)

const (
	// ssoCookie holds a login's secret, and the page that it leads to, while the browser is at the provider.
	// Being SameSite=Lax, it comes back with the provider's redirect, though it would not with a post.
	ssoCookie  = "bankgate_sso"
	ssoSeconds = 600
	// maxNextBytes keeps the cookie within what a browser stores.
	maxNextBytes = 1024
)

// beginSSO is reached by a link. From a form, form-action 'self' would stop the redirect to the provider.
func beginSSO(v *visit) {
	secret, next := rand.Text(), local(v.query("next"))
	if len(next) > maxNextBytes {
		next = "/"
	}
	address, err := v.provider.Begin(v.r.Context(), secret)
	if err != nil {
		v.refuseSSO(next, err)
		return
	}
	v.setCookie(ssoCookie, secret+":"+url.QueryEscape(next), ssoSeconds)
	v.w.Header().Set("Location", address)
	v.w.WriteHeader(http.StatusSeeOther)
}

func finishSSO(v *visit) {
	secret, escaped, _ := strings.Cut(v.cookie(ssoCookie), ":")
	next, _ := url.QueryUnescape(escaped) // One that cannot be read leads to the overview.
	if problem := v.takeTry(&v.ssoLogins); problem != "" {
		v.loginPage(http.StatusTooManyRequests, next, problem)
		return
	}
	v.setCookie(ssoCookie, "", -1)
	who, err := v.provider.Finish(v.r.Context(), secret, v.r.URL.Query())
	if err != nil {
		v.refuseSSO(next, err)
		return
	}
	session, err := operators.LoginByProvider(v.r.Context(), v.env, who)
	if err != nil {
		v.refuseLogin(next, err)
		return
	}
	v.ssoLogins.giveBack(sourceOf(v.r.RemoteAddr))
	v.setCookie(sessionCookie, session, 0)
	v.redirect(next)
}

func (v *visit) refuseSSO(next string, err error) {
	if _, refused := errors.AsType[*bus.Error](err); !refused {
		v.env.Logger.Warn("a single sign-on failed", zap.Error(err))
		err = bus.ErrUnavailable.At("", "the provider could not be reached, or its answer could not be used; try again, or log in by password")
	}
	v.refuseLogin(next, err)
}
