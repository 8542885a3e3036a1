package console

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/operators"
)

const (
	sessionCookie = "bankgate_session"
	// loginCookie stands in for the session behind the login form's CSRF token.
	loginCookie = "bankgate_login"
	// noticeCookie names the action just done, for the next page to report.
	noticeCookie  = "bankgate_done"
	noticeSeconds = 30
	// refreshParameter marks a request that no person made.
	refreshParameter = "refresh"

	maxLoginBytes = 8 << 10
	// maxFormBytes has room for a whole risk list.
	maxFormBytes = 1 << 20
)

var errStaleForm = bus.ErrForbidden.At("", "this form is not from your present session, so nothing was done; open its page again")

func (c *console) anonymous(page func(*visit)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		page(&visit{console: c, w: w, r: r, now: c.env.Clock.Now(), accounts: map[bus.UID]bus.Account{}})
	}
}

// loggedIn serves a page only in a session, and a post only with that session's CSRF token.
func (c *console) loggedIn(page func(*visit)) http.HandlerFunc {
	return c.anonymous(func(v *visit) {
		secret, reading := v.cookie(sessionCookie), v.r.Method == http.MethodGet || v.r.Method == http.MethodHead
		operator, err := operators.Resume(v.r.Context(), c.env, secret, v.query(refreshParameter) == "")
		if errors.Is(err, bus.ErrUnauthorized) {
			address := "/login"
			if next := v.with(refreshParameter, ""); reading && next != "/" {
				address += "?next=" + url.QueryEscape(next)
			} else if !reading {
				address += "?unsent=1"
			}
			v.redirect(address)
			return
		}
		if v.operator, v.csrf = operator, csrfToken(secret); err == nil && !reading && !v.streamsFile() {
			err = v.readForm(maxFormBytes)
		}
		if err != nil {
			v.fail(err)
			return
		}
		v.r = v.r.WithContext(v.seen.Gather(v.r.Context()))
		page(v)
	})
}

// csrfToken follows from a cookie's secret, so every core on a store agrees on it.
func csrfToken(secret string) string {
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte("csrf"))
	return base64.RawURLEncoding.EncodeToString(mac.Sum(nil))
}

// readForm reads a posted form into memory, and checks its CSRF token.
func (v *visit) readForm(maxBytes int64) error {
	v.r.Body = http.MaxBytesReader(v.w, v.r.Body, maxBytes)
	err := v.r.ParseForm()
	if err == nil && strings.HasPrefix(v.r.Header.Get("Content-Type"), "multipart/") {
		err = v.r.ParseMultipartForm(maxBytes)
	}
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return bus.ErrInvalidRequest.At("", "the form, with its file, is larger than %d KiB", maxBytes>>10)
	}
	if err != nil {
		return bus.ErrInvalidRequest.At("", "the form did not arrive whole; send it again")
	}
	if v.csrf == "" || !hmac.Equal([]byte(v.r.PostForm.Get("csrf")), []byte(v.csrf)) {
		return errStaleForm
	}
	return nil
}

// cookieName adds, under TLS, the prefix that keeps other hosts of the domain from setting the cookie.
func (v *visit) cookieName(name string) string {
	if v.r.TLS != nil {
		return "__Host-" + name
	}
	return name
}

func (v *visit) cookie(name string) string {
	if cookie, err := v.r.Cookie(v.cookieName(name)); err == nil {
		return cookie.Value
	}
	return ""
}

// setCookie sets a cookie for some seconds: with zero, until the browser closes, and with fewer, not at all.
func (v *visit) setCookie(name, value string, seconds int) {
	http.SetCookie(v.w, &http.Cookie{ //nolint:gosec // Only loopback is served without TLS.
		Name: v.cookieName(name), Value: value, Path: "/", MaxAge: seconds, HttpOnly: true, Secure: v.r.TLS != nil, SameSite: http.SameSiteLaxMode,
	})
}

func (v *visit) takeNotice() string {
	done := actions[v.cookie(noticeCookie)]
	if done == nil {
		return ""
	}
	v.setCookie(noticeCookie, "", -1)
	return done.done
}

// local returns an address if it stays on the console, and otherwise the overview's.
// Browsers read a backslash as a slash, and skip tabs and line breaks.
func local(address string) string {
	if _, err := url.ParseRequestURI(address); err != nil || !strings.HasPrefix(address, "/") || strings.HasPrefix(address, "//") || strings.Contains(address, `\`) {
		return "/"
	}
	return address
}

func (v *visit) redirect(address string) {
	v.w.Header().Set("Location", local(address))
	v.w.WriteHeader(http.StatusSeeOther)
}

func showLogin(v *visit) {
	problem := ""
	if v.query("unsent") != "" {
		problem = "Your session had ended, so that form was not sent."
	}
	v.loginPage(http.StatusOK, v.query("next"), problem)
}

func (v *visit) loginPage(status int, next, problem string) {
	secret := v.cookie(loginCookie)
	if secret == "" {
		secret = rand.Text()
		v.setCookie(loginCookie, secret, 0)
	}
	render(v, status, "login", "Log in", loginForm{
		CSRF: csrfToken(secret), Next: local(next), Name: v.r.PostForm.Get("name"), Problem: problem,
		SSO: v.provider != nil, OffersTOTP: !v.env.Config.Login.RequireTOTP,
	})
}

type loginForm struct {
	CSRF, Next, Name, Problem string
	SSO, OffersTOTP           bool
}

func (v *visit) refuseLogin(next string, err error) {
	refusal := v.refusalOf(err)
	status, _ := verdict(refusal.Code)
	v.loginPage(status, next, sentence(refusal.Message))
}

// takeTry spends one of this address's tries, or says why there is none.
func (v *visit) takeTry(tries *throttle) (problem string) {
	wait := tries.take(sourceOf(v.r.RemoteAddr), v.now)
	if wait == 0 {
		return ""
	}
	seconds := int((wait + time.Second - 1) / time.Second)
	v.w.Header().Set("Retry-After", strconv.Itoa(seconds))
	return fmt.Sprintf("Too many logins have failed from your address. Try again in %d seconds.", seconds)
}

func login(v *visit) {
	if secret := v.cookie(loginCookie); secret != "" {
		v.csrf = csrfToken(secret)
	}
	err := v.readForm(maxLoginBytes)
	posted := v.r.PostForm
	next := posted.Get("next")
	if err != nil {
		v.refuseLogin(next, err)
		return
	}
	if problem := v.takeTry(&v.logins); problem != "" {
		v.loginPage(http.StatusTooManyRequests, next, problem)
		return
	}
	admission, err := operators.Login(v.r.Context(), v.env, posted.Get("name"), posted.Get("password"), posted.Get("enrol") != "")
	if err != nil {
		v.refuseLogin(next, err)
		return
	}
	v.logins.giveBack(sourceOf(v.r.RemoteAddr))
	if admission.Ticket != "" {
		v.askForCode(admission.Ticket, next)
		return
	}
	v.setCookie(sessionCookie, admission.Session, 0)
	v.redirect(next)
}

func logout(v *visit) {
	if err := operators.Logout(v.r.Context(), v.env, v.cookie(sessionCookie)); err != nil {
		v.fail(err)
		return
	}
	v.setCookie(sessionCookie, "", -1)
	v.redirect("/login")
}
