package console

import (
	"cmp"
	"crypto/rand"
	"errors"
	"io"
	"net/http"
	"net/url"
	"slices"

	"github.com/bankgate/bankgate/bus"
)

// action is one thing that an operator can do: a form, and the call that it makes.
type action struct {
	// name is the last part of its address.
	name string
	call bus.CallInfo
	// control replaces call for an action on a fake bank.
	control *control
	// roles replace the call's.
	roles []bus.Role
	// label is on its button, and done is reported afterwards.
	label, done string
	tone        tone
	fields      []field
	// confirm is set if the action moves money. It says what the request will do.
	confirm func(v *visit, request []byte) consequence
	// next returns the page to go on to. Without it, that is the one that had the form.
	next func(reply any) string
	// serve is set if the action has its own pages for confirmation and result, and answers its form.
	serve func(*visit, *action)
}

var actions = map[string]*action{}

func offer(name string, call interface{ Info() bus.CallInfo }, a action) *action {
	a.name, a.call = name, call.Info()
	if a.roles == nil {
		a.roles = a.call.Roles
	}
	actions[name] = &a
	return &a
}

// form is an action as one page offers it.
type form struct {
	Action, Label string
	Tone          tone
	// RequestID is made when the form is shown, so sending the form twice does it once.
	RequestID, CSRF, Back string
	Fields                []field
	// Confirms is true if a confirmation page comes next.
	Confirms bool
}

// forms are the buttons of a page or a row.
type forms []*form

// form returns an action's form, if the operator has its role.
func (v *visit) form(a *action, given values) forms {
	if !v.operator.Has(a.roles...) {
		return nil
	}
	return forms{v.newForm(a, v.r.URL.RequestURI(), func(name string) string { return given[name] })}
}

// allowed returns the forms of those actions whose calls the API says that the operator can make.
func (v *visit) allowed(calls []string, given values, some ...*action) (all forms) {
	for _, a := range some {
		if slices.Contains(calls, a.call.Name) {
			all = append(all, v.form(a, given)...)
		}
	}
	return all
}

func (v *visit) newForm(a *action, back string, value func(name string) string) *form {
	return &form{
		Action: a.name, Label: a.label, Tone: a.tone, RequestID: rand.Text(), CSRF: v.csrf, Back: local(back),
		Fields:   slices.DeleteFunc(fill(a.fields, value), func(f field) bool { return f.late }),
		Confirms: a.confirm != nil || a.serve != nil,
	}
}

// edit changes the field of a name in each form.
func (all forms) edit(name string, change func(*field)) forms {
	for _, f := range all {
		if i := slices.IndexFunc(f.Fields, func(f field) bool { return f.Name == name }); i >= 0 {
			change(&f.Fields[i])
		}
	}
	return all
}

// keeping shows what each field keeps if it is left blank. The form then sends
// only what was typed, and cannot put back a value that has changed since it was shown.
func (all forms) keeping(present values) forms {
	for name, value := range present {
		all.edit(name, func(f *field) { f.Present = value })
	}
	return all
}

// Asks reports whether anything is to be typed. If not, the form is only a button.
func (f *form) Asks() bool {
	return slices.ContainsFunc(f.Fields, func(f field) bool { return !f.Fixed })
}

// Subject says what the form is about, so that nothing is sent unseen.
func (f *form) Subject() (subject string) {
	for _, f := range f.Fields {
		subject = listed(" · ", subject, when(f.Fixed && f.Value != "" && f.Label != "", f.Label+" "+cmp.Or(names[f.Value], f.Value)))
	}
	return subject
}

// Uploads reports whether the form carries a file.
func (f *form) Uploads() bool {
	return slices.ContainsFunc(f.Fields, func(f field) bool { return f.Kind == kindFile })
}

// actionPage is a form on a page of its own: to be filled in, corrected or confirmed.
type actionPage struct {
	*form
	Problem     string
	Consequence *consequence
}

// permitted returns the action of this address or, having shown why not, nil.
func (v *visit) permitted() *action {
	a := actions[v.r.PathValue("action")]
	switch {
	case a == nil || a.control != nil && v.fakes == nil:
		v.fail(errNoPage)
	case !v.operator.Has(a.roles...):
		if v.r.Method == http.MethodPost && a.control == nil {
			_, _ = v.api.Handle(v.r.Context(), v.operator, a.call.Name, nil) // The API refuses too, and puts that in the audit log.
		}
		v.fail(bus.ErrForbidden.At("", "%q needs a role that you do not have: %s", a.label, joined(a.roles, " or ")))
	default:
		return a
	}
	return nil
}

func showAction(v *visit) {
	if a := v.permitted(); a != nil {
		show(v, "action", a.label, actionPage{form: v.newForm(a, v.query("back"), v.query)})
	}
}

// act carries out a posted form, first asking for confirmation if it moves money.
func act(v *visit) {
	a := v.permitted()
	if a == nil {
		return
	}
	if a.serve != nil {
		a.serve(v, a)
		return
	}
	posted := v.r.PostForm
	page := actionPage{form: v.newForm(a, posted.Get("back"), posted.Get)}
	page.RequestID = posted.Get("request_id")
	request, err := v.request(a, posted)
	if err == nil && a.confirm != nil && posted.Get("confirmed") == "" {
		if page.Consequence = new(a.confirm(v, request)); v.err == nil {
			posted.Set(shown.Name, page.Consequence.shown)
			page.Fields = fill(a.fields, posted.Get)
			for i, f := range page.Fields {
				if page.Fields[i].Fixed = !f.late; !f.Fixed && !f.late {
					page.Consequence.Facts = append(page.Consequence.Facts, cell{Head: f.Label, Text: f.Shown()})
				}
			}
			show(v, "confirm", a.label, page)
			return
		}
		err = v.err
	}
	var reply any
	if err == nil && a.control != nil {
		err = v.fakes.work(v.r.Context(), a.control, posted, request)
	} else if err == nil {
		reply, err = v.api.Handle(v.r.Context(), v.operator, a.call.Name, request)
	}
	if err != nil {
		v.refuse(page, v.refusalOf(err))
		return
	}
	v.setCookie(noticeCookie, a.name, noticeSeconds)
	if a.next != nil {
		page.Back = cmp.Or(a.next(reply), page.Back)
	}
	v.redirect(page.Back)
}

func (v *visit) request(a *action, posted url.Values) ([]byte, error) {
	if a.control != nil {
		return encode(slices.DeleteFunc(slices.Clone(a.fields), func(f field) bool { return f.Fixed }), posted, nil)
	}
	var content []byte
	if i := slices.IndexFunc(a.fields, func(f field) bool { return f.Kind == kindFile }); i >= 0 {
		var err error
		if content, err = v.upload(a.fields[i].Name); err != nil {
			return nil, err
		}
	}
	return encode(append([]field{fixed("request_id", "")}, a.fields...), posted, content)
}

// upload returns a form's file, or nothing: the API says if one is missing.
func (v *visit) upload(name string) (content []byte, err error) {
	if file, _, missing := v.r.FormFile(name); missing == nil {
		content, err = io.ReadAll(file)
		err = errors.Join(err, file.Close())
	}
	return content, err
}

// refuse shows a form again with what was typed, and why it was refused.
func (v *visit) refuse(page actionPage, refusal *bus.Error) {
	var settled bool
	if page.Problem, settled = refusalOfForm(refusal, page.Fields); settled {
		page.RequestID = rand.Text()
	}
	status, _ := verdict(refusal.Code)
	render(v, status, "action", page.Label, page)
}

// refusalOfForm says why a form was refused, and whether that settles its request.
// A refusal is its request's answer for ever, so a corrected form is a new request.
func refusalOfForm(refusal *bus.Error, fields []field) (problem string, settled bool) {
	switch refusal.Code {
	case bus.ErrUnavailable, bus.ErrOverloaded:
		// It may have been done, so only the same id is safe to send again.
		return explain(refusal, nil) + " Sending this form again cannot do it twice.", false
	case bus.ErrConflict:
		return "This form was sent before with other values. See what that did before you send it again.", true
	default:
		return explain(refusal, fields), true
	}
}
