package console

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"html/template"
	"io/fs"
	"net/http"
	"net/url"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/api"
	"github.com/bankgate/bankgate/core/internal/looks"
	"github.com/bankgate/bankgate/core/internal/store"
)

var errNoPage = bus.ErrNotFound.At("", "there is no such page")

// visit is one request from a browser.
type visit struct {
	*console
	w   http.ResponseWriter
	r   *http.Request
	now time.Time
	// operator is nil on the login page.
	operator *store.Operator
	csrf     string
	// err is the first failure of [ask]. Later calls are skipped, and it is shown in place of the page.
	err error
	// accounts are the clients whose names have been looked up.
	accounts map[bus.UID]bus.Account
	// seen is the clients' data that the page has asked for, and has yet to put in the audit log.
	seen looks.Page
}

// ask makes a call as the operator.
func ask[Request, Reply any](v *visit, call bus.Call[Request, Reply], request Request) (reply Reply) {
	if v.err == nil {
		reply, v.err = api.Do(v.r.Context(), v.api, v.operator, call, request)
	}
	return reply
}

// try is [ask] for a call whose refusal the page shows in its own way.
func try[Request, Reply any](v *visit, call bus.Call[Request, Reply], request Request) (Reply, error) {
	return api.Do(v.r.Context(), v.api, v.operator, call, request)
}

// account returns a client, or no facts for a uid that only a bank has named.
func (v *visit) account(uid bus.UID) bus.Account {
	account, known := v.accounts[uid]
	if !known && uid != "" && v.err == nil {
		if account = ask(v, bus.AccountsGet, bus.GetAccount{UID: uid}); errors.Is(v.err, bus.ErrNotFound) {
			v.err = nil
		}
		v.accounts[uid] = account
	}
	return account
}

func (v *visit) pathID() bus.ID { return bus.ID(v.r.PathValue("id")) }

func (v *visit) query(name string) string { return v.r.URL.Query().Get(name) }

// with returns this page's address with one parameter changed, or dropped if the value is empty.
func (v *visit) with(name, value string) string {
	query := v.r.URL.Query()
	if query.Set(name, value); value == "" {
		query.Del(name)
	}
	return (&url.URL{Path: v.r.URL.Path, RawQuery: query.Encode()}).String()
}

// frame is what every page has round its content.
type frame struct {
	Title, Operator, Roles, CSRF, Assets string
	// Notice says that the last action was done.
	Notice  string
	Search  string
	Sandbox bool
	Menu    []link
	Now     time.Time
	Content template.HTML
}

type link struct {
	Label, Address string
	Current        bool
}

var menu = []link{
	{Label: "Overview", Address: "/"},
	{Label: "Work queue", Address: "/queue"},
	{Label: "Batches", Address: batchesAddress},
	{Label: "Transfers", Address: "/transfers"},
	{Label: "Cards", Address: "/cards"},
	{Label: "Mandates", Address: "/mandates"},
	{Label: "Proposals", Address: "/proposals"},
	{Label: "Payment files", Address: "/payments"},
	{Label: "Paying banks", Address: linksAddress},
	{Label: "Alerts", Address: "/alerts"},
	{Label: "Limits", Address: "/limits"},
	{Label: "Risk lists", Address: "/risk"},
	{Label: "Reconciliation", Address: "/reconciliations"},
	{Label: "Mappings", Address: mappingAddress},
	{Label: "Breaks", Address: "/breaks"},
	{Label: "Audit log", Address: "/audit"},
}

func (c *console) loadTemplates() (err error) {
	sum := sha256.New()
	err = fs.WalkDir(embedded, "static", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := embedded.ReadFile(path)
		sum.Write(data)
		return err
	})
	if err != nil {
		return err
	}
	c.assetVersion = fmt.Sprintf("%.6x", sum.Sum(nil))
	c.templates, err = template.New("").Funcs(template.FuncMap{"moment": moment}).ParseFS(embedded, "templates/*.html")
	return err
}

// show renders a page, unless a call that it needed has failed.
func show[Page any](v *visit, name, title string, page Page) {
	if v.err != nil {
		v.fail(v.err)
		return
	}
	render(v, http.StatusOK, name, title, page)
}

func render[Page any](v *visit, status int, name, title string, page Page) {
	if !v.recordLook() {
		return
	}
	var content, whole bytes.Buffer
	err := v.templates.ExecuteTemplate(&content, name, page)
	if err == nil {
		err = v.templates.ExecuteTemplate(&whole, "frame", v.frame(title, template.HTML(content.String()))) //nolint:gosec // html/template wrote it.
	}
	if err != nil {
		v.env.Logger.Error("rendering a console page", zap.String("page", name), zap.Error(err))
		http.Error(v.w, "the page could not be rendered", http.StatusInternalServerError)
		return
	}
	v.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	v.w.WriteHeader(status)
	_, _ = whole.WriteTo(v.w) // It fails only if the browser has gone.
}

func (v *visit) frame(title string, content template.HTML) frame {
	f := frame{Title: title, CSRF: v.csrf, Assets: v.assetVersion, Sandbox: v.fakes != nil, Now: v.now, Content: content}
	if v.operator == nil {
		return f
	}
	f.Operator, f.Roles, f.Notice, f.Search = v.operator.Name, rolesInWords(v.operator.Roles), v.takeNotice(), v.query("q")
	f.Menu = append(f.Menu, menu...)
	if f.Sandbox {
		f.Menu = append(f.Menu, link{Label: "Fake banks", Address: "/sandbox"})
	}
	for i, item := range f.Menu {
		f.Menu[i].Current = v.r.URL.Path == item.Address || strings.HasPrefix(v.r.URL.Path, item.Address+"/")
	}
	return f
}

// refusalOf returns what an operator may be told of an error.
func (v *visit) refusalOf(err error) *bus.Error {
	if refusal, ok := errors.AsType[*bus.Error](err); ok {
		return refusal
	}
	v.env.Logger.Error("a console request failed", zap.String("route", v.r.Pattern), zap.Error(err))
	return bus.ErrUnavailable.At("", "the gateway could not answer; try again shortly")
}

// verdict returns the HTTP status and the heading of a refusal.
func verdict(code bus.Code) (int, string) {
	switch code {
	case bus.ErrInvalidRequest:
		return http.StatusBadRequest, "That cannot be read"
	case bus.ErrUnauthorized:
		return http.StatusUnauthorized, "Log in"
	case bus.ErrForbidden:
		return http.StatusForbidden, "Not allowed"
	case bus.ErrNotFound:
		return http.StatusNotFound, "Not found"
	case bus.ErrOverloaded, bus.ErrUnavailable:
		return http.StatusServiceUnavailable, "Try again shortly"
	default:
		return http.StatusConflict, "Refused"
	}
}

func (v *visit) fail(err error) {
	v.seen = looks.Page{} // None of it is shown.
	refusal := v.refusalOf(err)
	status, title := verdict(refusal.Code)
	render(v, status, "problem", title, struct{ Title, Problem string }{title, explain(refusal, nil)})
}
