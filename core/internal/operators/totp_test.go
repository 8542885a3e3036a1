package operators

import (
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pquerna/otp/totp"
)

const step = stepSeconds * time.Second

func (o office) ticket() string {
	o.t.Helper()
	admission, err := Login(o.t.Context(), o.Env, "alice", password, false)
	if o.ok(err); admission.Session != "" {
		o.t.Fatal("a password alone started a session")
	}
	return admission.Ticket
}

func (o office) code(key string) string { return o.secret(totp.GenerateCode(key, o.Clock.Now())) }

func (o office) give(what, ticket, code string, want bool) string {
	o.t.Helper()
	session, err := GiveCode(o.t.Context(), o.Env, ticket, code)
	o.admitted(what, want, err)
	return session
}

func (o office) enrol() (key, session string) {
	o.t.Helper()
	admission, err := Login(o.t.Context(), o.Env, "alice", password, true)
	o.ok(err)
	offered, err := KeyToEnrol(o.t.Context(), o.Env, admission.Ticket)
	o.ok(err)
	return offered.Secret(), o.give("the first code", admission.Ticket, o.code(offered.Secret()), true)
}

// TestCodesOfRFC6238 has the last six digits of the RFC's SHA-1 vectors.
func TestCodesOfRFC6238(t *testing.T) {
	t.Parallel()
	key := keyEncoding.EncodeToString([]byte("12345678901234567890"))
	for at, code := range map[int64]string{1111111109: "081804", 1234567890: "005924", 2000000000: "279037"} {
		for drift := int64(-2); drift <= 2; drift++ {
			got, found := stepOf(code, key, time.Unix(at+drift*stepSeconds, 0))
			if want := drift >= -1 && drift <= 1; found != want || found && got != at/stepSeconds {
				t.Errorf("%s, %d steps out: step %d, %t", code, drift, got, found)
			}
		}
	}
}

func TestRequiringTOTP(t *testing.T) {
	o := newOffice(t)
	session, token := o.login(), o.token()
	o.Config.Login.RequireTOTP = true
	o.session("a session by password alone", session, true, false)
	o.bearer("a token", token, true)
	ticket := o.ticket()
	o.session("a ticket as a session", ticket, true, false)
	o.bearer("a ticket as a token", ticket, false)
	key := o.alice().Challenge.NewKey
	o.give("no ticket", "", o.code(key), false)
	o.give("a made-up ticket", "alice:SAMPLE", o.code(key), false)
	o.give("no code", ticket, "", false)
	if o.alice().TOTPKey != "" {
		t.Error("a key was enrolled without its code")
	}
	code := o.code(key)
	o.session("a session by code", o.give("a code with a space", ticket, code[:3]+" "+code[3:], true), true, true)
	o.Clock.Advance(step)
	o.give("a ticket that has been used", ticket, o.code(key), false)

	ticket = o.ticket()
	if offered, err := KeyToEnrol(t.Context(), o.Env, ticket); offered != nil || err != nil {
		t.Errorf("a password alone shows the key %v: %v", offered, err)
	}
	o.Clock.Advance(challengeLife)
	o.give("a ticket that is too old", ticket, o.code(key), false)
}

func TestACodeWorksOnce(t *testing.T) {
	o := newOffice(t)
	before := o.login()
	key, _ := o.enrol()
	o.session("a session from before the enrolment", before, true, false)
	o.Clock.Advance(step)
	ticket, code := o.ticket(), o.code(key)
	var admitted atomic.Int32
	var tries sync.WaitGroup
	for range 3 {
		tries.Go(func() {
			if _, err := GiveCode(t.Context(), o.Env, ticket, code); err == nil {
				admitted.Add(1)
			}
		})
	}
	if tries.Wait(); admitted.Load() != 1 {
		t.Errorf("one code started %d sessions", admitted.Load())
	}
	o.give("the same code at another login", o.ticket(), code, false)
}

func TestWrongCodesLock(t *testing.T) {
	o := newOffice(t)
	key, _ := o.enrol()
	// As in TestLockOut, only a lock of minutes is sure to hold. The right password between guesses must not clear the count.
	var ticket string
	for range freeTries + 4 {
		o.Clock.Advance(lastLock)
		ticket = o.ticket()
		o.give("a wrong code", ticket, "wrong", false)
	}
	o.give("the right code while locked", ticket, o.code(key), false)
	o.try("the right password while locked", password, false)
	o.Clock.Advance(lastLock)
	o.give("the right code after the lock", o.ticket(), o.code(key), true)
	if failures := o.alice().Failures; failures != 0 {
		t.Errorf("a login leaves %d failures", failures)
	}
}

func TestResetTOTP(t *testing.T) {
	o, ctx := newOffice(t), t.Context()
	key, _ := o.enrol()
	o.Clock.Advance(step)
	ticket := o.ticket()
	o.ok(SetPassword(ctx, o.Store, "alice", password))
	o.give("a ticket from the old password", ticket, o.code(key), false)
	session := o.give("the same app after a new password", o.ticket(), o.code(key), true)

	o.ok(ResetTOTP(ctx, o.Store, "alice"))
	o.session("a session of the lost app", session, true, false)
	o.Config.Login.RequireTOTP = true
	o.Clock.Advance(step)
	o.give("a code of the lost app", o.ticket(), o.code(key), false)
	o.enrol()
}
