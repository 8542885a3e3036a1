package console

import (
	"image/png"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/bankgate/bankgate/core/internal/operators"
)

const (
	codeAddress = "/login/code"
	// ticketCookie holds a login between its password and its code.
	ticketCookie = "bankgate_ticket"
	qrPixels     = 240
)

type codePage struct {
	CSRF, Next, Problem string
	// Key is set at enrolment, in fours for typing.
	Key string
}

func (v *visit) askForCode(ticket, next string) {
	v.setCookie(ticketCookie, ticket, 0)
	v.redirect(codeAddress + "?next=" + url.QueryEscape(local(next)))
}

func showCode(v *visit) { v.codePage(http.StatusOK, v.query("next"), "") }

func (v *visit) codePage(status int, next, problem string) {
	ticket := v.cookie(ticketCookie)
	key, err := operators.KeyToEnrol(v.r.Context(), v.env, ticket)
	if err != nil {
		v.refuseLogin(next, err)
		return
	}
	page := codePage{CSRF: csrfToken(ticket), Next: local(next), Problem: problem}
	if key != nil {
		for four := range slices.Chunk([]byte(key.Secret()), 4) {
			page.Key = strings.TrimSpace(page.Key + " " + string(four))
		}
	}
	render(v, status, "code", "Log in", page)
}

// serveQR draws the key here, since the content policy lets in no picture from elsewhere, and no one else may see it.
func serveQR(v *visit) {
	key, err := operators.KeyToEnrol(v.r.Context(), v.env, v.cookie(ticketCookie))
	if err == nil && key == nil {
		err = errNoPage
	}
	if err != nil {
		v.fail(err)
		return
	}
	picture, err := key.Image(qrPixels, qrPixels)
	if err != nil {
		v.fail(err)
		return
	}
	v.w.Header().Set("Content-Type", "image/png")
	_ = png.Encode(v.w, picture) // It fails only if the browser has gone.
}

func giveCode(v *visit) {
	ticket := v.cookie(ticketCookie)
	if ticket != "" {
		v.csrf = csrfToken(ticket)
	}
	err := v.readForm(maxLoginBytes)
	next := v.r.PostForm.Get("next")
	if err != nil {
		v.refuseLogin(next, err)
		return
	}
	if problem := v.takeTry(&v.logins); problem != "" {
		v.codePage(http.StatusTooManyRequests, next, problem)
		return
	}
	secret, err := operators.GiveCode(v.r.Context(), v.env, ticket, v.r.PostForm.Get("code"))
	if err != nil {
		refusal := v.refusalOf(err)
		status, _ := verdict(refusal.Code)
		v.codePage(status, next, sentence(refusal.Message))
		return
	}
	v.logins.giveBack(sourceOf(v.r.RemoteAddr))
	v.setCookie(sessionCookie, secret, 0)
	v.setCookie(ticketCookie, "", -1)
	v.redirect(next)
}
